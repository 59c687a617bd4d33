"""What a user can say about a file, where its content does not say enough."""

import codecs
import json
import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, ValidationError, field_validator

from app.exports.export import Status
from app.exports.table import shown
from app.shared.schema import Schema
from solvers.common.checks import nearest, require, within_limit
from solvers.common.errors import InvalidInput

FIELDS = (
    "order_id",
    "order_date",
    "order_time",
    "due_date",
    "workload",
    "price",
    "variable_cost",
    "outcome",
    "segment",
    "currency",
    "work_centre",
    "operation",
    "sequence",
    "wait",
    "line",
    "customer",
    "description",
    "quantity",
    "unit_price",
    "hourly_rate",
    "unit_cost",
    "price_unit",
    "discount",
    "tax",
    "per_piece",
    "setup",
    "workload_unit",
    "remaining",
    "done",
    "open_quantity",
    "delivered",
    "percent_done",
    "delivery_status",
    "document_type",
    "finished",
    "cancelled",
)
MAX_OPTION_LENGTH = 20_000

Text: TypeAlias = Annotated[str, Field(max_length=500)]

_EXAMPLES = {"columns": "workload:Hours", "where": "Plant:North", "outcomes": "Booked:won"}
_SPELLINGS = {
    "delimiter": {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "},
    "decimal": {"comma": ",", "point": ".", "dot": ".", "period": "."},
    "date_order": {"day_first": "dmy", "month_first": "mdy", "year_first": "ymd"},
    "workload_unit": {"hour": "hours", "h": "hours", "minute": "minutes", "min": "minutes", "day": "days"},
}
# Python lists these among its codecs, but no file is saved in them.
_NOT_ENCODINGS = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape", "utf-7"}


class ReadOptions(Schema):
    """How to read an order file. Whatever is left out is detected."""

    columns: dict[Text, Text] = Field(default_factory=dict, max_length=50)
    """Our field to the file's heading, such as `workload:Packs`. `#3` is the third column; an empty heading is none."""
    where: dict[Text, Text | Annotated[list[Text], Field(max_length=1000)]] = Field(default_factory=dict, max_length=20)
    """Reads only the rows with this value, or one of these values, under each heading, such as `Plant:North`."""
    outcomes: dict[Text, Status] = Field(default_factory=dict, max_length=100)
    """What the file's own status words mean, such as `Booked:won` or `C:finished`. A quote is `won`, `lost`,
    `declined` or a `draft`; an order is `open`, `finished` or `cancelled`."""
    encoding: Text | None = None
    """Of a text file without a byte-order mark, such as `cp1250`."""
    delimiter: Annotated[str, Field(pattern=r'^[^"\r\n\x00\w]$')] | None = None
    """The character between cells, or `comma`, `semicolon`, `tab` or `pipe`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark; also `point` or `comma`."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Whether the day, the month or the year comes first in a date such as 01/02/03."""
    currency: Text | None = None
    """Reads only the rows in this currency, such as `EUR`, from a file that mixes several."""
    sheet: Text | None = None
    """The name or number of the sheet in a workbook, or the key of the list in a JSON object."""
    workload_unit: Literal["hours", "minutes", "seconds", "days"] | None = None
    """The unit of the file's workloads, where a cell names none. They are converted to the resource's."""
    hours_per_day: Annotated[float, Field(gt=0, le=24, strict=False)] | None = None
    """How many hours a day of work has, for workloads in days."""
    money_scale: Annotated[float, Field(ge=1e-6, le=1e9, strict=False)] | None = None
    """What prices and costs are multiplied by, such as 1000 for amounts in thousands."""
    once_per_order: Literal["price", "workload", "both", "none"] | None = None
    """Which values are the whole order's and repeated on each of its rows, and so count once."""
    day_numbers: Literal["excel", "julian"] | None = None
    """Whether a date such as 26061 is a spreadsheet's day number, or the 61st day of 2026."""
    swapped_dates: Literal["repair", "keep"] | None = None
    """For a file in which a spreadsheet has converted some dates, and swapped their day and month."""
    hidden_rows: Literal["read", "skip"] | None = None
    """Whether a workbook's hidden rows count."""

    @field_validator("delimiter", "decimal", "date_order", "workload_unit", mode="before")
    @classmethod
    def _respell(cls, value: Any, info: Any) -> Any:
        if not isinstance(value, str):
            return value
        return _SPELLINGS[info.field_name].get(value.lower().replace("-", "_"), value.lower())

    @field_validator("where", "sheet", mode="before")
    @classmethod
    def _numbers_as_text(cls, value: Any) -> Any:
        def text(item: Any) -> Any:
            return json.dumps(item) if isinstance(item, int | float) else item

        if isinstance(value, dict):
            return {key: list(map(text, item)) if isinstance(item, list) else text(item) for key, item in value.items()}
        return text(value)

    @field_validator("columns")
    @classmethod
    def _known_fields(cls, columns: dict[str, str]) -> dict[str, str]:
        for field in columns:
            require(
                field in FIELDS,
                "",
                f"{shown(field)} is not one of our fields, which come first, as in workload:Hours; "
                + nearest(field, list(FIELDS)),
            )
        return columns

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        if encoding is None:
            return None
        try:
            name = codecs.lookup(encoding).name
            "a".encode(name)
        except (LookupError, ValueError):
            name = "undefined"
        require(name not in _NOT_ENCODINGS, "", f"{shown(encoding)} is not a known encoding, such as utf-8 or cp1252")
        return name

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[str, str]]) -> Self:
        """Options from query parameters, form fields or flags. Empty ones are ignored, unknown ones refused.

        `columns`, `where` and `outcomes` may be repeated, and written `columns=workload:packs,price:value`,
        `columns.workload=packs` or `columns={"workload": "packs"}`.
        """
        given: dict[str, Any] = {option: {} for option in _EXAMPLES}
        for key, text in pairs:
            within_limit(key[:100], len(text), MAX_OPTION_LENGTH, "characters")
            option, dot, name = key.partition(".")
            if option not in _EXAMPLES:
                if text:
                    _set_once(given, key, text, key)
                continue
            for entry, value in [(name, text)] if dot else _entries(option, text):
                if option == "where":
                    given[option].setdefault(entry, []).extend(value if isinstance(value, list) else [value])
                else:
                    _set_once(given[option], entry, value, f"{option}.{entry}")
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            fault = error.errors()[-1]
            path = ".".join(map(str, fault["loc"][:2]))
            cause = fault.get("ctx", {}).get("error")
            if isinstance(cause, InvalidInput):
                raise cause.within(path) from None
            wanted = "must be one character, or comma, semicolon, tab or pipe" if path == "delimiter" else fault["msg"]
            raise InvalidInput(path, f"{wanted.replace('Input should', 'must')}, got {shown(fault['input'])}") from None


def _set_once(given: dict[str, Any], key: str, value: Any, field: str) -> None:
    if given.setdefault(key, value) != value:
        raise InvalidInput(field[:100], f"is given twice, as {shown(given[key])} and {shown(value)}")


def _entries(option: str, text: str) -> list[tuple[str, Any]]:
    advice = f"must be written like {_EXAMPLES[option]} or as a JSON object, got {shown(text)}"
    if not text.strip():
        return []
    if text.lstrip().startswith("{"):
        try:
            return list(json.loads(text).items())
        except (ValueError, RecursionError):
            raise InvalidInput(option, advice) from None
    entries: list[tuple[str, str]] = []
    for piece in text.strip(", ").split(","):
        name, *value = re.split(":" if ":" in piece else "=", piece, maxsplit=1)
        if value:
            entries.append((name.strip(), value[0].strip()))
            continue
        require(entries, option, advice)
        name, last = entries[-1]
        # `Plant:North,South` lists two values, while the comma in `Customer:Acme, Inc.` is part of one.
        if option == "where" and not piece.startswith(" "):
            entries.append((name, piece))
        else:
            entries[-1] = (name, f"{last},{piece}")
    return entries
