"""What a moving plan earns: against its own exact optimum, against hindsight, and over the fixed plan.

Every rule meets the same streams, which no solve has seen. The simple rules move their work too.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks import shops
from benchmarks.acceptance_profit import RULES, profits
from benchmarks.measure import table
from solvers import acceptance
from solvers.acceptance import Shop
from solvers.common.kernels import Floats
from tests.solvers.acceptance.moving_optimum import MovingOptimum


class Trial:
    """The fixed plan that it is compared with is the exact optimum, where that can be had."""

    def __init__(self, fixed: Shop, arrivals: int, exact: bool) -> None:
        self.shop = shop = replace(fixed, replan=True)
        self.streams = streams = acceptance.sample_streams(shop, int(arrivals / shop.expected_orders.sum()), seed=99)
        policy = acceptance.solve(shop)
        self.rules = [
            acceptance.run_policy(policy, streams),
            acceptance.run_flat_rate(shop, streams, policy.summary.flat_rate or 0),
            acceptance.run_first_come(shop, streams),
        ]
        rival = acceptance.solve(replace(fixed, method="exact" if exact else "approximate"))
        before = profits(acceptance.run_policy(rival, streams))
        self.gains = (profits(self.rules[0]) - before) / before.mean()

    def shares_of_optimum(self) -> Floats:
        """By rule and stream."""
        optimum, losses = MovingOptimum(self.shop).losses(self.streams, self.rules)
        return 1 - losses / optimum

    def shares_of_hindsight(self) -> Floats:
        earned = np.array([profits(outcomes) for outcomes in self.rules])
        bounds = np.array(acceptance.hindsight_profits(self.shop, self.streams))
        # Centred on the ratio of the totals, so that the spread gives that ratio's error.
        shares = earned.sum(axis=1, keepdims=True) / bounds.sum()
        return shares + (earned - shares * bounds) / bounds.mean()


def with_error(values: Floats, sign: str = "") -> str:
    return f"{values.mean():{sign}.2%} ± {200 * values.std() / np.sqrt(len(values)):.2f}"


def rows(named: dict[str, Shop], exact: bool) -> Iterator[list[str]]:
    for name, shop in named.items():
        trial = Trial(shop, 150_000 if exact else 100_000, exact)
        fitted, *others = trial.shares_of_optimum() if exact else trial.shares_of_hindsight()
        yield [name, with_error(fitted), *(f"{each.mean():.1%}" for each in others), with_error(trial.gains, "+")]


def untuned_rows() -> Iterator[list[str]]:
    for name, family in shops.untuned_shops().items():
        exact, shares, gains = not family[0].poisson, [], []
        for shop in family:
            trial = Trial(shop, 80_000 if exact else 30_000, exact)
            shares.append((trial.shares_of_optimum() if exact else trial.shares_of_hindsight()).mean(axis=1))
            gains.append(trial.gains)
        fitted, flat, _ = np.array(shares).T
        worst = f"{fitted.min():.2%} at load {shops.LOADS[fitted.argmin()]}"
        extremes = (with_error(pick(gains, key=np.mean), "+") for pick in (min, max))
        lead = f"{min(fitted - flat) * 100:+.2f}"
        yield [name, "optimum" if exact else "hindsight", f"{fitted.mean():.2%}", worst, lead, *extremes]


def main() -> None:
    gain = "Over the fixed plan"
    table(["Moving plan: share of its exact optimum", *RULES, gain], rows(shops.small_shops(), exact=True))
    table(["Moving plan: share of hindsight", *RULES, gain], rows(shops.large_shops(), exact=False))
    headings = ["Yardstick", "Mean", "Worst", "Least points over the flat rate", f"{gain}, least", "Most"]
    table(["Moving plan: untuned shops, loads 0.6 to 3", *headings], untuned_rows())
