"""The problem as the kernels read it, with agency workers and overtime in one form."""

from typing import NamedTuple

from solvers.common.kernels import kernel
from solvers.make_to_order.problem import MakeToOrderProblem


class Shop(NamedTuple):
    arrival_rate: float
    service_rate: float
    lead_time: float
    permanent_cost: float
    extra_output: float
    """What one extra worker adds, in permanent workers. With overtime, it and `extra_cost` are per permanent worker."""
    extra_cost: float
    switching_cost: float
    """Every hire is followed by a release, so both are charged at the hire."""
    lost_sale_cost: float
    wip_cost: float
    earliness_cost: float
    tardiness_cost: float
    max_workload: int
    order_state_limit: int
    joint: bool
    whole_crew: bool
    overtime: bool
    gamma: bool


def shop_of(problem: MakeToOrderProblem) -> Shop:
    overtime = problem.overtime
    extra_cost = overtime.share * overtime.premium * problem.permanent_cost if overtime else problem.contingent_cost
    return Shop(
        arrival_rate=float(problem.arrival_rate),
        service_rate=float(problem.service_rate),
        lead_time=float(problem.lead_time),
        permanent_cost=float(problem.permanent_cost),
        extra_output=float(overtime.share if overtime else problem.contingent_productivity),
        extra_cost=float(extra_cost),
        switching_cost=float(problem.hiring_cost + problem.firing_cost),
        lost_sale_cost=float(problem.lost_sale_cost),
        wip_cost=float(problem.wip_cost),
        earliness_cost=float(problem.earliness_cost),
        tardiness_cost=float(problem.tardiness_cost),
        max_workload=int(problem.max_workload),
        order_state_limit=problem.order_state_limit,
        joint=problem.processing == "joint",
        whole_crew=problem.contingent_billing == "whole_crew",
        overtime=overtime is not None,
        gamma=problem.throughput_model == "gamma",
    )


@kernel
def completion_rate(shop: Shop, permanent: float, extra: int, orders: int) -> float:
    """The rate at which one of the oldest `orders` orders finishes."""
    if not shop.joint:
        busy_extra = min(max(orders - permanent, 0.0), extra)
        return shop.service_rate * (min(orders, permanent) + shop.extra_output * busy_extra)
    added = shop.extra_output * extra * (permanent if shop.overtime else 1.0)
    return shop.service_rate * (permanent + added) * (orders > 0)


@kernel
def wages(shop: Shop, permanent: float, extra: int) -> float:
    if shop.whole_crew and extra > 0:
        return shop.extra_cost * (permanent + shop.extra_output * extra)
    return shop.permanent_cost * permanent + shop.extra_cost * extra * (permanent if shop.overtime else 1.0)
