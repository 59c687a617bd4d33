"""Which routings stand for a history, when there are too many to give each its own order types."""

from collections import defaultdict

import numpy as np

from solvers.common.kernels import Floats, Ints
from solvers.forecasting.history import OrderHistory, Routing

MAX_ROUTINGS = 150


def by_routing(history: OrderHistory, weights: Floats) -> tuple[list[Ints], Floats, dict[str, float]]:
    """The orders of each routing that is kept, their new weights, and a factor for the work at each centre.

    Common routings are all kept. Of the rare ones an even sample is, which takes over the weight of the others. The
    factors undo the sample's luck, so that every centre keeps its total work.
    """
    found: dict[Routing, list[int]] = {}
    for row, routing in enumerate(history.routings):
        found.setdefault(routing, []).append(row)
    # Sorted, like routings are neighbours, and an even sample meets every family of them.
    groups = [np.array(found[routing]) for routing in sorted(found, key=str)]
    if len(groups) <= MAX_ROUTINGS:
        return groups, weights, {}
    work = weights * history.steps
    sizes = np.array([weights[rows].sum() / weights.sum() + work[rows].sum() / work.sum() for rows in groups])
    chances = _chances(sizes)
    is_kept = np.diff(np.floor(np.append(0, chances.cumsum()) + 0.5)) > 0
    visited = [{step for step in history.routings[rows[0]] if isinstance(step, str)} for rows in groups]
    covered = {centre for index in np.flatnonzero(is_kept) for centre in visited[index]}
    for index in np.argsort(-sizes).tolist():
        if not visited[index] <= covered:
            is_kept[index], chances[index] = True, 1
            covered |= visited[index]
    sampled = np.zeros(len(weights))
    for index in np.flatnonzero(is_kept).tolist():
        sampled[groups[index]] = weights[groups[index]] / chances[index]
    sampled *= weights.sum() / sampled.sum()
    real, seen = _work(history, weights), _work(history, sampled)
    factors = {centre: real[centre] / seen[centre] for centre in real}
    return [groups[index] for index in np.flatnonzero(is_kept)], sampled, factors


def _chances(sizes: Floats) -> Floats:
    """In proportion to size but at most 1, and adding up to the number of routings to keep."""
    ranked = np.sort(sizes)[::-1]
    scales = (MAX_ROUTINGS - np.arange(MAX_ROUTINGS)) / ranked[::-1].cumsum()[::-1][:MAX_ROUTINGS]
    return np.minimum(sizes * scales.max(), 1)


def _work(history: OrderHistory, weights: Floats) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for routing, steps, weight in zip(history.routings, history.operation_steps, weights.tolist(), strict=True):
        for centre, amount in zip(routing, steps, strict=True):
            if isinstance(centre, str):
                totals[centre] += weight * amount
    return totals
