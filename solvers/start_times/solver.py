"""Starting unconfirmed orders on a line that builds one at a time.

Order i is confirmed, or cancelled, in a random period X, and that is first seen at the decision of period X + 1.
Finishing before X costs holding, finishing after it delay. With the line free in period s,

    u(statuses, s) = min over waiting (L = 1) and starting an order (L = its lead time) of
                     the delay of all orders over L periods + the started order's holding and cancellation cost
                     + E[u(statuses after L periods, s + L)]

Once no order is unconfirmed, the best sequence is by falling delay cost per period of lead time. Where the recursion
is too large, a tuned priority policy is simulated instead.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from solvers.common.distributions import Uniform
from solvers.common.kernels import Bools, Floats
from solvers.common.watch import Watch
from solvers.start_times.answer import (
    IndependentRule,
    MeanBasedRule,
    StandAloneStart,
    StartOption,
    StartRules,
    StartTimesAnswer,
)
from solvers.start_times.line import TIE, Line, due_by_mean, horizon_of, line_of
from solvers.start_times.problem import PendingOrder, StartTimesProblem
from solvers.start_times.recursion import OutOfTime, option_costs, sweep_size
from solvers.start_times.relaxation import alone, best_prices, lower_bound
from solvers.start_times.simulation import AS_THE_POLICY_SAYS, draw, rule_priorities, simulate
from solvers.start_times.tuning import tuned_priorities

ALWAYS_EXACT_ORDERS = 12
MAX_EXACT_WORK = 1.5e10
MAX_EXACT_ENTRIES = 9e7
COSTING_WORK = 6e8
_BATCHES = 32


@dataclass(frozen=True)
class _Costs:
    options: Floats
    """Starting each order of the line and, last, waiting."""
    rules: list[float]
    bound: float | None = None
    errors: Floats | None = None


def solve(problem: StartTimesProblem, watch: Watch | None = None) -> StartTimesAnswer:
    watch = watch or Watch()
    line = line_of(problem)
    due = alone(line)[1]
    costs = _costs(line, [due, due_by_mean(line)], watch)

    listed = np.argsort(line.positions).tolist()
    starts = [StartOption("start", problem.orders[line.positions[k]].id, float(costs.options[k])) for k in listed]
    wait = StartOption("wait", None, float(costs.options[-1]))
    lowest = float(costs.options.min())
    best = next(option for option in [*starts, wait] if option.expected_cost <= lowest + TIE + 1e-13 * lowest)
    bound = lowest if costs.bound is None else min(costs.bound, lowest)

    stand_alone: dict[int, int] = {}
    for order, position in enumerate(line.positions.tolist()):
        if line.last_news[order] < 0 or due[order].any():
            stand_alone[position] = int(problem.period + due[order].argmax())
    worst_sequence = line.delay_costs[::-1] @ np.cumsum(line.lead_times[::-1])
    ceiling = float(worst_sequence + line.delay_costs[line.last_news >= 0].sum())
    watch.report(1)
    return StartTimesAnswer(
        method="exact" if costs.bound is None else "approximate",
        expected_cost=lowest,
        action=best.action,
        order=best.order,
        bound=bound,
        gap=(lowest - bound) / lowest if lowest else 0.0,
        standard_error=None if costs.errors is None else float(costs.errors[costs.options.argmin()]),
        options=[wait, *starts],
        rules_of_thumb=StartRules(IndependentRule(costs.rules[0], ceiling), MeanBasedRule(costs.rules[1])),
        orders=[StandAloneStart(order.id, stand_alone.get(index)) for index, order in enumerate(problem.orders)],
        explanation=_explanation(best, costs.rules[0]) if starts else "Every order has been started.",
    )


def warm_up() -> None:
    problem = StartTimesProblem([PendingOrder("a", 1, 1, 1, confirmation=Uniform(1, 3))])
    solve(problem)
    line = line_of(problem)
    simulate(line, rule_priorities(line, due_by_mean(line)), draw(line, 1, seed=0), AS_THE_POLICY_SAYS)


def _costs(line: Line, rules: list[Bools], watch: Watch) -> _Costs:
    if horizon_of(line) == 0:
        return _all_confirmed(line)
    work, entries = sweep_size(line, horizon_of(line))
    if entries <= MAX_EXACT_ENTRIES and (len(line.lead_times) <= ALWAYS_EXACT_ORDERS or work <= MAX_EXACT_WORK):
        with suppress(OutOfTime):
            return _exact(line, rules, watch.part(0, 0.9, time_share=0.85))
        watch = watch.part(0.9, 1)
    return _approximate(line, rules, watch)


def _all_confirmed(line: Line) -> _Costs:
    """Moving an order to the front delays those before it by its lead time, and spares it theirs."""
    ready, delays = np.cumsum(line.lead_times), np.cumsum(line.delay_costs)
    best = float(line.delay_costs @ ready)
    moved = line.lead_times * (delays - line.delay_costs) - line.delay_costs * (ready - line.lead_times)
    return _Costs(best + np.r_[moved, line.delay_costs.sum()], [best, best])


def _exact(line: Line, rules: list[Bools], watch: Watch) -> _Costs:
    options = option_costs(line, watch.part(0, 0.6))
    parts = watch.part(0.6, 0.8), watch.part(0.8, 1)
    return _Costs(options, [float(option_costs(line, part, due).min()) for due, part in zip(rules, parts, strict=True)])


def _approximate(line: Line, rules: list[Bools], watch: Watch) -> _Costs:
    count, policies = len(line.lead_times), [rule_priorities(line, due) for due in rules]
    scenario_work = simulate(line, policies[0], draw(line, 16, seed=0), AS_THE_POLICY_SAYS)[1] / 16
    prices = best_prices(line, watch.part(0, 0.15, time_share=0.2))
    tuned = tuned_priorities(line, prices, scenario_work, watch.part(0.15, 0.45, time_share=0.4))
    bound = lower_bound(line, prices, watch.part(0.45, 0.7, time_share=0.5))

    # Fresh scenarios, so that tuning does not flatter the cost. The batches are independent, which gives the error.
    size = int(np.clip(COSTING_WORK / (_BATCHES * (count + 3) * scenario_work), 4, 1024))
    trial = draw(line, 8 * size, seed=2)
    policy = min([tuned, *policies], key=lambda each: simulate(line, each, trial, AS_THE_POLICY_SAYS)[0].mean())
    runs = [(policy, first) for first in range(count + 1)] + [(each, AS_THE_POLICY_SAYS) for each in policies]
    batches: list[list[float]] = []
    while len(batches) < (2 if watch.expired else _BATCHES):
        scenarios = draw(line, size, seed=3 + len(batches))
        batches.append([])
        for each, first in runs:
            batches[-1].append(simulate(line, each, scenarios, first)[0].mean())
            watch.report(0.7 + 0.3 * len(batches) / _BATCHES)
    means, errors = np.mean(batches, axis=0), np.std(batches, axis=0, ddof=1) / math.sqrt(len(batches))
    return _Costs(means[:-2], means[-2:].tolist(), bound, errors)


def _explanation(best: StartOption, independent: float) -> str:
    action = "Wait one period" if best.order is None else f"Start {best.order} now"
    return (
        f"{action}: the expected cost from here is {best.expected_cost:,.2f}, "
        f"against {independent:,.2f} for timing each order as if it had the line to itself."
    )
