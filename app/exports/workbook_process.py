"""The script behind `workbook.py`: a workbook on standard input, its sheets pickled on standard output.

It imports nothing of the project, so that it starts at once.
"""

import contextlib
import io
import json
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

# calamine tells neither what is hidden nor that a formula has no saved value, so these are looked up in the XML.
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^<>]*hidden="(?:1|true)"[^<>]*)>')
_FORMULA = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"([^<>]*)><f[^<>]*(?:/>|>[^<]*</f>)(?:<v>([^<]*)</v>|<v ?/>)?</c>')


class Excess(Exception):
    """The sheet, its size, the limit, and what is counted."""


def _limit_resources(request: dict[str, Any]) -> None:
    # Windows has no such limits, and macOS refuses the last.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (request["MAX_WORKBOOK_SECONDS"],) * 2)
        resource.setrlimit(resource.RLIMIT_AS, (request["MAX_WORKBOOK_MEMORY"],) * 2)


def _sheet_xml(data: bytes, name: str) -> Iterator[bytes]:
    """In pieces that end with a row. Nothing for other formats than XLSX."""
    with contextlib.suppress(KeyError, StopIteration, zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as archive:
        book, links = (
            ElementTree.XML(archive.read(f"xl/{part}")) for part in ("workbook.xml", "_rels/workbook.xml.rels")
        )
        sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(each.get("Target", "") for each in links if each.get("Id") == link)
        with archive.open(target[1:] if target.startswith("/") else f"xl/{target}") as part:
            rest = b""
            while piece := part.read(2**22):
                rows, end, rest = (rest + piece).rpartition(b"row>")
                yield rows + end
            yield rest


def _marks(data: bytes, name: str, most_columns: int) -> tuple[dict[str, Any], list[tuple[int, int]]]:
    """What is hidden, and the line and column of each formula without a value."""
    lines, columns, has_filter = set[int](), set[int](), False
    unsaved, zeros, is_calculated = list[tuple[int, int]](), list[tuple[int, int]](), False
    for xml in _sheet_xml(data, name):
        has_filter |= b"autoFilter " in xml or b"tablePart " in xml
        for tag, attributes in _HIDDEN.findall(xml) if b'hidden="1"' in xml or b'hidden="true"' in xml else ():
            numbers = {key: int(value) for key, value in re.findall(rb'\b(r|min|max)="(\d{1,7})"', attributes)}
            if tag == b"row":
                lines.add(numbers.get(b"r", 0))
            else:
                columns.update(range(numbers.get(b"min", 1) - 1, min(numbers.get(b"max", 0), most_columns)))
        for letters, line, attributes, value in _FORMULA.findall(xml) if b"<f" in xml else ():
            if value == b"0" or not (value or b't="str"' in attributes):
                column = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1
                (zeros if value else unsaved).append((int(line), column))
            else:
                is_calculated = True
    # Some libraries save 0 as the value of every formula.
    marks = {"hidden_lines": lines, "hidden_columns": columns, "has_filter": has_filter}
    return marks, unsaved if is_calculated else unsaved + zeros


def _read(data: bytes, request: dict[str, Any]) -> list[Any]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if request.get("names_only"):
        return workbook.sheet_names
    positions = [request["position"]]
    if request["position"] is None:
        positions = [
            position
            for position, sheet in enumerate(workbook.sheets_metadata)
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
    sheets = []
    cells = characters = 0

    def check(size: int, limit: str, what: str) -> None:
        if size > request[limit]:
            raise Excess(sheet.name, size, request[limit], what)

    for position in positions:
        sheet = workbook.get_sheet_by_index(position)
        top, left = sheet.start or (0, 0)
        cells += sheet.height * (left + sheet.width)
        check(left + sheet.width, "MAX_COLUMNS", "columns")
        check(cells, "MAX_CELLS", "cells")
        rows: list[list[Any]] = []
        lines = []
        for line, row in enumerate(sheet.to_python(), top + 1):
            texts = [cell for cell in row if isinstance(cell, str)]
            joined = "".join(texts)
            characters += len(joined)
            if len(joined) > request["MAX_CELL_LENGTH"]:
                check(max(map(len, texts)), "MAX_CELL_LENGTH", f"characters in a cell on row {line}")
            if len(texts) < len(row) or joined.strip():
                rows.append([""] * left + [str(cell).lower() if isinstance(cell, bool) else cell for cell in row])
                lines.append(line)
        check(characters, "MAX_UNZIPPED_BYTES", "characters")
        marks, unsaved = _marks(data, sheet.name, request["MAX_COLUMNS"])
        by_line = dict(zip(lines, rows, strict=True)) if unsaved else {}
        for line, column in unsaved:
            if line in by_line and column < request["MAX_COLUMNS"]:
                by_line[line] += [""] * (column + 1 - len(by_line[line]))
                by_line[line][column] = request["unsaved_formula"]
        merged = [(first[0] + 1, first[1], last[0] + 1, last[1]) for first, last in sheet.merged_cell_ranges or ()]
        sheets.append({"sheet": sheet.name, "rows": rows, "lines": lines, "merged": merged, **marks})
    return sheets


def main() -> None:
    request = json.loads(sys.argv[1])
    _limit_resources(request)
    reply: tuple[Any, Any]
    try:
        reply = None, _read(sys.stdin.buffer.read(), request)
    except Excess as excess:
        reply = excess.args, None
    pickler = pickle.Pickler(sys.stdout.buffer)
    # Nothing here refers to itself, and remembering every cell would double the time.
    pickler.fast = True
    pickler.dump(reply)


if __name__ == "__main__":
    main()
