"""The script behind `workbook.py`: a workbook on standard input, its sheets pickled on standard output.

It imports nothing of the project, so that it starts at once.
"""

import contextlib
import io
import json
import pickle
import sys
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


class Excess(Exception):
    """The sheet, its size, the limit, and what is counted."""


def _limit_resources(request: dict[str, Any]) -> None:
    # Windows has no such limits, and macOS refuses the last.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (request["MAX_WORKBOOK_SECONDS"],) * 2)
        resource.setrlimit(resource.RLIMIT_AS, (request["MAX_WORKBOOK_MEMORY"],) * 2)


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
        sheets.append((sheet.name, rows, lines))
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
