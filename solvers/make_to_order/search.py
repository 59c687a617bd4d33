"""The search over permanent levels: bound each, descend in those still open, and enumerate them where that is quick."""

import math

from solvers.common.watch import Watch
from solvers.make_to_order.bound import relax, wage_bound
from solvers.make_to_order.descent import Descent
from solvers.make_to_order.enumeration import count_policies, enumerate_level
from solvers.make_to_order.evaluation import Policy, figures_of
from solvers.make_to_order.problem import MakeToOrderProblem
from solvers.make_to_order.shop import Shop
from solvers.make_to_order.shortlist import Shortlist

ALWAYS_ENUMERATED = 50_000
"""Policies. More are enumerated while the work stays within `ENUMERATION_WORK`."""
ENUMERATION_WORK = 2_000_000_000
INSTANT_WORK = 20_000_000
"""Enumeration this short is not worth preparing with bounds and a good incumbent."""
LEVELS_RESTARTED = 3


class Search:
    """Improves a shortlist that already holds the fixed levels."""

    def __init__(self, problem: MakeToOrderProblem, shop: Shop, shortlist: Shortlist) -> None:
        self._shop, self._shortlist = shop, shortlist
        self._most_extra = {level: most for level in problem.permanent_levels if (most := problem.most_extra(level))}
        self._bounds = {level: wage_bound(shop, level, most) for level, most in self._most_extra.items()}

    def run(self, watch: Watch) -> float | None:
        """Returns a bound on the cost of all policies, or None if the shortlist's winner is proved."""
        if not self._enumerable(0, INSTANT_WORK):
            self.descend(watch.part(0, 0.7))
        if self._enumerable(ALWAYS_ENUMERATED, ENUMERATION_WORK):
            self._enumerate(watch.part(0.7, 1))
        return min((min(self._bounds[level], self._shortlist.cost) for level in self._open_levels()), default=None)

    def descend(self, watch: Watch) -> None:
        """One descent from the relaxation's policy in each open level, then more starts in the best of them."""
        found: list[tuple[float, int]] = []
        levels = self._open_levels()
        for index, level in enumerate(levels):
            if self._is_open(level) and not watch.expired:
                # No level may take all the time: the order is only a guess at which is best.
                share = 0.4 if index < len(levels) - 1 else 1
                stage = watch.part(0.7 * index / len(levels), 0.7 * (index + 1) / len(levels), share)
                ceiling = self._shortlist.ceiling
                bound, start = relax(self._shop, level, self._most_extra[level], ceiling, stage.part(0, 0.5, 0.5))
                self._bounds[level] = max(self._bounds[level], bound)
                found.append((self._descend_from([start], stage), level))
        for index, (_, level) in enumerate(sorted(found)[:LEVELS_RESTARTED]):
            watch.report(0.7 + 0.3 * index / LEVELS_RESTARTED)
            self._descend_from(self._plain_starts(level), watch)

    def _descend_from(self, starts: list[Policy], watch: Watch) -> float:
        """Descend on the gamma fit, which is many times quicker, and finish on the true cost."""
        level = int(starts[0].permanent)
        if not self._is_open(level):
            return math.inf
        true = Descent(self._shop, level, self._most_extra[level], watch)
        if not self._shop.gamma:
            rough = Descent(self._shop._replace(gamma=True), level, self._most_extra[level], watch.part(0, 0, 0.6))
            starts = list(dict.fromkeys(rough.descend(start)[1] for start in starts))
        cost, policy = min(map(true.descend, starts))
        if cost < math.inf:
            self._shortlist.offer(policy, figures_of(self._shop, policy).cost)
        return cost

    def _plain_starts(self, level: int) -> list[Policy]:
        """The fewest workers, the best policy so far, and crews that come and go together."""
        most, full = self._most_extra[level], self._shop.max_workload
        starts = [Policy(level) if level else Policy(0, (0,), (1,))]
        if self._shortlist.winner.permanent == level:
            starts.insert(0, self._shortlist.winner)
        if most * full <= 150:
            points = ((0, 1), (full // 2, 1), (full - 1, 1), (full - 1, full))
            crews = sorted({1, (most + 1) // 2, most})
            starts += [Policy(level, (up,) * crew, (down,) * crew) for up, down in points for crew in crews]
        return starts

    def _enumerate(self, watch: Watch) -> None:
        levels = self._open_levels()
        for index, level in enumerate(levels):
            stage = watch.part(index / len(levels), (index + 1) / len(levels))
            if not self._is_open(level) or watch.expired:
                continue
            if enumerate_level(self._shop, level, self._most_extra[level], self._shortlist, stage):
                self._bounds[level] = math.inf

    def _enumerable(self, policies: int, work: int) -> bool:
        """Whether the open levels hold at most so many policies, or take at most so much work."""
        full = self._shop.max_workload
        count = sum(count_policies(full, self._most_extra[level]) for level in self._open_levels())
        steps = 10 if self._shop.gamma else 30 + 3 * self._shop.arrival_rate * self._shop.lead_time
        return count <= max(policies, work / (full * (full + 1) * steps + 500))

    def _is_open(self, level: int) -> bool:
        return self._bounds[level] <= self._shortlist.ceiling

    def _open_levels(self) -> list[int]:
        """Lowest bound first."""
        return sorted(filter(self._is_open, self._bounds), key=self._bounds.__getitem__)
