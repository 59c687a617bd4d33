"""The one measure of the distance to a bound that all models share. Each has also a `gap` of its own making."""

from typing import Annotated, TypeAlias

from pydantic import Field

DESCRIPTION = (
    "The distance between the profit, margin or cost and its `bound`, as a share of the larger of the two in size. "
    "It means the same in every model. Null without a bound."
)
RelativeGap: TypeAlias = Annotated[float | None, Field(description=DESCRIPTION)]


def relative_gap(value: float, bound: float | None) -> float | None:
    if bound is None:
        return None
    return abs(bound - value) / max(abs(bound), abs(value)) if bound != value else 0.0
