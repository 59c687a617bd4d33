"""What only a workbook can do to an export: merge, hide, convert dates, and keep formulas without values."""

import io
from datetime import date, timedelta

import openpyxl
import pytest

from tests.app.exports.files import read, refusal

HEADINGS = ["Auftrag", "Auftragsdatum", "Liefertermin", "Stunden", "Betrag"]
DAYS = [date(2026, 3, 16), date(2026, 4, 17)]


def workbook(*rows, headings=HEADINGS, merged=(), hidden=(), has_filter=False):
    book, file = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    for row in (headings, *rows):
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    for each in hidden:
        (sheet.row_dimensions if isinstance(each, int) else sheet.column_dimensions)[each].hidden = True
    if has_filter:
        sheet.auto_filter.ref = sheet.dimensions
    book.save(file)
    return file.getvalue()


LINES = [["A1", *DAYS, 4, 500], [None, None, None, 6, 900], ["A2", *DAYS, 1, 100]]
ORDERS = [["A1", *DAYS, 4, 500], ["A2", *DAYS, 6, 900], ["A3", *DAYS, 1, 100]]
FILES = {
    "merged order": (workbook(*LINES, merged=["A2:A3", "B2:B3", "C2:C3"]), 11, 1500, None),
    "merged amount": (workbook(*LINES, merged=["A2:A3", "B2:B3", "C2:C3", "E2:E3"]), 11, 600, None),
    "merged dates": (workbook(*ORDERS, merged=["B2:B4", "C2:C3"]), 11, 1500, None),
    "merged total": (workbook(*ORDERS, ["Summe", None, None, 11, 1500], merged=["A5:C5"]), 11, 1500, None),
    "filtered": (workbook(*ORDERS, hidden=[3], has_filter=True), 5, 600, "hidden"),
    "hidden by hand": (workbook(*ORDERS, hidden=[3]), 11, 1500, "hidden"),
    "hidden column": (workbook(*ORDERS, hidden=["E"]), 11, 1500, "hidden"),
    "formulas in the total": (workbook(*ORDERS, ["Summe", None, None, "=SUM(D2:D4)", "=SUM(E2:E4)"]), 11, 1500, None),
    "durations": (workbook(["A1", *DAYS, timedelta(hours=26, minutes=30), 500]), 26.5, 500, None),
}


@pytest.mark.parametrize(("data", "hours", "price", "warning"), FILES.values(), ids=FILES)
def test_a_workbook_is_read_as_it_is_seen(data, hours, price, warning):
    export = read(data)
    assert (export.totals.workload, export.totals.price) == (hours, price)
    assert warning in export.warnings[0] if warning else not export.warnings


@pytest.mark.parametrize("row", [["A1", *DAYS, "=2*2", 500], ["A1", DAYS[0], "=B2+14", 4, 500]])
def test_a_formula_without_a_value_is_refused(row):
    assert "formula without a saved value" in str(refusal(workbook(row, *ORDERS[1:])))


def test_dates_that_a_spreadsheet_half_converted_are_refused_until_repaired():
    data = workbook(["A1", date(2026, 2, 3), "03/27/2026", 4, 500], ["A2", "03/16/2026", date(2026, 9, 4), 6, 900])
    assert "swapped_dates" in str(refusal(data))
    first, second = read(data, swapped_dates="repair").rows
    assert (first.order_date, second.due_date) == (date(2026, 3, 2), date(2026, 4, 9))
