"""The best setups, as a longest path over consecutive ones.

Each order has an anchor period, and uses the last setup at or before it or the first one after it:

    forward[b] = max over a < b of forward[a] + arc[a][b],
    arc[a][b] = sum over orders anchored in [a, b) of max(gain[a], gain[b]) - setup_cost[b].

That loses nothing if every order's gain rises up to its anchor and falls after it, or if every order has one delivery
period and is anchored there (Wagner and Whitin's argument). On other data the path is a good plan without a proof.
Node 0 is the start, node s + 1 is a setup in period s, and the last node is the end.
"""

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints, kernel
from solvers.order_selection.margins import MarginTable, SetupChoice


def single_peaked(gain: Floats) -> bool:
    steps = np.diff(gain, axis=1)
    return not (np.logical_or.accumulate(steps < 0, axis=1) & (steps > 0)).any()


class SetupPath:
    def __init__(self, table: MarginTable, anchors: Ints) -> None:
        self._table = table
        self._anchors = anchors + 1
        self._gain = np.pad(table.gain, ((0, 0), (1, 1)))
        self._base = float(table.fallback.sum())
        self._arcs = _arcs(self._gain, self._anchors, np.pad(table.setup_cost, 1))
        self._forward, self._backward, self._setups = _paths(self._arcs)

    def best(self) -> SetupChoice:
        setups: Bools = self._setups[1:-1]
        profit = self._table.profit(setups)
        return SetupChoice(setups, profit, profit)

    def with_setup(self, period: int) -> tuple[float, float]:
        """The best profit with a setup in `period`, and its bound."""
        profit = self._base + self._forward[period + 1] + self._backward[period + 1]
        return profit, profit

    def without(self, order: int) -> tuple[float, float]:
        """The best profit without `order`, and its bound. A path has just one arc that spans the order's anchor."""
        rest = _best_without(self._arcs, self._forward, self._backward, self._gain[order], self._anchors[order])
        profit = self._base - self._table.fallback[order] + rest
        return profit, profit


@kernel
def _arcs(gain: Floats, anchors: Ints, setup_cost: Floats) -> Floats:
    nodes = len(setup_cost)
    arcs = np.zeros((nodes, nodes))
    for order in range(len(anchors)):
        later = gain[order, anchors[order] + 1 :]
        for tail in range(anchors[order] + 1):
            earlier, leaving = gain[order, tail], arcs[tail, anchors[order] + 1 :]
            for head in range(len(later)):
                leaving[head] += max(earlier, later[head])
    for tail in range(nodes):
        for head in range(nodes):
            arcs[tail, head] -= setup_cost[head]
    return arcs


@kernel
def _paths(arcs: Floats) -> tuple[Floats, Floats, Bools]:
    """The longest path to and from each node, and the nodes on the longest of all."""
    nodes = len(arcs)
    forward, backward = np.zeros(nodes), np.zeros(nodes)
    previous = np.zeros(nodes, np.int64)
    for head in range(1, nodes):
        forward[head] = -np.inf
        for tail in range(head):
            if forward[tail] + arcs[tail, head] > forward[head]:
                forward[head], previous[head] = forward[tail] + arcs[tail, head], tail
    for tail in range(nodes - 2, -1, -1):
        backward[tail] = -np.inf
        for head in range(tail + 1, nodes):
            backward[tail] = max(backward[tail], arcs[tail, head] + backward[head])
    visited = np.zeros(nodes, np.bool_)
    node = nodes - 1
    while node > 0:
        visited[node] = True
        node = previous[node]
    return forward, backward, visited


@kernel
def _best_without(arcs: Floats, forward: Floats, backward: Floats, gain: Floats, anchor: int) -> float:
    best = -np.inf
    for tail in range(anchor + 1):
        for head in range(anchor + 1, len(gain)):
            best = max(best, forward[tail] + arcs[tail, head] + backward[head] - max(gain[tail], gain[head]))
    return best
