"""Order acceptance in a shop of several work centres.

A book is worth U, the expected profit of all later arrivals, and U is taken as a sum of one curve for each work centre
and period. An order is worth taking if its margin covers what the cheapest layout of the book costs with it, less what
that costs without it.
"""

import math

import numpy as np

from solvers import acceptance
from solvers.acceptance import PolicySummary
from solvers.common.proof import profit_gap
from solvers.common.watch import Watch
from solvers.routing.fitting import Fit
from solvers.routing.grid import COUNT, LEAD_TIME
from solvers.routing.hindsight import hindsight_profits
from solvers.routing.policy import Policy, flat_policy
from solvers.routing.problem import Centre, Forecast, Operation, OrderType, Shop
from solvers.routing.scheduler import Scheduler
from solvers.routing.simulation import best_flat_rate, run_policy
from solvers.routing.streams import routing_of, sample_streams
from solvers.routing.work import Work

FEWEST_RUNS, MOST_RUNS, BOUNDED_RUNS = 2, 8, 24
# Over the policy's runs: decisions and slots, each weighed by the size of an order's search.
SIMULATED = 1_500
SIMULATION_EFFORT = 0.3


def solve(shop: Shop, watch: Watch | None = None) -> Policy:
    """A shop that is too large to simulate gets its expected profit from the fit, and no benchmarks."""
    watch, fit = watch or Watch(), Fit(shop)
    curves, profits = fit.solve(watch.part(0, 0.6))
    reached = float(np.mean(fit.grid.orders[:, COUNT] * fit.grid.orders[:, LEAD_TIME]) * shop.slot_counts.mean())
    search = 1 + reached / 100 + len(shop.centres) * int(shop.first_slots[-1]) / 3_000
    runs = min(
        round(SIMULATED / search / (shop.timing.expected_orders.sum() + 2 * shop.first_slots[-1] + 1)), MOST_RUNS
    )
    policy = Policy(shop, PolicySummary("approximate", float(profits[0])), curves, profits)
    if runs >= FEWEST_RUNS and not watch.expired:
        summary = _appraised(policy, runs, watch.part(0.6, 1))
        policy = Policy(
            shop, summary, curves, profits * (summary.expected_profit / profits[0] if profits[0] > 0 else 1)
        )
    watch.report(1)
    return policy


def _appraised(policy: Policy, runs: int, watch: Watch) -> PolicySummary:
    """All rules meet the same arrivals. The flat rate is tuned on some of those, which is to its advantage."""
    shop, streams = policy.shop, sample_streams(policy.shop, BOUNDED_RUNS, 1)
    rate = best_flat_rate(shop, streams[: max(runs // 2, 2)], watch.part(0, 0.4), SIMULATION_EFFORT)
    rules = policy, flat_policy(shop, 0), flat_policy(shop, rate)
    profits, first_come, flat = (
        np.array(
            [each.profit for each in run_policy(rule, streams[:runs], watch.part(at, at + 0.2), SIMULATION_EFFORT)]
        )
        for rule, at in zip(rules, (0.4, 0.6, 0.8), strict=True)
    )
    if flat.sum() < first_come.sum():
        flat, rate = first_come, 0.0
    # Hindsight is quick to find and follows a stream's luck, so each rule's share of it is applied to more streams.
    bounds = np.array(hindsight_profits(shop, streams))
    scale = float(bounds.mean() / bounds[:runs].mean()) if bounds[:runs].any() else 1.0
    profit, *rules_earn = (float(each.mean()) * scale for each in (profits, first_come, flat))
    bound = max(float(bounds.mean()), profit)
    share = profit / bound if bound else 0.0
    error = math.sqrt((profits - share * bounds[:runs]).var(ddof=1) / runs + (share * bounds).var(ddof=1) / len(bounds))
    return PolicySummary(
        "approximate", profit, bound, profit_gap(profit, bound), bound, error, rules_earn[0], rules_earn[1], rate
    )


def _tiny_shop() -> Shop:
    kind = OrderType(1, [Operation("a", 1), Operation(wait=1), Operation("a", 1)], 4, margin=1)
    return Shop(4, [Centre("a", 1, 1, 1)], Forecast(acceptance.Arrivals("fixed", 1), [kind]))


def warm_up(watch: Watch | None = None) -> None:
    """Compile every kernel."""
    watch = watch or Watch()
    warm_up_quotes()
    watch.report(0.6)
    Fit(_tiny_shop()).solve(watch.part(0.6, 1))


def warm_up_quotes() -> None:
    """Load only the kernels that a scheduler needs."""
    shop = _tiny_shop()
    order = Work.of([[(routing_of(shop, shop.forecast.order_types[0].operations).operations, 0, 3)]])
    scheduler = Scheduler(shop.slots, order, np.zeros((0, 4), dtype=np.int64))
    scheduler = Scheduler(shop.slots, order, scheduler.layout())
    scheduler.plan(scheduler.add(order))
    scheduler.worth_of_more()
