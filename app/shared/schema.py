"""The base of every request body, and the field types that they share."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, TypeAlias

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PlainSerializer,
    StrictBool,
    Tag,
    model_validator,
)

from solvers.common.checks import nearest
from solvers.common.errors import InvalidInput

LARGEST = 1e12
MAX_LIST = 10_000
ID_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"
NAME_PATTERN = r"^[^\x00-\x1f\x7f]+$"


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _shape(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<number>"


Number: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LARGEST, le=LARGEST)]
NonNegative: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST)]
Positive: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1 / LARGEST, le=LARGEST)]
Share: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]
Whole: TypeAlias = Annotated[int, Field(strict=True, ge=-(10**9), le=10**9), BeforeValidator(_whole)]
Count: TypeAlias = Annotated[int, Field(strict=True, ge=0, le=10**9), BeforeValidator(_whole)]
Ordinal: TypeAlias = Annotated[int, Field(strict=True, ge=1, le=10**9), BeforeValidator(_whole)]
Flag: TypeAlias = StrictBool
Name: TypeAlias = Annotated[str, Field(min_length=1, max_length=200, pattern=NAME_PATTERN)]
# Union tags stand in angle brackets, which is how error paths know to leave them out.
PerPeriod: TypeAlias = Annotated[
    Annotated[NonNegative, Tag("<number>")] | Annotated[list[NonNegative], Field(max_length=MAX_LIST), Tag("<list>")],
    Discriminator(_shape),
    PlainSerializer(lambda value: value),
]


class Schema(BaseModel):
    """A request body, or a part of one. The string under a field is its description in OpenAPI."""

    model_config = ConfigDict(
        extra="forbid", use_attribute_docstrings=True, serialize_by_alias=True, validate_default=True
    )

    builds: ClassVar[Callable[..., Any]]
    """The solver's dataclass that has the same fields."""
    service_fields: ClassVar[frozenset[str]] = frozenset()
    """Fields that are not passed on to it."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_fields(cls, data: Any) -> Any:
        if isinstance(data, dict) and not data.keys() <= cls.__pydantic_fields__.keys():
            known = [field.alias or name for name, field in cls.__pydantic_fields__.items()]
            for name in data:
                if name not in known:
                    raise InvalidInput(printable(name), f"is not a known field; {nearest(str(name), known)}")
        return data

    def build(self) -> Any:
        """The solver's input. Its own checks run here, and their errors get the field's whole path."""
        names = [name for name in type(self).model_fields if name not in self.service_fields]
        return type(self).builds(**{name: built(name, getattr(self, name)) for name in names})


class Storable(Schema):
    """Something that GET returns with further fields. PUT ignores those, so the one's answer is the other's body."""

    read_only: ClassVar[tuple[str, ...]] = ("id", "revision", "policy")

    @model_validator(mode="before")
    @classmethod
    def _drop_read_only_fields(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {name: value for name, value in data.items() if name not in cls.read_only}


def built(field: str, value: Any) -> Any:
    """A field's value as solvers take it: schemas become dataclasses, and lists tuples."""
    try:
        if isinstance(value, Schema):
            return value.build()
        if isinstance(value, list):
            return tuple(built(str(index), item) for index, item in enumerate(value))
        return value
    except InvalidInput as error:
        raise error.within(field) from None


def printable(text: object) -> str:
    """JSON can carry half of a surrogate pair, which cannot be written out again."""
    return str(text)[:100].encode(errors="replace").decode()
