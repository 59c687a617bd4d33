"""Branch and price. A node is a table of the pairs of site and demand that are still allowed.

Any fees on the demands give a bound on a node: their sum, plus each site's best knapsack after fees. The master
programme proposes the fees, and the knapsacks' sets go back into it. Its fees swing widely from round to round, so each
round prices a point between them and the best fees so far (Wentges).
"""

import itertools
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field

import numpy as np

from solvers.assignment.knapsack import best_sets
from solvers.assignment.master import Master
from solvers.assignment.network import Incumbent, Network
from solvers.assignment.relaxation import Relaxed
from solvers.common.frontier import Frontier
from solvers.common.kernels import Bools, Floats, Ints
from solvers.common.watch import Watch

SMOOTHING = 0.7
# Work is counted in nodes of a knapsack search; a core visits some fifty million a second.
LEAST_EFFORT = 1e5
MOST_EFFORT = 1e7
ROUND_WORK = 5e4
# A node that the master shows cannot be closed is split once its bound is this close, as a share of the excess.
CLOSE_ENOUGH = 0.2
MAX_OPEN_NODES = 100_000


@dataclass(order=True)
class _Node:
    number: int
    packed: bytes = field(compare=False)
    """The allowed pairs, a bit each."""
    fees: Floats = field(compare=False)


class Tree:
    def __init__(self, network: Network, best: Incumbent, start: Relaxed, watch: Watch) -> None:
        self._network, self._best, self._watch = network, best, watch
        self._earnings, self._numbers = network.earnings, itertools.count()
        self._nodes: Frontier[_Node] = Frontier()
        self._bound_in_hand = -np.inf
        self._open(np.isfinite(network.margin), start.bound, start.fees)
        self._master, self._rounds = Master(network, best), self._all_rounds()

    @property
    def bound(self) -> float:
        return max(self._nodes.bound, self._best.profit, self._bound_in_hand)

    def suggest(self, assignment: Ints) -> None:
        self._master.add_around(assignment)

    def search(self, work: float) -> bool:
        """Go on for about this much work. False once the search is over, or the time."""
        for done in self._rounds:
            work -= done
            if work < 0 or self._watch.expired:
                return not (self._watch.expired or self._best.meets(self.bound))
        return False

    def _all_rounds(self) -> Iterator[float]:
        """Search, best bound first, and yield the work of each round."""
        shape = self._earnings.shape
        while 0 < len(self._nodes) < MAX_OPEN_NODES and not self._best.meets(self.bound):
            self._bound_in_hand, node = self._nodes.pop()
            allowed = np.unpackbits(np.frombuffer(node.packed, np.uint8), count=shape[0] * shape[1]).reshape(shape) > 0
            shares = yield from self._tighten(node, allowed)
            bound, self._bound_in_hand = self._bound_in_hand, -np.inf
            if self._best.meets(bound):
                self._nodes.close(bound)
                continue
            for child in self._children(allowed, shares):
                self._open(child, bound, node.fees)

    def _open(self, allowed: Bools, bound: float, fees: Floats) -> None:
        if (allowed.sum(axis=0) == 1).all():
            self._best.offer(allowed.argmax(axis=0))
        elif allowed.any(axis=0).all():
            self._nodes.push(bound, _Node(next(self._numbers), np.packbits(allowed).tobytes(), fees))

    def _tighten(self, node: _Node, allowed: Bools) -> Generator[float, None, Floats]:
        """Lower the bound of the node in hand, and return the master's last shares."""
        best, master, shares = self._best, self._master, allowed / allowed.sum(axis=0)
        master.restrict(allowed)
        earnings, effort, smoothing = np.where(allowed, self._earnings, -np.inf), LEAST_EFFORT, SMOOTHING
        rents, _, work = self._price(earnings - node.fees, np.zeros(len(allowed)), effort)
        bound, stalls = node.fees.sum() + rents.sum(), 0
        while True:
            self._bound_in_hand = min(self._bound_in_hand, float(bound))
            yield work + ROUND_WORK
            if best.meets(self._bound_in_hand) or not (blend := master.solve(self._watch)):
                return shares
            shares = blend.shares
            best.offer(np.where(allowed, shares, -1).argmax(axis=0))
            if bound - blend.value <= max(CLOSE_ENOUGH * (blend.value - best.profit), best.slack / 10):
                return shares
            # A set that beats these floors also beats the master's rent, since none beats the node's own.
            fees = smoothing * node.fees + (1 - smoothing) * blend.fees
            floors = smoothing * rents + (1 - smoothing) * blend.rents
            values, found, work = self._price(earnings - fees, floors + best.slack / 20 / len(floors), effort)
            work += blend.work
            stalls += 1
            if fees.sum() + values.sum() < bound - best.slack / 100:
                bound, node.fees, rents, stalls = fees.sum() + values.sum(), fees, values, 0
            if not found and not smoothing:
                effort *= 4
            if effort > MOST_EFFORT or stalls > 2 * sum(allowed.shape):
                return shares
            smoothing = SMOOTHING if found else 0.0

    def _price(self, worth: Floats, floors: Floats, effort: float) -> tuple[Floats, int, float]:
        """Give the master the sets that beat the floors. Returns each site's bound, the count of sets, and the work."""
        results = []
        for site, floor in enumerate(floors):
            self._watch.report(0)
            results.append(best_sets(self._network, site, worth[site], floor, 0.0 if self._watch.expired else effort))
        bounds, sets, works = zip(*results, strict=True)
        sites = np.arange(len(sets)).repeat([len(each) for each in sets])
        self._master.add(sites, np.concatenate(sets))
        return np.array(bounds), len(sites), sum(works)

    def _children(self, allowed: Bools, shares: Floats) -> tuple[Bools, Bools]:
        """Either the most doubtful pair is used, or none of the pairs that are just like it is."""
        margin, mean, variance, capacity, overflow_cost = self._network
        doubt = np.where(allowed & (allowed.sum(axis=0) > 1), (np.minimum(shares, 1 - shares) + 1e-6) * mean, -np.inf)
        site, demand = np.unravel_index(doubt.argmax(), doubt.shape)
        offered = np.where(allowed, margin, -np.inf)
        used, unused = allowed.copy(), allowed.copy()
        used[:, demand] = np.arange(len(allowed)) == site
        sites = _alike(np.c_[offered, capacity, overflow_cost], int(site))
        unused[np.ix_(sites, _alike(np.c_[offered.T, mean, variance], int(demand)))] = False
        return used, unused


def _alike(rows: Floats, row: int) -> Ints:
    return np.flatnonzero((rows == rows[row]).all(axis=1))
