"""Deciding, from a whole column, between ways to read its cells: the decimal mark, or the order of a date's parts.

A cell that can be read in only some of the ways is evidence. A column is read in a way that fits all its evidence.
Where several fit and differ, the rows filtered out and then the file's other columns of that kind may settle it.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from app.exports.table import Cell, Column, Unreadable
from solvers.common.errors import InvalidInput


class Ways(dict[str, Any]):
    """What a cell means under each convention that fits it, where that matters."""


@dataclass(frozen=True)
class Convention:
    option: str
    names: Mapping[str, str]
    """Each value of the option, and how to say it after "written with"."""
    show: Callable[[Any], str]


@dataclass
class Parsed:
    column: Column
    parse: Callable[[Cell], Any]
    values: dict[Cell, Any]
    """For each distinct cell: its value, None if it is blank, `Unreadable`, or `Ways`."""

    @classmethod
    def of(cls, column: Column, parse: Callable[[Cell], Any]) -> "Parsed":
        return cls(column, parse, {cell: parse(cell) for cell in dict.fromkeys(column.cells)})

    def by_row(self) -> list[Any]:
        return list(map(self.values.__getitem__, self.column.cells))


def settle(convention: Convention, columns: list[Parsed], given: str | None, warnings: list[str]) -> str | None:
    """Replace all `Ways` in the columns by one value each, and return the convention used."""
    fitting = [{given} if given else _fitting(convention, parsed) for parsed in columns]
    used = set()
    for parsed, own in zip(columns, fitting, strict=True):
        open_cells = {cell: ways for cell, ways in parsed.values.items() if isinstance(ways, Ways)}
        if not open_cells:
            continue
        if _first_doubt(open_cells, own) is not None:
            own = _narrowed(own, map(parsed.parse, set(parsed.column.others)))
        if (doubt := _first_doubt(open_cells, own)) is not None:
            shared = own.intersection(*fitting)
            if not shared or _first_doubt(open_cells, shared) is not None:
                raise _ambiguous(convention, parsed.column.cite(doubt), open_cells[doubt], own)
            own = shared
            warnings.append(
                f"Values such as {parsed.column.cite(doubt)} were read with {convention.names[min(own)]}, "
                f"like the other columns. Set `{convention.option}` if that is wrong."
            )
        way = min(own)
        used.add(way)
        misfit = Unreadable(f"is not written with {convention.names[way]}")
        parsed.values.update((cell, ways.get(way, misfit)) for cell, ways in open_cells.items())
    return "mixed" if len(used) > 1 else next(iter(used), given)


def _fitting(convention: Convention, parsed: Parsed) -> set[str]:
    fitting = set(convention.names)
    witness: Cell = ""
    for cell, ways in parsed.values.items():
        if isinstance(ways, Ways) and not fitting <= ways.keys():
            if fitting.isdisjoint(ways):
                one, other = min(fitting), min(ways)
                raise InvalidInput(
                    convention.option,
                    f"{parsed.column.cite(witness)} is written with {convention.names[one]}, but "
                    f"{parsed.column.cite(cell)} with {convention.names[other]}. Correct the file, or set "
                    f"`{convention.option}` to {one!r} or {other!r} to skip the rows that differ",
                )
            fitting, witness = fitting & ways.keys(), cell
    return fitting


def _narrowed(fitting: set[str], values: Iterable[Any]) -> set[str]:
    return fitting.intersection(*{tuple(ways) for ways in values if isinstance(ways, Ways)}) or fitting


def _first_doubt(cells: Mapping[Cell, Ways], fitting: set[str]) -> Cell | None:
    if len(fitting) == 1:
        return None
    return next((cell for cell, ways in cells.items() if len({ways[way] for way in fitting}) > 1), None)


def _ambiguous(convention: Convention, place: str, ways: Ways, fitting: set[str]) -> InvalidInput:
    meanings = " or ".join(f"{way!r} for {convention.show(ways[way])}" for way in sorted(fitting))
    return InvalidInput(
        convention.option,
        f"{place} is ambiguous, and no other value settles it. Set `{convention.option}` to {meanings}",
    )
