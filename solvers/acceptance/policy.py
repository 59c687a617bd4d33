"""A solved shop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.acceptance.curves import Curves
from solvers.acceptance.outlook import Outlook
from solvers.acceptance.problem import MAX_PERIODS, Shop
from solvers.acceptance.simulation import Outcome, flat_curves, outcomes
from solvers.acceptance.stage import Stage
from solvers.acceptance.streams import Stream
from solvers.acceptance.tables import NO_TABLES, Tables
from solvers.acceptance.terms import PolicySummary
from solvers.common.checks import in_range
from solvers.common.kernels import Floats
from solvers.common.watch import Watch


@dataclass(frozen=True)
class Policy:
    shop: Shop
    summary: PolicySummary
    curves: Curves
    """An exact policy has them too, for books that lie outside its tables."""
    calibration: Floats
    """For the start of each period and for the horizon: the profit to come, and the curves' worth of the same books."""
    tables: tuple[Tables, ...] = ()
    """Empty if fitted, else the shop's own. For a very small shop, those of its variants follow."""

    def stage(self, period: int) -> Stage:
        """`period` counts from 1."""
        shop, now = self.shop, period - 1
        in_range("period", period, 1, shop.periods)
        # Variants that change a period already past are of no more use.
        tables = tuple(table.stage(now) for table in self.tables[:2] + self.tables[2 + 2 * now :])
        reach = int(min(shop.max_lead_time or math.inf, 10 * MAX_PERIODS))
        slots = max(math.ceil(shop.arrival_counts[now]), 1)
        return Stage(
            Outlook(
                float(shop.step),
                float(shop.interest_rate),
                reach,
                slots,
                shop.poisson,
                self.calibration[now : now + 2],
                self.curves.stage(now),
                tables,
            )
        )


def flat_policy(shop: Shop, rate: float) -> Policy:
    """The rule of `run_flat_rate`, with stages that answer quotes. It expects no profit."""
    return Policy(shop, PolicySummary("approximate", 0.0), flat_curves(shop, rate), np.zeros((shop.periods + 1, 2)))


def run_policy(policy: Policy, streams: Sequence[Stream], watch: Watch | None = None) -> list[Outcome]:
    """One outcome for each stream, which may come from anywhere, in the policy's own shop.

    A fixed plan decides as `Stage.quote` does, and a moving one by `Stage.cell_prices`. Both keep the minimum margin.
    """
    tables = policy.tables[0] if policy.tables else NO_TABLES
    return outcomes(policy.shop, policy.curves, tables, streams, watch)
