"""The search for the smallest sufficient bonus, and the frontier met on the way.

The chance of the target is a staircase in the bonus. A flat stretch says nothing about what follows, so the search
first finds the highest reachable chance, and climbs a ladder of bonuses until it gets there.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from solvers.admission.sampling import Outcome
from solvers.common.watch import Watch

MAX_FRONTIER_POINTS = 20
_SLACK = 1e-9


@dataclass(frozen=True)
class Search:
    outcome: Callable[[float], Outcome]
    """The policy for a bonus."""
    scale: float
    """Roughly the season's margin."""
    highest: float
    """The highest reachable chance of the target."""
    top_bonus: float
    """Where the ladder ends."""
    watch: Watch
    extra_points: int = 0
    """How many solves may be spent only to fill the frontier."""
    near: float = 1e-6
    """How near to the highest chance is as good as reaching it."""
    tolerance: float = 9e-7
    """On the bonus, relative."""
    clearance: float = 1e-7
    """How far above the bonus found to settle, relative, so that the policy does not hang on a tie."""

    def feasible(self, probability: float) -> bool:
        return self.highest >= probability - _SLACK

    def run(self, probability: float) -> tuple[Outcome, list[Outcome], bool]:
        """The chosen policy, the frontier, and whether the bonus was narrowed down before time ran out."""
        goal = probability - _SLACK if self.feasible(probability) else self.highest - self.near
        ladder = [self.outcome(0.0)]
        self._climb(ladder, goal)
        chosen, finished = ladder[-1], True
        if len(ladder) > 1 and chosen.probability >= goal:
            chosen, finished = self._narrow(ladder[-2], chosen, goal)
        self._climb(ladder, self.highest - self.near)
        return chosen, self._frontier(ladder, chosen), finished

    def _climb(self, ladder: list[Outcome], goal: float) -> None:
        while ladder[-1].probability < goal and (bonus := ladder[-1].bonus) < self.top_bonus:
            if self.watch.expired:
                bonus = max(1024 * bonus, self._first_rung * 2**20)
            else:
                bonus = bonus * (4 if bonus < 8 * self.scale else 16) or self._first_rung
            ladder.append(self.outcome(min(bonus, self.top_bonus)))

    @property
    def _first_rung(self) -> float:
        return 2.0 ** math.floor(math.log2(self.scale / 64))

    def _narrow(self, low: Outcome, high: Outcome, goal: float) -> tuple[Outcome, bool]:
        """Interpolate while that halves the bracket, else bisect. Probes lie on a binary grid, for short numbers."""
        interpolate = True
        while (width := high.bonus - low.bonus) > (allowed := self.tolerance * max(min(self.scale, 1), high.bonus)):
            if self.watch.expired:
                return high, False
            share = (goal - low.probability) / (high.probability - low.probability) if interpolate else 0.5
            # Leaning towards the middle puts the probe past the root, so that the far end moves too.
            guess = low.bonus + width * (0.95 * share + 0.025)
            grid = 2.0 ** math.floor(math.log2(allowed))
            first, last = math.floor(low.bonus / grid) + 1, math.ceil(high.bonus / grid) - 1
            probe = self.outcome(grid * min(max(round(guess / grid), first), last))
            low, high = (low, probe) if probe.probability >= goal else (probe, high)
            interpolate = high.bonus - low.bonus <= 0.55 * width
        return self.outcome(high.bonus * (1 + self.clearance)) if self.clearance else high, True

    def _frontier(self, ladder: list[Outcome], chosen: Outcome) -> list[Outcome]:
        points = self._rising(ladder, chosen)
        tried: set[float] = set()
        while len(tried) < self.extra_points and len(points) < MAX_FRONTIER_POINTS and not self.watch.expired:
            # A policy between two others, if there is one, is best at the bonus where those two tie.
            openings = [
                (rise, tie)
                for low, high in pairwise(points)
                if (rise := high.probability - low.probability) > 100 * self.near
                and low.bonus < (tie := (low.margin - high.margin) / rise) < high.bonus
                and tie not in tried
            ]
            if not openings:
                break
            tried.add(bonus := max(openings)[1])
            points = self._rising([*points, self.outcome(bonus)], chosen)
        while len(points) > MAX_FRONTIER_POINTS:
            steps = [(b.probability - a.probability, b) for a, b in pairwise(points[:-1]) if b is not chosen]
            points.remove(min(steps, key=lambda step: step[0])[1])
        return points

    def _rising(self, outcomes: list[Outcome], chosen: Outcome) -> list[Outcome]:
        """The chosen policy, and each other that is safer than all with a smaller bonus."""
        points: list[Outcome] = []
        for point in sorted({each.bonus: each for each in [*outcomes, chosen]}.values(), key=lambda each: each.bonus):
            if (
                not points
                or point is chosen
                or points[-1].probability < min(point.probability - _SLACK, self.highest - self.near)
            ):
                points.append(point)
        return points
