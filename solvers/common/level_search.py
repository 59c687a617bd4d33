"""The search for the cheapest whole staffing level, when each level is dear to cost."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from solvers.common.watch import Watch

TIE = 1e-9


@dataclass(frozen=True)
class FoundLevel:
    level: int
    bound: float
    """No level costs less. Minus infinity if time ran out before anything was known."""
    proved: bool


def tie_margin(cost: float) -> float:
    """Costs this close are equal; the second term covers rounding in large sums."""
    return TIE + 1e-13 * abs(cost)


def cheapest(costs: dict[int, float]) -> int:
    """The lowest of the levels that tie for the least cost."""
    least = min(costs.values())
    return min(level for level, cost in costs.items() if cost <= least + tie_margin(least))


def convex_minimum(cost: Callable[[int], float], highest: int, start: int, step: int, watch: Watch) -> FoundLevel:
    """Minimise a convex cost on 0..`highest`: stride out from `start`, then close in along parabolas."""
    start = min(max(start, 0), highest)
    costs = {start: cost(start)}
    widths: list[int] = []
    while True:
        watch.report(len(costs) / (len(costs) + 6))
        best = cheapest(costs)
        below = max((level for level in costs if level < best), default=-1)
        above = min((level for level in costs if level > best), default=highest + 1)
        if above - below == 2:
            return FoundLevel(best, costs[best], proved=True)
        if watch.expired:
            return FoundLevel(best, _chord_bound(costs, below, best, above), proved=False)
        if below < 0 < best:
            probe, step = max(best - step, 0), 2 * step
        elif best < highest < above:
            probe, step = min(best + step, highest), 2 * step
        else:
            widths.append(above - below)
            probe = _inner_probe(costs, below, best, above, stalled=len(widths) > 3 and 2 * widths[-1] > widths[-4])
        costs[probe] = cost(probe)


def uneven_minimum(
    cost: Callable[[int], float], floor: Callable[[int], float], highest: int, start: int, step: int, watch: Watch
) -> FoundLevel:
    """Minimise any cost that has a convex `floor`, by costing every level that the floor cannot rule out."""
    centre = convex_minimum(floor, highest, start, step, watch.part(0, 0.5))
    costs = {centre.level: cost(centre.level)}
    if not centre.proved:
        return centre
    fronts = {-1: centre.level, 1: centre.level}
    while fronts:
        watch.report(0.5 + 0.5 * len(costs) / (len(costs) + 6))
        direction = min(fronts, key=lambda side: costs[fronts[side]])
        level, least = fronts[direction] + direction, min(costs.values())
        # A lower level wins a tie, a higher one must be cheaper.
        if not 0 <= level <= highest or floor(level) > least - direction * tie_margin(least):
            del fronts[direction]
        elif watch.expired:
            return FoundLevel(cheapest(costs), centre.bound, proved=False)
        else:
            costs[level], fronts[direction] = cost(level), level
    return FoundLevel(cheapest(costs), min(costs.values()), proved=True)


def _inner_probe(costs: dict[int, float], below: int, best: int, above: int, stalled: bool) -> int:
    wider = above if above - best > best - below else below
    neighbour = best + (1 if wider > best else -1)
    if below not in costs or above not in costs:
        return neighbour
    fall, rise = (costs[below] - costs[best]) / (best - below), (costs[above] - costs[best]) / (above - best)
    if stalled or fall + rise <= 0:
        return (best + wider) // 2
    vertex = round((below + best) / 2 + (above - below) / 2 * fall / (fall + rise))
    return vertex if below < vertex < above and vertex != best else neighbour


def _chord_bound(costs: dict[int, float], below: int, best: int, above: int) -> float:
    """A convex cost lies above each chord's continuation."""
    drop = 0.0
    for known, unseen in ((below, above - best - 1), (above, best - below - 1)):
        if unseen:
            slope = (costs[known] - costs[best]) / abs(known - best) if known in costs else math.inf
            drop = max(drop, slope * unseen)
    return costs[best] - drop
