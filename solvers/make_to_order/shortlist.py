"""The cheapest policy seen so far, under the tie rule."""

import math

from solvers.make_to_order.evaluation import Policy


def tie(cost: float) -> float:
    """Costs this close are equal: 1e-9, or the rounding error where that is larger."""
    return max(1e-9, 1e-13 * cost)


class Shortlist:
    """Keeps every policy tied with the cheapest, since a slightly cheaper one may yet break some of the ties."""

    def __init__(self) -> None:
        self.cost = math.inf
        self._tied: dict[Policy, float] = {}

    @property
    def ceiling(self) -> float:
        """A policy that costs more cannot win."""
        return self.cost + tie(self.cost)

    @property
    def winner(self) -> Policy:
        return min(self._tied, key=lambda policy: (policy.permanent, len(policy.up), policy.up, policy.down))

    def offer(self, policy: Policy, cost: float) -> None:
        if cost < self.cost:
            self.cost = cost
            self._tied = {other: known for other, known in self._tied.items() if known <= self.ceiling}
        if cost <= self.ceiling:
            self._tied[policy] = cost
