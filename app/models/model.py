"""What the service needs to know about a stateless model."""

from dataclasses import dataclass, fields
from types import ModuleType
from typing import Annotated, Any

from pydantic import Field

from app.shared.gaps import relative_gap
from app.shared.schema import Schema

MAX_SWEEP_VALUES = 100


class Sweep(Schema):
    input: Annotated[str, Field(min_length=1, max_length=200)]
    """A dotted path into the request. In a list, a position counts from 0, and `*` means every entry."""
    values: list[Any] = Field(min_length=1, max_length=MAX_SWEEP_VALUES)


class ModelRequest(Schema):
    service_fields = frozenset({"time_limit", "sweep"})

    time_limit: Annotated[float, Field(strict=True, gt=0, le=600)] = 30
    """Seconds after which a search returns the best that it has found."""
    sweep: Sweep | None = None
    """Solve once for each value of one input. `time_limit` applies to each."""


@dataclass(frozen=True)
class Model:
    path: str
    """The route, whose last part also names the file in `examples/`."""
    summary: str
    request: type[ModelRequest]
    answer: type
    """The dataclass that the solver returns. It is sent with `relative_gap` added."""
    solver: ModuleType
    """A package with `solve(problem, watch)`, `warm_up()` and `VERSION`."""
    objective: str
    """The field of the answer that its `bound` is about."""

    @property
    def name(self) -> str:
        return self.path.rsplit("/", 1)[1]

    def shown(self, answer: Any) -> dict[str, Any]:
        shared = relative_gap(getattr(answer, self.objective), answer.bound)
        return {field.name: getattr(answer, field.name) for field in fields(answer)} | {"relative_gap": shared}
