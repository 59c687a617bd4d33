"""Distributions as they are written in requests."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Discriminator, Field, Tag

from app.shared.schema import MAX_LIST, NonNegative, Number, Schema, Share
from solvers.common import distributions


class _Kind(Schema):
    service_fields = frozenset({"kind"})


class Discrete(_Kind):
    builds = distributions.Discrete
    kind: Literal["discrete"]
    values: list[Number] = Field(min_length=1, max_length=MAX_LIST)
    probabilities: list[Share] = Field(min_length=1, max_length=MAX_LIST)


class Uniform(_Kind):
    builds = distributions.Uniform
    kind: Literal["uniform"]
    low: Number
    high: Number


class Poisson(_Kind):
    builds = distributions.Poisson
    kind: Literal["poisson"]
    mean: NonNegative


class MeanAndSpread(_Kind):
    """`mean` and `std` describe the distribution before it is cut to `low` and `high`."""

    kind: Literal["normal", "gamma", "lognormal"]
    mean: Number
    std: NonNegative
    low: Number | None = None
    high: Number | None = None

    def build(self) -> distributions.Distribution:
        return _FAMILIES[self.kind](self.mean, self.std, self.low, self.high)


_FAMILIES: dict[str, Any] = {
    "normal": distributions.Normal,
    "gamma": distributions.Gamma,
    "lognormal": distributions.Lognormal,
}


def _kind(value: Any) -> str:
    if not isinstance(value, dict | Schema):
        return "<number>"
    kind = str(value.get("kind") if isinstance(value, dict) else getattr(value, "kind", None))
    return "<spread>" if kind in _FAMILIES else f"<{kind}>"


Uncertain: TypeAlias = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[Discrete, Tag("<discrete>")]
    | Annotated[Uniform, Tag("<uniform>")]
    | Annotated[Poisson, Tag("<poisson>")]
    | Annotated[MeanAndSpread, Tag("<spread>")],
    Discriminator(
        _kind,
        custom_error_type="distribution",
        custom_error_message="must be a number, or have a kind: discrete, uniform, poisson, normal, gamma or lognormal",
    ),
]
