"""Branch and bound on the capacity. Profit has many local peaks in it, so every span is bounded by the recursion.

The bound is tight when each period's rent is what a unit of capacity earns there and the rents add up to what it
costs. The rents of a span come from the duals of the plan found in the span that it was cut from.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from solvers.common.formulation import ticker
from solvers.common.frontier import Frontier
from solvers.common.kernels import Floats
from solvers.common.watch import Watch
from solvers.production.grid import Grid
from solvers.production.plan import Incumbent, Plan
from solvers.production.programme import Programme
from solvers.production.recursion import Recursion
from solvers.production.shop import Shop, Span

# Work is counted in window maxima; a core does a few hundred million a second.
QUICK_WORK = 3e7
SPAN_WORK = 1.5e8
EXACT_WORK = 3e9
# HiGHS proves short horizons faster than a fine grid can.
SHORT_HORIZON = 10
MAX_SPANS = 400
MAX_SPANS_IF_SHORT = 12


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    span: Span = field(compare=False)
    worth: Floats = field(compare=False)
    divisible: bool = field(compare=False, default=True)


class SpanSearch:
    def __init__(self, shop: Shop, best: Incumbent, watch: Watch) -> None:
        self._shop, self._best, self._watch, self._grid = shop, best, watch, Grid(shop)
        self._tick: Callable[[], bool] = ticker(watch)
        self._short = shop.periods <= SHORT_HORIZON

    def run(self) -> tuple[float, Span]:
        """Offer plans to the incumbent. Return a bound, and a span that holds every better plan."""
        shop = self._shop
        root = _Node(shop.margin_bound(), shop.span, np.zeros(shop.periods))
        nodes = self._branch(root) if shop.span.width else [self._fixed(root)]
        alive = [node.span for node in nodes if not self._best.meets(node.bound)]
        level = self._best.plan.level
        hull = Span(min([level, *(span.low for span in alive)]), max([level, *(span.high for span in alive)]))
        return max(node.bound for node in nodes), hull

    def _fixed(self, node: _Node) -> _Node:
        """A quick pass unless the exact one is nearly as quick, so that a short time limit still gets a good plan."""
        grid, span = self._grid, node.span
        exact = grid.exact_unit(span)
        if exact < grid.finest_unit(span, SPAN_WORK):
            node = self._bounded(node, grid.unit(span, QUICK_WORK))
        affordable = exact >= grid.finest_unit(span, SPAN_WORK if self._short else EXACT_WORK)
        return self._bounded(node, exact) if affordable and not self._best.meets(node.bound) else node

    def _branch(self, root: _Node) -> list[_Node]:
        shop, nodes = self._shop, Frontier[_Node]()
        nodes.push(root.bound, root)
        # A good plan early on, near the average demand, saves passes over spans that are far too high.
        average = np.clip(shop.remaining[0] / shop.periods, shop.span.low, shop.span.high)
        likely = Span(max(average / 2, shop.span.low), min(1.5 * average, shop.span.high))
        self._bounded(replace(root, span=likely), self._grid.unit(likely, QUICK_WORK))
        for _ in range(MAX_SPANS_IF_SHORT if self._short else MAX_SPANS):
            bound, top = nodes.pop()
            if self._best.meets(bound) or not top.divisible or not self._tick():
                return [top, *nodes]
            middle = self._grid.split(top.span)
            for span in (Span(top.span.low, middle), Span(middle, top.span.high)):
                # A span that starts at 0 has a loose bound on any grid.
                unit = self._grid.unit(span, QUICK_WORK if self._short or span.low == 0 else SPAN_WORK)
                # Below the grid's unit, rounding outweighs the span.
                divisible = span.width > max(unit, 1e-9 * span.high)
                child = self._bounded(replace(top, span=span, divisible=divisible), unit)
                nodes.push(child.bound, child)
        return list(nodes)

    def _bounded(self, node: _Node, unit: float) -> _Node:
        """Tighten the node's bound, and offer the plans found on the way."""
        shop, span, best = self._shop, node.span, self._best
        ceiling = shop.margin_bound() + shop.charge(shop.span.low) - shop.charge(span.low)
        node = replace(node, bound=min(node.bound, ceiling))
        if best.meets(ceiling) or not self._tick():
            return node
        found = Recursion(shop, span, self._rents(span, node.worth), unit, widen=True).run(self._tick)
        if found is None:
            return node
        bound, draft = min(found[0] - shop.charge(span.low), node.bound), found[1]
        best.offer(draft)
        worth = None if best.meets(bound) else self._polish(span, draft)
        if not best.meets(bound) and (worth is None or not span.width):
            top = Span(span.high, span.high)
            if found := Recursion(shop, top, np.zeros(shop.periods), unit, widen=False).run(self._tick):
                best.offer(found[1])
                worth = self._polish(span, found[1])
        return replace(node, bound=bound, worth=node.worth if worth is None else worth)

    def _polish(self, span: Span, draft: Plan) -> Floats | None:
        polished = Programme(self._shop, span, tight=False).polish(draft, self._watch)
        if polished is None:
            return None
        self._best.offer(polished[0])
        return polished[1]

    def _rents(self, span: Span, worth: Floats) -> Floats:
        """Rents like `worth` that add up to the slope of the charge's chord, which lies under the concave charge."""
        slope = (self._shop.charge(span.high) - self._shop.charge(span.low)) / span.width if span.width else 0.0
        if worth.sum() > slope:
            return worth * (slope / worth.sum())
        return worth + (slope - worth.sum()) / len(worth)
