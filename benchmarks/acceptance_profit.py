"""What fitted curves earn, against the exact optimum where it is known and against the bounds where it is not.

Every rule meets the same streams, which no solve has seen.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from benchmarks import shops
from benchmarks.measure import table
from solvers import acceptance
from solvers.acceptance import Book, Moment, Outcome, Rfq, Shop

RULES = ["Fitted curves", "Best flat rate", "First come"]


def profits(outcomes: Sequence[Outcome]) -> np.ndarray:
    return np.array([outcome.profit for outcome in outcomes])


class Trial:
    """The three rules on one shop, as shares of the exact optimum or else of hindsight."""

    def __init__(self, shop: Shop, arrivals: int, exact: bool = False) -> None:
        self.policy = acceptance.solve(replace(shop, method="approximate"))
        self.streams = streams = acceptance.sample_streams(shop, int(arrivals / shop.expected_orders.sum()), seed=99)
        if exact:
            self.optimum = acceptance.solve(replace(shop, method="exact"))
            yardstick = profits(acceptance.run_policy(self.optimum, streams))
        else:
            yardstick = np.array(acceptance.hindsight_profits(shop, streams))
        fitted = profits(acceptance.run_policy(self.policy, streams))
        flat = profits(acceptance.run_flat_rate(shop, streams, self.policy.summary.flat_rate or 0))
        first_come = profits(acceptance.run_first_come(shop, streams))
        self.shares = [each.sum() / yardstick.sum() for each in (fitted, flat, first_come)]
        self.error = 2 * np.std(fitted - self.shares[0] * yardstick) / yardstick.mean() / np.sqrt(len(streams))

    def cells(self) -> list[str]:
        return [f"{self.shares[0]:.2%} ± {100 * self.error:.2f}", *(f"{share:.1%}" for share in self.shares[1:])]


def exact_rows() -> Iterator[list[str]]:
    for name, shop in shops.small_shops().items():
        trial = Trial(shop, 150_000, exact=True)
        some, backlogs = trial.streams[:1000], []
        for share in (0.5, 1):
            fitted, best = (
                shops.profit_after_backlog(each, some, share, shop.reach) for each in (trial.policy, trial.optimum)
            )
            backlogs.append(f"{fitted / best:.2%}")
        ceiling = profits(acceptance.run_policy(trial.optimum, some)).sum() / sum(
            acceptance.hindsight_profits(shop, some)
        )
        yield [name, *trial.cells(), *backlogs, f"{ceiling:.1%}"]


def large_rows() -> Iterator[list[str]]:
    for name, shop in shops.large_shops().items():
        trial = Trial(shop, 100_000)
        summary = trial.policy.summary
        of_bounds = (
            f"{summary.expected_profit / (bound or 1):.1%}" for bound in (summary.hindsight_bound, summary.bound)
        )
        yield [name, *trial.cells(), *of_bounds]


def untuned_rows() -> Iterator[list[str]]:
    for name, family in shops.untuned_shops().items():
        exact = not family[0].poisson
        rows = [Trial(shop, 80_000 if exact else 30_000, exact).shares for shop in family]
        fitted, flat, _ = np.array(rows).T
        worst = f"{fitted.min():.2%} at load {shops.LOADS[fitted.argmin()]}"
        lead = f"{min(fitted - flat) * 100:+.2f} to {max(fitted - flat) * 100:+.2f}"
        yield [name, "optimum" if exact else "hindsight", f"{fitted.mean():.2%}", worst, lead]


def slack_rows() -> Iterator[list[str]]:
    for load in (0.1, 0.3, 0.6, 1.0, 2.0):
        shop = shops.weekly(load)
        book = Book(shop.regular_steps, shop.overtime_steps, shop.overtime_costs, shop.regular_steps == 0)
        quote = acceptance.solve(shop).stage(1).quote(book, Moment(1), Rfq(24, 4, variable_cost=900))
        assert quote
        yield [str(load), f"{quote.threshold:,.0f}"]


def main() -> None:
    backlogs = ["Fitted, from a half-full book", "From a full book"]
    table(["Share of the exact optimum", *RULES, *backlogs, "Optimum as a share of hindsight"], exact_rows())
    table(["Share of hindsight", *RULES, "In the summary: of hindsight", "Of the charged bound"], large_rows())
    table(["Untuned shops, loads 0.6 to 3", "Yardstick", "Mean", "Worst", "Points over the flat rate"], untuned_rows())
    table(["Load of the 80-hour shop", "Threshold for 24 hours in 4 weeks, variable cost 900"], slack_rows())
