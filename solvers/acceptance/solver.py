"""From a shop to its policy."""

import numpy as np

from solvers.acceptance.exact import Recursion
from solvers.acceptance.fitting import fit_curves
from solvers.acceptance.hindsight import hindsight_profits
from solvers.acceptance.policy import Policy
from solvers.acceptance.problem import Arrivals, Forecast, OrderType, Shop
from solvers.acceptance.simulation import best_flat_rate, replay, run_first_come, run_flat_rate
from solvers.acceptance.streams import sample_streams
from solvers.acceptance.tables import NO_TABLES, Tables
from solvers.acceptance.terms import Book, Moment, PolicySummary, Rfq
from solvers.acceptance.worth import variants
from solvers.common.proof import profit_gap
from solvers.common.watch import Watch


def solve(shop: Shop, watch: Watch | None = None) -> Policy:
    watch = watch or Watch()
    curves = fit_curves(shop, watch.part(0, 0.6))
    runs = int(np.clip(40_000 / max(shop.expected_orders.sum(), 1), 4, 256))
    streams = sample_streams(shop, runs, 1)
    worth, earned, profits = np.zeros(shop.periods + 1), np.zeros(shop.periods + 1), []
    for stream in streams:
        outcome = replay(shop, curves, NO_TABLES, stream, worth)
        earned += np.bincount(stream.period - 1, outcome.earnings, shop.periods + 1)
        profits.append(outcome.profit)
    calibration = np.column_stack([np.cumsum(earned[::-1])[::-1], worth]) / runs
    if shop.solved_exactly:
        recursion = Recursion(shop)
        tables = [recursion.solve(shop.regular_steps, shop.overtime_steps, watch.part(0.6, 1))]
        if shop.table_size.work * 4 * shop.periods < 1e9:
            tables += [
                recursion.solve(*capacity, Watch()) for capacity in variants(shop.regular_steps, shop.overtime_steps)
            ]
        return Policy(shop, PolicySummary("exact", float(tables[0].of(0)[0, -1])), curves, calibration, tuple(tables))
    profit = float(calibration[0, 0])
    bound = float(np.mean(hindsight_profits(shop, streams)))
    rate = best_flat_rate(shop, streams[: runs // 4])
    first_come = float(np.mean([outcome.profit for outcome in run_first_come(shop, streams)]))
    flat = float(np.mean([outcome.profit for outcome in run_flat_rate(shop, streams, rate)]))
    error = float(np.std(profits, ddof=1) / np.sqrt(runs))
    summary = PolicySummary(
        "approximate", profit, bound, profit_gap(profit, bound), bound, error, first_come, flat, rate
    )
    watch.report(1)
    return Policy(shop, summary, curves, calibration)


def warm_up(watch: Watch | None = None) -> None:
    """Compile every kernel."""
    watch = watch or Watch()
    forecast = Forecast(Arrivals("fixed", 1), [OrderType(1, 1, 2, margin=1)])
    for done, method in enumerate(("approximate", "exact")):
        solve(Shop(2, 1, forecast, method=method), watch.part(done * 0.4, done * 0.4 + 0.4))
    warm_up_quotes()
    watch.report(1)


def warm_up_quotes() -> None:
    """Load only the kernels that a stage needs."""
    from solvers.acceptance.curves import Curves
    from solvers.acceptance.outlook import Outlook
    from solvers.acceptance.stage import Stage

    one = np.ones(1, dtype=np.int64)
    curves = Curves(np.zeros((3, 3), dtype=np.float32), np.array([1, 3]), np.ones((1, 4), dtype=np.int64), 1)
    tables = Tables(np.zeros(6), np.array([0, 6]), one, one, np.ones(1), 1)
    book = Book(one, one, np.ones(1), np.zeros(1, dtype=np.bool_))
    for held in ((), (tables,)):
        stage = Stage(Outlook(1.0, 0.0, 1, 1, False, np.zeros((2, 2)), curves, held))
        stage.quote(book, Moment(1), Rfq(1, 1))
        stage.expected_profit(book, Moment(1))
