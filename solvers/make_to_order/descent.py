"""Local search among the policies of one permanent level."""

import math
from collections.abc import Iterator

from solvers.common.watch import Watch
from solvers.make_to_order.evaluation import Figures, Policy, figures_of
from solvers.make_to_order.shop import Shop
from solvers.make_to_order.shortlist import tie

DIRECTIONS = ((1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
"""How a move shifts `up` and `down`."""
LEAST_SAVING = 1e-8
"""A move must save this share of the cost. Points that the queue hardly ever reaches would otherwise drift for long."""


class Descent:
    """Descends from any start, and remembers the costs that it has seen."""

    def __init__(self, shop: Shop, permanent: int, most_extra: int, watch: Watch) -> None:
        self._shop, self._most_extra, self._watch = shop, most_extra, watch
        self._seen: dict[Policy, Figures] = {}
        self._policy, self._cost = Policy(permanent), math.inf

    def descend(self, start: Policy) -> tuple[float, Policy]:
        """The cost of a policy that no move improves, or of the best by the time limit, and that policy."""
        self._policy, self._cost = start, math.inf
        self._try(start)
        settled = None
        while settled != self._policy and not self._watch.expired:
            settled = self._policy
            self._resize()
            for workers in self._groups():
                for up, down in DIRECTIONS:
                    stride = 1
                    while self._try(self._shifted(workers, up * stride, down * stride)):
                        stride *= 2
                if self._watch.expired:
                    break
        return self._cost, self._policy

    def _try(self, policy: Policy) -> bool:
        """Move to this policy if it is cheaper, or as cheap with fewer workers."""
        if not (policy.permanent or policy.up) or self._watch.expired:
            return False
        fewer = len(policy.up) < len(self._policy.up)
        ceiling = self._cost + tie(self._cost) if fewer else self._cost * (1 - LEAST_SAVING) - tie(0)
        figures = self._seen.get(policy)
        if figures is None or (not figures.complete and figures.cost <= ceiling):
            figures = self._seen[policy] = figures_of(self._shop, policy, ceiling)
            self._watch.report(0)
        if not figures.complete or figures.cost > ceiling:
            return False
        self._policy, self._cost = policy, min(figures.cost, self._cost)
        return True

    def _resize(self) -> None:
        """Drop workers, or add them."""
        for worker in reversed(range(len(self._policy.up))):
            permanent, up, down = self._policy
            self._try(Policy(permanent, up[:worker] + up[worker + 1 :], down[:worker] + down[worker + 1 :]))
        while len(self._policy.up) < self._most_extra and any(map(self._try, self._enlarged())):
            pass

    def _enlarged(self) -> Iterator[Policy]:
        permanent, up, down = self._policy
        last_up, last_down = (up[-1], down[-1]) if up else (0, 1)
        for call in _spread(last_up, self._shop.max_workload - 1):
            for release in _spread(last_down, call + 1):
                yield Policy(permanent, (*up, call), (*down, release))
        for worker in range(len(up)):
            yield Policy(permanent, up[: worker + 1] + up[worker:], down[: worker + 1] + down[worker:])

    def _groups(self) -> list[range]:
        """Each worker with all after them, with all before them, and alone."""
        count = len(self._policy.up)
        groups = [range(worker, count) for worker in range(count)]
        groups += [range(worker) for worker in range(2, count)]
        return groups + [range(worker, worker + 1) for worker in range(count - 1)]

    def _shifted(self, workers: range, up_by: int, down_by: int) -> Policy:
        """Shift these workers' points, and push along any others that are in the way."""
        permanent, up, down = self._policy
        calls, releases = list(up), list(down)
        for worker in workers:
            calls[worker] = min(max(up[worker] + up_by, 0), self._shop.max_workload - 1)
            releases[worker] = min(max(down[worker] + down_by, 1), self._shop.max_workload)
        if up_by + down_by > 0:
            for worker in range(workers.start, len(up)):
                before = max(worker - 1, 0)
                releases[worker] = max(releases[worker], releases[before])
                calls[worker] = max(calls[worker], calls[before], releases[worker] - 1)
        else:
            for worker in reversed(range(workers.stop)):
                after = min(worker + 1, len(up) - 1)
                calls[worker] = min(calls[worker], calls[after])
                releases[worker] = min(releases[worker], releases[after], calls[worker] + 1)
        return Policy(permanent, tuple(calls), tuple(releases))


def _spread(low: int, high: int) -> list[int]:
    """A few points from `low` to `high`, closer together at the low end."""
    return sorted({high, *(low + 2**power - 1 for power in range((high - low + 1).bit_length()))})
