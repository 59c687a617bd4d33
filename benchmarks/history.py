"""What a fitted forecast is worth: against the true one, when it is wrong, and on real orders.

`python -m benchmarks.history` runs the synthetic studies. Given the path of the SCMS order lines (see docs/history.md),
and perhaps the names of plants, it backtests those instead.
"""

import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from app.exports import ReadOptions, read_orders
from app.history.backtest import backtest, warm_up
from app.history.comparison import Advantage
from app.history.forecast import fit_forecast
from app.history.schema import BacktestRequest, Selection
from app.history.terminal import plain_resource
from app.history.timeline import Past, Timeline
from app.resources.schema import Forecast, Resource
from app.resources.shops import problem_of
from benchmarks.measure import table
from benchmarks.quote_log import START, machine_shop, quote_log
from solvers import acceptance
from solvers.common.watch import Watch

RUNS = 300
SEASONS = [1.35, 1.4, 1.3, 1.1, 0.9, 0.7, 0.6, 0.6, 0.8, 1.0, 1.1, 1.15]
DEMANDS: dict[str, dict[str, Any]] = {
    "Steady": {},
    "Seasonal": {"month_factors": SEASONS},
    "In bursts": {"arrivals": {"kind": "poisson", "per_period": 6, "dispersion": 3}},
}
PLANTS = ("site-01", "site-02", "site-03")
COLUMNS = {"workload": "packs", "price": "value_usd"}


class Truth:
    """The machine shop with a known forecast, and demand drawn from it that no fit has seen."""

    def __init__(self, **forecast: Any) -> None:
        self.changes, self.resource = forecast, machine_shop(**forecast)
        self.shop = _shop(self.resource)
        self.streams = acceptance.sample_streams(self.shop, RUNS, seed=99)
        self.best = self.profit(self.resource.forecast)

    def profit(self, forecast: Forecast | None) -> float:
        policy = acceptance.solve(_shop(self.resource.model_copy(update={"forecast": forecast})))
        return _mean(acceptance.run_policy(policy, self.streams))

    def share_when_fitted(self, seed: int) -> float:
        """What the policy fitted on two years of quotes earns, as a share of the true forecast's."""
        past = Past.of(quote_log(104, seed, **self.changes), [], Selection())
        return self.profit(fit_forecast(Timeline(self.resource, Selection(), START), past).forecast) / self.best


def _shop(resource: Resource) -> acceptance.Shop:
    shop = problem_of(resource, 0)
    assert shop
    return shop


def _mean(outcomes: Sequence[acceptance.Outcome]) -> float:
    return float(np.mean([outcome.profit for outcome in outcomes]))


def fitted_rows(histories: int = 8) -> Iterator[list[str]]:
    for name, forecast in DEMANDS.items():
        truth = Truth(**forecast)
        shares = [truth.share_when_fitted(seed) for seed in range(histories)]
        yield [name, str(histories), f"{np.mean(shares):.2%}", f"{min(shares):.2%}"]


def misjudged_rows() -> Iterator[list[str]]:
    for rate in (3.5, 6, 9):
        truth = Truth(arrivals={"kind": "poisson", "per_period": rate})
        wrong = [machine_shop(arrivals={"kind": "poisson", "per_period": rate * factor}) for factor in (0.7, 1.3)]
        profits = [truth.profit(resource.forecast) for resource in wrong]
        profits.append(_mean(acceptance.run_first_come(truth.shop, truth.streams)))
        load = np.mean([stream.steps.sum() for stream in truth.streams]) / truth.shop.regular_steps.sum()
        yield [f"{load:.0%}", *(f"{1 - profit / truth.best:.1%}" for profit in profits)]


def real_rows(data: bytes, plants: Sequence[str]) -> Iterator[list[str]]:
    def gain(advantage: Advantage) -> str:
        gain, scale = advantage.gain, (advantage.share or 0) / (advantage.gain.value or 1)
        return f"{gain.value * scale:+.1%} ({gain.low * scale:+.0%} to {gain.high * scale:+.0%})"

    for plant in plants:
        export = read_orders(data, ReadOptions(columns=COLUMNS, where={"site": plant}))
        past = Past.of(export.rows, [], Selection())
        weekly = export.totals.workload / len(past.days) * 7
        for share in (0.6, 0.9):
            resource = plain_resource(round(share * weekly), unit="pack")
            warm_up(resource)
            started = time.perf_counter()
            answer = backtest(resource, past, BacktestRequest(), Watch())
            seconds = time.perf_counter() - started
            results = answer.policy, answer.first_come, answer.flat_rate
            yield [
                plant,
                f"{share:.0%}",
                f"{answer.orders}",
                f"{answer.load:.0%}",
                *(f"{result.profit.value / answer.hindsight_bound:.1%}" for result in results),
                gain(answer.against_first_come),
                gain(answer.against_flat_rate),
                f"{seconds:.1f}",
            ]


def main(arguments: list[str]) -> None:
    if arguments:
        setting = ["Plant", "Capacity", "Orders", "Load"]
        profits = ["Policy", "First come", "Flat rate"]
        rows = real_rows(Path(arguments[0]).read_bytes(), arguments[1:] or PLANTS)
        table([*setting, *profits, "Over first come", "Over flat rate", "Seconds"], rows)
    else:
        table(["Demand", "Histories", "Mean share of the true forecast's profit", "Worst"], fitted_rows())
        table(["True load", "Forecast 30% too low", "Forecast 30% too high", "First come"], misjudged_rows())


if __name__ == "__main__":
    main(sys.argv[1:])
