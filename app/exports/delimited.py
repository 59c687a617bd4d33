"""CSV, with any usual separator."""

import contextlib
import csv
import io
import re
from collections import Counter
from itertools import islice

from app.exports import limits
from app.exports.header import best_header
from app.exports.options import ReadOptions
from app.exports.table import Table
from solvers.common.checks import within_limit
from solvers.common.errors import InvalidInput, TooLarge

_DELIMITERS = ",;\t|"
_EXCEL_HINT = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_LENGTH = 100_000


def read_delimited(text: str, options: ReadOptions) -> Table:
    hint = _EXCEL_HINT.match(text)
    if hint:
        text = text[hint.end() :]
    text = text.replace("\r\r\n", "\r\n")
    delimiter = options.delimiter or (hint[1] if hint else _detect_delimiter(text[:_SAMPLE_LENGTH], options))
    # Spreadsheets can save a million empty rows after the last full one.
    text = text.rstrip("\r\n") if len(text) - len(kept := text.rstrip(f"\r\n{delimiter}")) < 1000 else kept
    breaks = max(text.count("\n"), text.count("\r"))
    within_limit("file", breaks, 4 * limits.MAX_ROWS, "lines", limits.SPLIT_IT)
    within_limit("file", text.count(delimiter), limits.MAX_CELLS, "cells", limits.SPLIT_IT)
    return _split(text, delimiter, strict=True) or _split(text, delimiter, strict=False) or Table("csv", [], [])


def _detect_delimiter(sample: str, options: ReadOptions) -> str:
    """The one that reveals most known headings, or else gives most rows of one width."""

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows: list[list[str]] = []
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
        with contextlib.suppress(csv.Error):
            rows.extend(islice(filter(any, reader), limits.HEADER_SEARCH_ROWS))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, count = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
        return best_header(rows, options)[1] if widths else 0, count, width

    return max(_DELIMITERS, key=merit)


def _split(text: str, delimiter: str, strict: bool) -> Table | None:
    """The rows, or None if `strict` and a quotation mark is out of place.

    Stray marks are forgiven only where no cell spans lines, since an unclosed one swallows the rows that follow.
    """
    table = Table("csv", [], [], delimiter=delimiter)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for row in reader:
            joined = "".join(row)
            if reader.line_num > line and (not strict or _holds_a_row(row, delimiter)):
                raise InvalidInput(
                    "file",
                    f"the quoted cell on line {line} runs on to line {reader.line_num} and may hide rows; "
                    "close or remove the stray quotation mark",
                )
            if len(joined) > limits.MAX_CELL_LENGTH:
                what = f"characters in a cell on line {line}"
                within_limit("file", max(map(len, row)), limits.MAX_CELL_LENGTH, what)
            if joined.strip():
                table.rows.append(row)
                table.lines.append(line)
                if len(table.rows) > limits.MAX_ROWS + limits.HEADER_SEARCH_ROWS:
                    raise TooLarge("file", f"has more than the limit of {limits.MAX_ROWS:,} rows; {limits.SPLIT_IT}")
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            return None
        raise TooLarge(
            "file",
            f"a cell on line {line} is past the limit of {limits.MAX_CELL_LENGTH:,} characters; "
            "look for a quotation mark that is never closed",
        ) from None
    return table


def _holds_a_row(row: list[str], delimiter: str) -> bool:
    """Whether a cell that spans lines has a whole row's separators in it, and the digits of dates and amounts."""
    return any(
        ("\n" in cell or "\r" in cell)
        and cell.count(delimiter) >= len(row) - 1 > 1
        and len(re.findall(rf"\d{re.escape(delimiter)}\d", cell)) > 1
        for cell in row
    )
