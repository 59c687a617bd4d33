"""The open nodes of a best-first search for the highest profit, and the bound that they prove."""

import heapq
import math
from collections.abc import Iterator
from typing import Generic, TypeVar

Node = TypeVar("Node")


class Frontier(Generic[Node]):
    """Highest bound first. Of nodes with equal bounds the lesser comes first, so nodes must be comparable."""

    def __init__(self, floor: float = -math.inf) -> None:
        self._heap: list[tuple[float, Node]] = []
        self._closed = floor

    def __len__(self) -> int:
        return len(self._heap)

    def __iter__(self) -> Iterator[Node]:
        return (node for _, node in self._heap)

    def push(self, bound: float, node: Node) -> None:
        heapq.heappush(self._heap, (-bound, node))

    def pop(self) -> tuple[float, Node]:
        negated, node = heapq.heappop(self._heap)
        return -negated, node

    def close(self, bound: float) -> None:
        """Give up a node that was popped. Its bound still counts."""
        self._closed = max(self._closed, bound)

    @property
    def top(self) -> float:
        """The highest bound of an open node."""
        return -self._heap[0][0] if self._heap else -math.inf

    @property
    def bound(self) -> float:
        """The highest bound of any node, open or closed, and at least the floor."""
        return max(self._closed, self.top)
