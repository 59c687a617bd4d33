import contextlib
import math
import random

import pytest

from app.exports import limits
from benchmarks.exports import plain_csv, stray_cell, zipped_blanks
from solvers.common.errors import InvalidInput, TooLarge
from tests.app.exports.files import HEAD, HEADINGS, ORDERS, as_csv, as_xlsx, read, refusal, rows
from tests.app.exports.test_formats import FILES

TOO_LARGE = {
    "bytes": lambda: b"x" * (limits.MAX_BYTES + 1),
    "bytes when unzipped": zipped_blanks,
    "rows": lambda: HEAD + "1,1,1,1\n" * (limits.MAX_ROWS + 1),
    "columns": lambda: HEAD.strip() + ",x" * limits.MAX_COLUMNS + "\n1,1,1,1",
    "cells": lambda: HEAD + "1," * (limits.MAX_CELLS + 1) + "1",
    "characters in a cell": lambda: HEAD + "x" * (limits.MAX_CELL_LENGTH + 1),
    "stray cell": stray_cell,
    "nested": lambda: "[" * 100_000,
}
SCRAPS = [
    *',;\t"\n\r\x00.-:/()[]{}€\ud800٣²',
    "1e999",
    "NaN",
    "Total",
    "31/12/99",
    "9" * 400,
    "24:00",
    "null",
    "\ufeff",
]


@pytest.mark.parametrize("what", TOO_LARGE)
def test_a_file_past_a_limit_is_refused_with_the_limit(what):
    message = refusal(TOO_LARGE[what](), TooLarge).message
    assert what in message and "limit of" in message


def test_a_hundred_thousand_rows_are_all_read():
    export = read(plain_csv(100_000))
    assert (export.totals.orders, export.skipped) == (100_000, [])


def damaged(data, draw):
    data = bytearray(data.encode() if isinstance(data, str) else data)
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(len(data) + 1)
        scrap = draw.choice([draw.choice(SCRAPS).encode(errors="surrogatepass"), draw.randbytes(2), data[at // 2 : at]])
        data[at : at + draw.choice([0, 0, 1, 5])] = scrap
    return bytes(data)


def test_a_damaged_file_is_read_soundly_or_refused():
    draw, texts = random.Random(1), [data for name, data in FILES.items() if "XLSX" not in name]
    still_read = 0
    for data in [*draw.choices(texts, k=1500), *[as_xlsx([HEADINGS, *ORDERS])] * 10]:
        with contextlib.suppress(InvalidInput):
            export = read(damaged(data, draw))
            still_read += 1
            for row in export.rows:
                assert 0 < row.workload < math.inf and 0 <= row.price < math.inf and row.order_date <= row.due_date
            repr(export).encode()
    assert still_read > 500


def test_whatever_its_cells_hold_no_row_goes_missing():
    draw, checked = random.Random(2), 0
    for _ in range(500):
        table = rows()
        for _ in range(3):
            draw.choice(table)[draw.randrange(6)] = "".join(draw.choices(SCRAPS, k=2)).replace("\ud800", "")
        with contextlib.suppress(InvalidInput):
            export = read(as_csv([HEADINGS, *table]))
            checked += 1
            assert len(export.rows) + len(export.skipped) == len(table)
    assert checked > 300
