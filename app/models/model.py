"""What the service needs to know about a stateless model."""

from dataclasses import dataclass
from types import ModuleType
from typing import Annotated

from pydantic import Field

from app.shared.schema import Schema


class ModelRequest(Schema):
    service_fields = frozenset({"time_limit", "sweep"})

    time_limit: Annotated[float, Field(strict=True, gt=0, le=600)] = 30
    """Seconds after which a search returns the best that it has found."""


@dataclass(frozen=True)
class Model:
    path: str
    """The route, whose last part also names the file in `examples/`."""
    summary: str
    request: type[ModelRequest]
    answer: type
    """The dataclass that the solver returns, sent as it is."""
    solver: ModuleType
    """A package with `solve(problem, watch)`, `warm_up()` and `VERSION`."""

    @property
    def name(self) -> str:
        return self.path.rsplit("/", 1)[1]
