"""Time and memory to read 100,000 synthetic orders in each format, and to refuse files past the limits."""

import csv
import io
import json
import random
import resource
import zipfile
from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import openpyxl

from app.exports import limits, read_orders
from benchmarks.measure import measure, table
from solvers.common.errors import TooLarge

ROWS = 100_000
HEADINGS = ["Order No", "Order Date", "Due Date", "Hours", "Amount", "Material Cost", "Status", "Segment"]


def orders(count: int) -> list[list[Any]]:
    draw = random.Random(1)
    rows = []
    for number in range(count):
        day = date(2023, 1, 1) + timedelta(draw.randrange(730))
        due = day + timedelta(draw.randrange(60))
        hours, price = draw.randrange(1, 400) / 4, round(draw.uniform(100, 20_000), 2)
        outcome, segment = draw.choice(["won", "lost"]), draw.choice(["Marine", "Bäckerei"])
        rows.append([f"SO-{number}", day, due, hours, price, round(price / 3, 2), outcome, segment])
    return rows


def plain_csv(count: int = ROWS) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([HEADINGS, *orders(count)])
    return text.getvalue().encode()


def german_csv() -> bytes:
    def euros(amount: float) -> str:
        return f"{amount:,.2f} €".translate(str.maketrans(".,", ",."))

    lines = [";".join(HEADINGS)]
    for index, (name, day, due, hours, price, cost, *rest) in enumerate(orders(ROWS)):
        ordered = datetime(day.year, day.month, day.day) + timedelta(minutes=index % 1440)
        clock = f"{int(hours)}:{int(hours % 1 * 60):02}"
        cells = [name, f"{ordered:%d.%m.%Y %H:%M}", f"{due:%d.%m.%Y}", clock, euros(price), euros(cost), *rest]
        lines.append(";".join(cells))
    return "\r\n".join(lines).encode("cp1252")


def report_csv() -> bytes:
    """Groups of ten rows: a heading, four orders of two lines, and a subtotal, which every other group labels."""
    rows: list[list[Any]] = [[*HEADINGS, "Item"]]
    lines = orders(ROWS * 8 // 10)
    for start in range(0, len(lines), 8):
        group = lines[start : start + 8]
        rows.append([f"Customer {start}", *[""] * 8])
        for first, second in zip(group[::2], group[1::2], strict=True):
            rows += [[*first, "Shaft"], ["", "", "", *second[3:6], "", "", "Flange"]]
        sums = [round(sum(row[column] for row in group), 2) for column in (3, 4, 5)]
        rows.append(["Subtotal" if start % 16 else "", "", "", *sums, "", "", ""])
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def json_objects() -> bytes:
    return json.dumps([dict(zip(HEADINGS, row, strict=True)) for row in orders(ROWS)], default=str).encode()


def xlsx() -> bytes:
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet()
    for row in [HEADINGS, *orders(ROWS)]:
        sheet.append(row)
    return saved(workbook)


def stray_cell() -> bytes:
    workbook = openpyxl.Workbook()
    workbook.active.append(HEADINGS)
    workbook.active["ALL900000"] = 1
    return saved(workbook)


def saved(workbook: openpyxl.Workbook) -> bytes:
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def zipped_blanks() -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * (limits.MAX_UNZIPPED_BYTES + 1))
    return file.getvalue()


FILES: dict[str, Callable[[], bytes]] = {
    "CSV": plain_csv,
    "CSV in cp1252 with times, 1:30 and 1.234,56 €": german_csv,
    "CSV report with group headings, later lines and subtotals": report_csv,
    "XLSX": xlsx,
    "JSON": json_objects,
    "CSV at the limit of rows": partial(plain_csv, limits.MAX_ROWS),
    "CSV past the limit of rows": partial(plain_csv, limits.MAX_ROWS + 100),
    "XLSX too large when unzipped": zipped_blanks,
    "XLSX with a stray cell far away": stray_cell,
    "JSON nested 100,000 deep": lambda: b"[" * 100_000,
}


def read(path: Path) -> tuple[str, float, float]:
    """The result, and the time and memory of the process that reads workbooks."""
    try:
        result = f"{read_orders(path.read_bytes()).totals.orders:,} orders"
    except TooLarge:
        result = "refused"
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return result, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    rows = []
    with TemporaryDirectory() as folder:
        path = Path(folder, "orders")
        for name, make in FILES.items():
            size = measure(lambda make=make: path.write_bytes(make())).result
            measured = measure(partial(read, path))
            result, seconds, megabytes = measured.result
            memory = f"{measured.megabytes:.0f}" + (f", and {megabytes:.0f} for the workbook" if megabytes else "")
            rows.append([name, f"{size / 2**20:.1f}", result, f"{measured.seconds + seconds:.2f}", memory])
    table(["File", "MB", "Result", "Seconds", "Peak MB"], rows)


if __name__ == "__main__":
    main()
