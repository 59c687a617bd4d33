"""Operations and parts, as they are written in requests."""

from typing import Annotated, Any, Self, TypeAlias

from pydantic import Field, model_validator

from app.shared.distributions import Uncertain
from app.shared.schema import Name, NonNegative, Ordinal, Positive, Schema, Storable
from solvers import routing
from solvers.common.checks import require, within_limit
from solvers.routing.problem import MAX_MACHINES, MAX_SLOTS, MAX_STEPS_IN_LINE

MAX_WAITING = 2500

CentreName: TypeAlias = Annotated[Name, Field(max_length=100)]
Machines: TypeAlias = Annotated[Ordinal, Field(le=MAX_MACHINES)]


class Step(Schema):
    """Work at a work centre, or a wait."""

    name: Name | None = None
    work_centre: CentreName | None = None
    machines: Machines = 1
    """How many of the work centre's machines it may use at once."""
    wait: Annotated[Ordinal, Field(le=MAX_SLOTS)] | None = None
    """For an outside step: the periods, or on a dated calendar working days, that it takes. It needs no capacity."""

    def _require_one_kind(self, times: dict[str, Any], missing: str) -> None:
        require((self.work_centre is None) != (self.wait is None), "work_centre", "give one of work_centre and wait")
        for field, value in times.items():
            require(not (self.wait and value), field, "a wait takes no capacity; leave it out")
        require(self.wait or any(times.values()), next(iter(times)), missing)


class Operation(Step):
    workload: Positive | None = None

    @model_validator(mode="after")
    def _work_or_wait(self) -> Self:
        self._require_one_kind({"workload": self.workload}, "is required at a work centre")
        return self


class ForecastOperation(Step):
    builds = routing.Operation
    workload: Uncertain | None = None

    @model_validator(mode="after")
    def _work_or_wait(self) -> Self:
        self._require_one_kind({"workload": self.workload}, "is required at a work centre, and must be above 0")
        return self


class PartOperation(Step):
    setup: NonNegative = 0
    """Units once for each order line."""
    per_piece: NonNegative = 0

    @model_validator(mode="after")
    def _work_or_wait(self) -> Self:
        times = {"per_piece": self.per_piece, "setup": self.setup}
        self._require_one_kind(times, "give setup, per_piece or both, above 0")
        return self


def require_work(steps: list[Any] | None) -> None:
    require(steps is None or any(step.work_centre for step in steps), "operations", "needs one at a work centre")
    within_limit("operations", sum(step.wait or 0 for step in steps or ()), MAX_WAITING, "days of waiting in all")


class Part(Storable):
    name: Name | None = None
    variable_cost: NonNegative = 0
    """Of one piece."""
    operations: list[PartOperation] = Field(min_length=1, max_length=MAX_STEPS_IN_LINE)
    """In the order in which they run."""

    @model_validator(mode="after")
    def _has_work(self) -> Self:
        require_work(self.operations)
        return self
