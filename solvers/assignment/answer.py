"""Who serves whom, and the load that it puts on each facility."""

from dataclasses import dataclass

from solvers.common.proof import Method


@dataclass(frozen=True)
class AssignedDemand:
    id: str
    facility: str | None
    """Null if declined."""


@dataclass(frozen=True)
class FacilityLoad:
    id: str
    mean_load: float
    std_load: float
    expected_overflow: float
    """Units beyond capacity, on average."""
    overflow_probability: float
    """The chance that the load exceeds capacity."""


@dataclass(frozen=True)
class GreedyAssignment:
    expected_profit: float
    finished: bool
    """False if the time limit stopped it while some demand could still move."""


@dataclass(frozen=True)
class AssignmentAnswer:
    method: Method
    expected_profit: float
    bound: float
    """No assignment has a higher expected profit."""
    gap: float
    """`(bound - expected_profit) / max(1, abs(expected_profit))`; at most 1e-6 when the method is exact."""
    demands: list[AssignedDemand]
    """In the order of the request."""
    facilities: list[FacilityLoad]
    """In the order of the request."""
    greedy: GreedyAssignment
    """For comparison: the paper's heuristic, which moves one demand at a time while that pays."""
    explanation: str
