"""The same four orders, saved in the ways that people save them."""

import csv
import io
from datetime import date

import openpyxl
import pytest

from app.exports import ReadOptions, read_orders
from solvers.common.errors import InvalidInput

HEADINGS = ["Order No", "Order Date", "Due Date", "Hours", "Amount", "Segment"]
ORDERS = [
    ["A-1", date(2024, 1, 5), date(2024, 2, 16), 13.75, 1250.5, "Bäckerei"],
    ["A-2", date(2024, 1, 23), date(2024, 3, 1), 1.5, 310.0, "Marine, coastal"],
    ["A-3", date(2024, 2, 2), date(2024, 2, 2), 40.0, 1234567.89, "Café"],
    ["A-4", date(2024, 12, 31), date(2025, 1, 14), 0.25, 99.99, "Marine"],
]
HEAD = "Order Date,Due Date,Hours,Amount\n"


def rows(day=str, hours=str, money=str):
    return [
        [name, day(first), day(due), hours(work), money(price), rest] for name, first, due, work, price, rest in ORDERS
    ]


def as_csv(table, delimiter=",", encoding="utf-8", newline="\r\n", **style):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=newline, **style).writerows(table)
    return text.getvalue().encode(encoding)


def as_xlsx(*tables):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for number, table in enumerate(tables, 1):
        sheet = workbook.create_sheet(f"Sheet{number}")
        for row in table:
            sheet.append(row)
    workbook.save(file)
    return file.getvalue()


def read(data, **options):
    return read_orders(data.encode() if isinstance(data, str) else data, ReadOptions(**options))


def refusal(data, kind=InvalidInput, **options):
    with pytest.raises(kind) as caught:
        read(data, **options)
    return caught.value
