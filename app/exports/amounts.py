"""Workloads and money as people write them."""

import math
import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import TypeAlias

from app.exports.conventions import Convention, Ways
from app.exports.currencies import is_currency, sign_of
from app.exports.headings import meaning_of
from app.exports.table import Cell, Unreadable, value_text

DECIMAL = Convention("decimal", {".": "a decimal point", ",": "a decimal comma"}, lambda number: f"{number:.15g}")

Amount: TypeAlias = float | Ways | Unreadable | None

_NOT_A_NUMBER = Unreadable("is not a number")
_LONGEST = 60
_ANY_DIGIT = str.maketrans("0123456789", "1" * 10)
_PLAIN = re.compile(r"[0-9]+(?:([.,])(?:[0-9]{1,2}|[0-9]{4,}))?")
_AFFIXED = re.compile(
    r"([-+]?) *((?:[^-+\d.,() ]+\.?)?) *([-+]?) *([.,]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?)"
    r"(?:[.,]-{1,2}|[.,])? *([^-+\d() ]*) *(-?)"
)
_FORMULA = Unreadable("is a formula, not its value")
_UNIT_CODES = {"hur": "hours", "s": "seconds", "nos": "pieces", "pce": "pieces", "pack": "pieces", "packs": "pieces"}
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?(?:h|hrs?|hours?)?", re.IGNORECASE)
_SPELLED = re.compile(r"(?:PT)?(\d+) ?h(?:rs?|ours?)? ?([0-5]?\d) ?(?:m|mins?|minutes?)?()", re.IGNORECASE)
# A spreadsheet shows 36 hours in a clock format as noon on its first day.
_DAY_ZERO = datetime(1899, 12, 31)


def _grammar(mark: str, separator: str) -> re.Pattern[str]:
    """Thousands come in threes, or in the Indian way, 12,34,567."""
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{separator}' ])\d{{3}}(?:(?P=gap)\d{{3}})*|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(rf"(?P<whole>\d*|{grouped})(?:[{mark}](?P<fraction>\d+))?(?P<power>[eE][-+]?\d+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def parse_workload(cell: Cell) -> Amount:
    """A number, perhaps with its unit; hours and minutes become hours."""
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    if isinstance(cell, time):
        cell = datetime.combine(_DAY_ZERO, cell)
    if isinstance(cell, date):
        elapsed = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - _DAY_ZERO
        return elapsed.total_seconds() / 3600 if 0 <= elapsed.days < 59 else Unreadable("is a date, not a number")
    if isinstance(cell, str) and len(cell) <= _LONGEST:
        text = value_text(cell)
        if clock := _CLOCK.fullmatch(text) or _SPELLED.fullmatch(text):
            return int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
    amount, unit = _amount(cell)
    return amount if not unit or unit_named(unit) else _NOT_A_NUMBER


@lru_cache(1024)
def unit_named(text: str) -> str | None:
    """One of the units of time, or `pieces`."""
    meaning = meaning_of(text)
    is_pieces = meaning.has("piece", "quantity", "unit") and len(meaning.terms - {"s"}) == 1
    return _UNIT_CODES.get(text.lower()) or meaning.time_unit or ("pieces" if is_pieces else None)


def unit_in(cell: Cell) -> str | None:
    """The unit that a workload has of its own. `clock` is 1:30, which counts the column's unit or else hours."""
    if not isinstance(cell, str):
        return None if isinstance(cell, int | float) else "hours"
    return _unit_in(cell.translate(_ANY_DIGIT)) if cell.strip("0123456789., ") else None


@lru_cache(1024)
def _unit_in(shape: str) -> str | None:
    if ":" in shape:
        return "hours" if "h" in shape.lower() else "clock"
    return "hours" if _SPELLED.fullmatch(value_text(shape)) else unit_named(_amount(shape)[1])


def parse_share(cell: Cell) -> Amount:
    """The number alone, with or without its percent sign."""
    amount, sign = _amount(cell)
    return amount if sign in ("", "%") else _NOT_A_NUMBER


def parse_number(cell: Cell) -> Amount:
    """Of any of these kinds. A formula counts as one whose value is unknown."""
    for parse in (parse_workload, parse_money, parse_share):
        if not isinstance(amount := parse(cell), Unreadable):
            break
    return math.nan if amount is _FORMULA else amount


def parse_money(cell: Cell) -> Amount:
    amount, sign = _amount(cell)
    return amount if not sign or all(map(is_currency, sign.split())) else _NOT_A_NUMBER


def currency_signs(cell: Cell) -> tuple[str, ...]:
    if not isinstance(cell, str) or not cell.strip("0123456789., "):
        return ()
    return _signs_in(cell.translate(_ANY_DIGIT))


@lru_cache(1024)
def _signs_in(shape: str) -> tuple[str, ...]:
    """A column has many amounts, but few shapes."""
    return tuple(filter(is_currency, _amount(shape)[1].split()))


def _amount(cell: Cell) -> tuple[Amount, str]:
    """The number in a cell, and the words or signs around it."""
    if not isinstance(cell, str):
        return (float(cell) if isinstance(cell, int | float) else _NOT_A_NUMBER), ""
    if plain := _PLAIN.fullmatch(cell):
        return (Ways({plain[1]: float(cell.replace(",", "."))}) if plain[1] else float(cell)), ""
    text = value_text(cell).replace("’", "'").replace("−", "-").replace("–", "-")
    if not text:
        return None, ""
    if text.startswith("="):
        return _FORMULA, ""
    bracketed = text.count("(") == 1 and text.count(")") == 1 and re.search(r"^\D*\(.*\)\D*$", text[:_LONGEST])
    if bracketed:
        text = text.replace("(", "").replace(")", "").strip()
    parts = _AFFIXED.fullmatch(text) if len(text) <= _LONGEST else None
    if not parts:
        return _NOT_A_NUMBER, ""
    sign = -1 if bracketed or "-" in (parts[1], parts[3], parts[6]) else 1
    unit = f"{sign_of(parts[2])} {sign_of(parts[5])}".strip()
    ways = Ways()
    for mark, grammar in _GRAMMARS.items():
        number = grammar.fullmatch(parts[4])
        if number and mark not in number["whole"]:
            whole = "".join(filter(str.isdecimal, number["whole"]))
            ways[mark] = sign * float(f"0{whole}.{number['fraction'] or 0}{number['power'] or ''}")
    if len(ways) == 2 and ways["."] == ways[","]:
        return ways["."], unit
    return ways or _NOT_A_NUMBER, unit
