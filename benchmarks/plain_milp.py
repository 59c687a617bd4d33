"""One row of a table that sets a planning model beside the plain MILP, both stopped after the same time."""

import math
from collections.abc import Callable
from typing import Any

import highspy

from benchmarks.measure import Measured, measure
from solvers.common.highs import run
from solvers.common.proof import profit_gap
from solvers.common.watch import Watch

TIME_LIMIT = 5
HEADINGS = (
    "Instance",
    f"Seconds (stopped at {TIME_LIMIT})",
    "MB",
    "Profit",
    "Gap",
    f"MILP seconds (stopped at {TIME_LIMIT})",
    "MILP MB",
    "MILP profit",
    "MILP gap",
)


def profit_and_bound(highs: highspy.Highs, watch: Watch) -> tuple[float, float]:
    highs.setOptionValue("mip_rel_gap", 1e-7)
    run(highs, watch)
    info = highs.getInfo()
    return info.objective_function_value if highs.getSolution().value_valid else -math.inf, info.mip_dual_bound


def beside(
    name: str,
    problem: Any,
    solve: Callable[[Any, Watch], Any],
    milp: Callable[[Any, Watch], tuple[float, float]] | None,
    profit: str = "profit",
) -> list[str]:
    """`profit` names the answer's field that holds it."""
    ours = measure(lambda: solve(problem, Watch(TIME_LIMIT)))
    row = [name, *_cells(ours, getattr(ours.result, profit), ours.result.bound)]
    if milp is None:
        return row + ["not run"] * 4
    plain = measure(lambda: milp(problem, Watch(TIME_LIMIT)))
    return row + _cells(plain, *plain.result)


def _cells(measured: Measured, profit: float, bound: float) -> list[str]:
    found = [f"{profit:,.2f}", f"{profit_gap(profit, bound):.4%}"] if profit > -math.inf else ["no plan", "none"]
    return [f"{measured.seconds:.2f}", f"{measured.megabytes:.0f}", *found]
