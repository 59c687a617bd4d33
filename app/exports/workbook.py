"""Spreadsheets, read by calamine in a process of its own.

A small file can make calamine ask for gigabytes, and a failed allocation ends the whole process without an exception.
"""

import io
import json
import pickle
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from app.exports import limits
from app.exports.currencies import in_number_format
from app.exports.options import ReadOptions
from app.exports.table import UNSAVED_FORMULA, Table, chosen_sheet, listed, shown
from solvers.common.checks import require, within_limit
from solvers.common.errors import InvalidInput, TooLarge

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MAIN_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_MAX_PARTS = 10_000
_DECLARED_RANGE = re.compile(rb'dimension ref="([A-Z]{1,3}\d{1,9}:([A-Z]{1,3})(\d{1,9}))"')
_DAMAGED = "is a damaged or password-protected workbook; open it and save it again as XLSX or CSV"
_TRIM_IT = "copy the orders alone to a new workbook"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(data: bytes, options: ReadOptions) -> list[Table]:
    """A table for the chosen sheet, or for each visible one."""
    kind, warnings = _inspect_archive(data) if data.startswith(_ZIP) else ("xls", [])
    position = None if options.sheet is None else chosen_sheet(_ask(data, names_only=True), options.sheet)
    sheets = _ask(data, position=position, unsaved_formula=UNSAVED_FORMULA)
    return [Table(kind, warnings=list(warnings), **sheet) for sheet in sheets]


def _inspect_archive(data: bytes) -> tuple[str, list[str]]:
    """The kind of workbook and warnings about it; refuses what its directory shows to be too large."""
    within_limit("file", data.count(b"PK\x01\x02"), _MAX_PARTS, "zipped parts", _TRIM_IT)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {part.filename.lower().replace("\\", "/"): part for part in archive.infolist()}
            size = sum(part.file_size for part in archive.infolist())
            within_limit("file", size, limits.MAX_UNZIPPED_BYTES, "bytes when unzipped", limits.SPLIT_IT)
            kinds = [kind for name, kind in _MAIN_PARTS.items() if name in parts]
            require(
                kinds, "file", f"is a ZIP archive of {listed(list(parts), 3)}, not a workbook; send the file itself"
            )
            # Python unpacks other methods without a bound on memory, and no spreadsheet uses them.
            methods = {part.compress_type for part in parts.values()}
            require(methods <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}, "file", _DAMAGED)
            warnings = []
            for name, part in parts.items():
                if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                    with archive.open(part) as sheet:
                        _check_declared_range(sheet.read(4096))
                elif name == "xl/styles.xml":
                    with archive.open(part) as styles:
                        warnings = _currency_formats(styles.read(2**20).decode(errors="replace"))
            return kinds[0], warnings
    except InvalidInput:
        raise
    except Exception:  # zipfile reports damage through a dozen unrelated classes.
        raise InvalidInput("file", _DAMAGED) from None


def _check_declared_range(start: bytes) -> None:
    if declared := _DECLARED_RANGE.search(start):
        width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(declared[2])))
        what = f"cells in the range {declared[1].decode()} that a sheet declares"
        within_limit("file", width * int(declared[3]), limits.MAX_DECLARED_CELLS, what, _TRIM_IT)


def _currency_formats(styles: str) -> list[str]:
    """calamine gives a cell's number without its format, so a mix of currencies shows only in the list of formats."""
    used = set(re.findall(r'numFmtId="(\d+)"', styles.partition("<cellXfs")[2].partition("</cellXfs")[0]))
    codes = re.findall(r'<numFmt numFmtId="(\d+)" formatCode="([^"<]{0,300})"', styles)
    found = sorted({currency for number, code in codes if number in used and (currency := in_number_format(code))})
    if len(found) < 2:
        return []
    return [f"Cells are formatted in several currencies, {listed(found)}. Nothing is converted: check the prices."]


def _ask(data: bytes, **request: Any) -> Any:
    request |= {name: getattr(limits, name) for name in dir(limits) if name.startswith("MAX_")}
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), json.dumps(request)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=limits.MAX_WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise TooLarge("file", f"takes more than {limits.MAX_WORKBOOK_SECONDS} s to read; save it as CSV") from None
    if done.returncode == 1 and b"ImportError" in done.stderr.replace(b"ModuleNotFound", b"Import"):
        raise RuntimeError(done.stderr.decode(errors="replace"))
    if done.returncode and re.search(b"memory allocation|MemoryError|capacity overflow|limit exceeded", done.stderr):
        raise TooLarge(
            "file",
            f"needs more than the limit of {limits.MAX_WORKBOOK_MEMORY // 2**20} MB to read, "
            f"as when a stray cell lies far from the rest; {_TRIM_IT}",
        )
    require(done.returncode == 0, "file", _DAMAGED)
    excess, answer = pickle.loads(done.stdout)
    if excess:
        sheet, size, limit, what = excess
        within_limit("file", size, limit, f"{what} in sheet {shown(sheet)}", f"set `sheet` to another, or {_TRIM_IT}")
    return answer
