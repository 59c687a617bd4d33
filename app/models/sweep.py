"""One request solved for each of several values of one input."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from app.models.model import ModelRequest
from app.shared.broker import LONGEST_JOB_SECONDS
from app.shared.problems import fault
from solvers.common.checks import require, within_limit
from solvers.common.errors import InvalidInput
from solvers.common.proof import Method

MAX_BYTES = 16 << 20

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class SweepPoint(Generic[Answer]):
    value: Any
    result: Answer


@dataclass(frozen=True)
class SweepAnswer(Generic[Answer]):
    input: str
    method: Method
    """`exact` if every result is."""
    results: list[SweepPoint[Answer]]


def problems(request: ModelRequest) -> Iterator[Any]:
    """The solver's problem for each value, or just the one if there is no sweep."""
    sweep = request.sweep
    if sweep is None:
        yield request.build()
        return
    text, path = request.model_dump_json(exclude_unset=True, exclude={"sweep"}), sweep.input.split(".")
    require(path[0] not in request.service_fields, "sweep.input", f"{path[0]} is not an input of the model")
    count = len(sweep.values)
    seconds = "seconds (values times time_limit)"
    within_limit("sweep.values", count * request.time_limit, LONGEST_JOB_SECONDS, seconds, "lower time_limit")
    within_limit("sweep.values", count * len(text), MAX_BYTES, "bytes (values times the request)", "send fewer")
    for index, value in enumerate(sweep.values):
        body = json.loads(text)
        _put(body, path, value, sweep.input)
        try:
            yield type(request).model_validate(body).build()
        except ValidationError as error:
            first = fault(error.errors()[0])
            field = "sweep.input" if "not a known field" in first.message else f"sweep.values.{index}"
            raise InvalidInput(field, f"{first.field}: {first.message}") from None
        except InvalidInput as error:
            raise type(error)(f"sweep.values.{index}", str(error)) from None


def _put(holder: Any, path: list[str], value: Any, whole: str) -> None:
    name, rest = path[0], path[1:]
    keys: Any = [name]
    if isinstance(holder, list):
        keys = [index for index in range(len(holder)) if name in ("*", str(index))]
        require(keys, "sweep.input", f"in {whole!r}, {name!r} must be * or a position below {len(holder)}")
    else:
        require(isinstance(holder, dict), "sweep.input", f"in {whole!r}, what comes before {name!r} has no parts")
        holder.setdefault(name, {})
    for key in keys:
        if rest:
            _put(holder[key], rest, value, whole)
        else:
            holder[key] = value
