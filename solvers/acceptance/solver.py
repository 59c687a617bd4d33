"""Order acceptance on one bottleneck, with overtime and hard due dates.

A book is the capacity still free in each period, and U(book) the expected profit of all later arrivals. An order is
worth taking if, for some plan within its lead time,

    margin * growth to the horizon >= overtime cost + U(book) - U(book after the plan).

Every shop gets U as fitted curves. A small one with a fixed plan also gets it exactly, as a table of every book.
Where work may move (`replan`), a book is worth what its cheapest layout leaves free.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from solvers.acceptance.appraisal import Appraisal
from solvers.acceptance.curves import Curves
from solvers.acceptance.exact import Recursion
from solvers.acceptance.fitting import fit_curves
from solvers.acceptance.moving_fit import fit_moving_curves
from solvers.acceptance.outlook import Outlook
from solvers.acceptance.policy import Policy
from solvers.acceptance.problem import Arrivals, Forecast, OrderType, Shop
from solvers.acceptance.stage import Stage
from solvers.acceptance.tables import Tables
from solvers.acceptance.terms import Book, Moment, PolicySummary, Rfq
from solvers.acceptance.worth import variants
from solvers.common.threads import MOST_THREADS, side_by_side
from solvers.common.watch import Watch

# Up to this work in all, the tables are solved again with one more step in each period, for exact capacity values.
VARIANTS_WORK = 1e9
# On smaller tables a kernel is over so soon that threads would only pass the GIL back and forth.
BOOKS_FOR_THREADS = 20_000


def solve(shop: Shop, watch: Watch | None = None) -> Policy:
    watch = watch or Watch()
    if not shop.solved_exactly:
        curves, appraisal = _fit(shop, watch.part(0, 0.8))
        return Policy(shop, appraisal.summary(watch.part(0.8, 1)), curves, appraisal.calibration())
    capacities = [(shop.regular_steps, shop.overtime_steps)]
    if shop.table_size.work * 4 * shop.periods < VARIANTS_WORK:
        capacities += variants(*capacities[0])
    recursion = Recursion(shop)
    tasks: list[Callable[[Watch], Any]] = [partial(recursion.solve, *each) for each in capacities]
    tasks.append(partial(_fit, shop))
    threads = MOST_THREADS if shop.table_size.books >= BOOKS_FOR_THREADS else 1
    *tables, (curves, appraisal) = side_by_side(tasks, watch, threads)
    summary = PolicySummary("exact", float(tables[0].of(0)[0, -1]))
    return Policy(shop, summary, curves, appraisal.calibration(), tuple(tables))


def _fit(shop: Shop, watch: Watch) -> tuple[Curves, Appraisal]:
    curves = (fit_moving_curves if shop.replan else fit_curves)(shop, watch.part(0, 0.9))
    return curves, Appraisal(shop, curves, watch.part(0.9, 1))


def warm_up(watch: Watch | None = None) -> None:
    """Compile every kernel."""
    watch = watch or Watch()
    forecast = Forecast(Arrivals("fixed", 1), [OrderType(1, 1, 2, margin=1)])
    solve(Shop(2, 1, forecast, method="approximate"), watch.part(0, 0.4))
    solve(Shop(2, 1, forecast, replan=True), watch.part(0.4, 0.7))
    solve(Shop(2, 1, forecast, method="exact"), watch.part(0.7, 0.9))
    warm_up_quotes()
    watch.report(1)


def warm_up_quotes() -> None:
    """Load only the kernels that a stage needs."""
    one = np.ones(1, dtype=np.int64)
    curves = Curves(np.zeros((3, 3), dtype=np.float32), np.array([1, 3]), np.ones((1, 4), dtype=np.int64), 1)
    tables = Tables(np.zeros(6), np.array([0, 6]), one, one, np.ones(1), 1)
    book = Book(one, one, np.ones(1), np.zeros(1, dtype=np.bool_))
    for held in ((), (tables,)):
        stage = Stage(Outlook(1.0, 0.0, 1, 1, False, np.zeros((2, 2)), curves, held))
        stage.quote(book, Moment(1), Rfq(1, 1))
        stage.expected_profit(book, Moment(1))
        stage.cell_prices(Moment(1), 1)
