"""Order selection with delivery windows: one product, setup costs, no capacity limit.

An accepted order is made whole in a period s and delivered whole in an acceptable period t >= s, for a margin of
`revenue[t] - quantity * (unit_cost[s] + holding_cost[s] + ... + holding_cost[t - 1])`. The plan maximises margins less
the setup cost of each period that produces. That is uncapacitated facility location over the setups: a longest path
where the margins allow it, and branch and bound otherwise.
"""

from dataclasses import replace

import numpy as np

from solvers.common.checks import per_period
from solvers.common.kernels import Bools, Floats, Ints
from solvers.common.proof import is_proved, method_for, profit_gap
from solvers.common.watch import Watch
from solvers.order_selection.analyses import contributions, gap_closed
from solvers.order_selection.answer import OrderFlexibility, OrderSelectionAnswer, SelectedOrder, SelectionPeriod
from solvers.order_selection.branching import SetupSearch
from solvers.order_selection.longest_path import SetupPath, single_peaked
from solvers.order_selection.margins import MarginTable, SetupChoice, best_margins
from solvers.order_selection.problem import CandidateOrder, OrderSelectionProblem


class _Batch:
    """The problem as arrays, with periods counted from 0."""

    def __init__(self, problem: OrderSelectionProblem) -> None:
        orders, periods = problem.orders, problem.periods
        self.revenue = np.array([order.revenue_by_period(periods) for order in orders]).reshape(-1, periods)
        self.quantity = np.array([order.quantity for order in orders], dtype=np.float64)
        self.preferred = np.array([order.preferred - 1 for order in orders], dtype=np.int64)
        self.required = np.array([order.required for order in orders], dtype=np.bool_)
        self.setup_cost, self.unit_cost, self.holding_cost = (
            per_period(field, getattr(problem, field), periods) for field in ("setup_cost", "unit_cost", "holding_cost")
        )

    def table(self, revenue: Floats) -> tuple[MarginTable, Ints]:
        margin, delivery = best_margins(revenue, self.quantity, self.preferred, self.unit_cost, self.holding_cost)
        return MarginTable(margin, self.required, self.setup_cost), delivery


def solve(problem: OrderSelectionProblem, watch: Watch | None = None) -> OrderSelectionAnswer:
    watch = watch or Watch()
    batch = _Batch(problem)
    table, delivery = batch.table(batch.revenue)
    restricted = _restricted_choices(batch, table, watch.part(0, 0.2, 1 / 3)) if problem.flexibility else []
    # Starting from the restricted plans keeps the values of flexibility from going negative when time runs out.
    starts = [np.isin(np.arange(problem.periods), made) for _, made in restricted]
    planner = _planner(batch, table, starts, watch.part(0.2, 1))
    best = planner.best()
    made = table.production_periods(best.setups)
    profit = _profit(table, made)
    bound = profit if gap_closed(profit, best.bound) else best.bound

    prices: list[float | None] = [None] * len(made)
    analysed = all(gap_closed(choice.profit, choice.bound) for choice, _ in restricted)
    if problem.break_even:
        added, all_proved = contributions(table, planner, best, made >= 0, watch.part(0.2, 1))
        prices = ([order.listed_price for order in problem.orders] - added / batch.quantity).tolist()
        analysed &= all_proved

    delivered = delivery[np.arange(len(made)), made]
    orders = [
        SelectedOrder(order.id, True, due + 1, start + 1, price)
        if start >= 0
        else SelectedOrder(order.id, False, None, None, price)
        for order, start, due, price in zip(problem.orders, made.tolist(), delivered.tolist(), prices, strict=True)
    ]
    periods = _periods(problem.periods, batch.quantity[made >= 0], made[made >= 0], delivered[made >= 0])
    gap = profit_gap(profit, bound)
    watch.report(1)
    return OrderSelectionAnswer(
        method=method_for(gap) if analysed else "approximate",
        profit=profit,
        bound=bound,
        gap=gap,
        orders=orders,
        periods=periods,
        flexibility=_flexibility(profit, *(choice.profit for choice, _ in restricted)) if restricted else None,
        explanation=_explanation(made, profit, bound, analysed),
    )


def warm_up() -> None:
    """Three orders that each like two of three periods, which makes the relaxation fractional."""
    offers = [(3, 3, 0), (0, 3, 3), (3, 0, 3)]
    orders = [CandidateOrder(str(index), 1, revenue=revenue) for index, revenue in enumerate(offers)]
    for batch in (orders, orders[:1]):
        solve(OrderSelectionProblem(3, batch, setup_cost=2, holding_cost=9, break_even=True))


def _planner(batch: _Batch, table: MarginTable, starts: list[Bools], watch: Watch) -> SetupPath | SetupSearch:
    if (np.isfinite(batch.revenue).sum(axis=1) == 1).all():
        return SetupPath(table, batch.preferred)
    path = SetupPath(table, table.gain.argmax(axis=1))
    return path if single_peaked(table.gain) else SetupSearch(table, [path.best().setups, *starts], watch)


def _restricted_choices(batch: _Batch, table: MarginTable, watch: Watch) -> list[tuple[SetupChoice, Ints]]:
    """The best choice and its production periods with neither freedom, with selection only and with timing only."""

    def planned(variant: MarginTable, planner: SetupPath | SetupSearch) -> tuple[SetupChoice, Ints]:
        choice = planner.best()
        made = variant.production_periods(choice.setups)
        return replace(choice, profit=_profit(variant, made)), made

    periods, everyone = np.arange(len(batch.setup_cost)), np.ones_like(batch.required)
    on_time, _ = batch.table(np.where(periods == batch.preferred[:, None], batch.revenue, -np.inf))
    neither, selection_only = (
        planned(variant, SetupPath(variant, batch.preferred))
        for variant in (replace(on_time, required=everyone), on_time)
    )
    all_taken = replace(table, required=everyone)
    timing_only = planned(all_taken, _planner(batch, all_taken, [np.isin(periods, neither[1])], watch))
    return [neither, selection_only, timing_only]


def _profit(table: MarginTable, made: Ints) -> float:
    taken = np.flatnonzero(made >= 0)
    return float(table.margin[taken, made[taken]].sum() - table.setup_cost[np.unique(made[taken])].sum())


def _flexibility(both: float, neither: float, selection_only: float, timing_only: float) -> OrderFlexibility:
    selection_value, timing_value = max(both - timing_only, 0.0), max(both - selection_only, 0.0)
    return OrderFlexibility(neither, selection_only, timing_only, both, selection_value, timing_value)


def _periods(count: int, quantity: Floats, made: Ints, delivered: Ints) -> list[SelectionPeriod]:
    return [
        SelectionPeriod(
            produce=float(quantity[made == period].sum()),
            deliver=float(quantity[delivered == period].sum()),
            inventory=float(quantity[(made <= period) & (period < delivered)].sum()),
        )
        for period in range(count)
    ]


def _explanation(made: Ints, profit: float, bound: float, analysed: bool) -> str:
    taken = made[made >= 0]
    text = f"Take {len(taken)} of {len(made)} orders and produce in {len(set(taken))} of the periods"
    text += f", for a profit of {profit:,.2f}"
    if not is_proved(profit, bound):
        text += f"; the search stopped early, and no plan earns more than {bound:,.2f}"
    return text + ("." if analysed else "; the analyses are estimates, not proved in the time allowed.")
