import csv
import json
from datetime import date, datetime, time, timedelta

import pytest

from app.exports import ExportTotals
from tests.app.exports.files import HEAD, HEADINGS, ORDERS, as_csv, as_xlsx, read, rows

CLEAN = [HEADINGS, *rows()]
TOTALS = ExportTotals(4, 55.5, 1236228.38, date(2024, 1, 5), date(2024, 12, 31))
TITLE = [["Acme Ltd: order list"], ["Printed", "2025-01-02"], []]
FOOTER = [[], ["Total", "", "", 55.5, 1236228.38, ""]]


def comma(number):
    return f"{number:,.2f}".translate(str.maketrans(".,", ",."))


def serial(day):
    return (day - date(1899, 12, 30)).days


def styled(delimiter=",", **styles):
    return as_csv([HEADINGS, *rows(**styles)], delimiter)


DATES = ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%y", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y", "%B %d, %Y"]
DATES += ["%a %d %b %Y", "%Y-%m-%dT08:30:00Z", "%m/%d/%Y 1:05 PM"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "latin-1"]
FILES = {
    **{name: as_csv(CLEAN, encoding=name) for name in ENCODINGS},
    **{f"separated by {mark!r}": as_csv(CLEAN, mark) for mark in ";\t|"},
    **{f"lines end in {end!r}": as_csv(CLEAN, newline=end) for end in ("\n", "\r", "\r\r\n")},
    **{f"dates as {form}": styled(day=lambda day, form=form: day.strftime(form)) for form in DATES},
    "Excel's Unicode text": as_csv(CLEAN, "\t", "utf-16"),
    "Excel's sep line": b"sep=;\r\n" + as_csv(CLEAN, ";"),
    "all quoted": as_csv(CLEAN, quoting=csv.QUOTE_ALL),
    "decimal commas": styled(";", hours=comma, money=comma),
    "quoted decimal commas": styled(hours=comma, money=comma),
    "thousands": styled(money="{:,.2f}".format),
    "thousands by narrow spaces": styled(";", money=lambda price: comma(price).replace(".", "\u202f")),
    "Swiss thousands": styled(money=lambda price: f"CHF {price:,.2f}".replace(",", "'")),
    "dollars": styled(money="${:,.2f}".format),
    "euros in cp1252": as_csv([HEADINGS, *rows(hours=comma, money=lambda price: comma(price) + " €")], ";", "cp1252"),
    "hours as 1:30": styled(hours=lambda hours: f"{int(hours)}:{int(hours % 1 * 60):02}"),
    "hours with their unit": styled(hours="{} h".format),
    "Excel's day numbers": styled(day=serial),
    "title and totals": as_csv([*TITLE, *CLEAN, *FOOTER]),
    "empty rows": as_csv([line for row in CLEAN for line in (row, [], [""] * 6)]),
    "upper case": as_csv([[name.upper() for name in HEADINGS], *rows()]),
    "snake case": as_csv([[name.lower().replace(" ", "_") for name in HEADINGS], *rows()]),
    "padded cells": as_csv([[f" {cell} " for cell in row] for row in CLEAN]),
    "columns reversed": as_csv([row[::-1] for row in CLEAN]),
    "headings on every page": as_csv([*CLEAN[:3], HEADINGS, *CLEAN[3:]]),
    "German headings": as_csv([["Auftrag", "Datum", "Liefertermin", "Stunden", "Betrag", "Kundengruppe"], *rows()]),
    "XLSX": as_xlsx([HEADINGS, *ORDERS]),
    "XLSX of text": as_xlsx([HEADINGS, *rows(day="{:%d.%m.%Y}".format, hours=comma, money=comma)]),
    "XLSX with day numbers and durations": as_xlsx([HEADINGS, *rows(serial, lambda h: timedelta(hours=h), float)]),
    "XLSX with title and totals": as_xlsx([[None, *row] for row in [*TITLE, HEADINGS, *ORDERS, *FOOTER]]),
    "XLSX behind a cover sheet": as_xlsx(TITLE, [HEADINGS, *ORDERS]),
    "JSON objects": json.dumps([dict(zip(HEADINGS, row, strict=True)) for row in ORDERS], default=str),
    "JSON rows in an object": json.dumps({"data": {"orders": [HEADINGS, *ORDERS]}}, default=str),
    "JSON lines": "\n".join(json.dumps(dict(zip(HEADINGS, row, strict=True)), default=str) for row in ORDERS),
}


@pytest.mark.parametrize("name", FILES)
def test_every_way_of_saving_gives_the_same_orders(name):
    export = read(FILES[name])
    assert export.totals == TOTALS
    found = [[row.order_id, row.order_date, row.due_date, row.workload, row.price, row.segment] for row in export.rows]
    assert found == ORDERS
    assert not any(row.is_faulty for row in export.skipped)


def test_the_answer_says_how_the_file_was_read():
    table = [*TITLE, HEADINGS, *rows("{:%d.%m.%Y}".format, comma, lambda price: comma(price) + " €")]
    reading = read(as_csv(table, ";", "cp1252")).reading
    assert (reading.format, reading.encoding, reading.delimiter) == ("csv", "cp1252", ";")
    assert (reading.decimal, reading.date_order, reading.currency) == (",", "dmy", "EUR")
    assert (reading.header_line, reading.title_rows, reading.columns["workload"]) == (4, 2, "Hours")


def test_another_code_page_is_named_or_found_from_the_options():
    data = "Order Date,Due Date,Часы,Amount,Segment\n2024-01-05,2024-02-01,2,10,Завод\n".encode("cp1251")
    assert read(data, columns={"workload": "Часы"}).rows[0].segment == "Завод"
    assert read(data, columns={"workload": "#3"}, encoding="cp1251").rows[0].segment == "Завод"
    assert "set `encoding`" in read(data, columns={"workload": "#3"}).warnings[0]


def test_a_stray_byte_spoils_only_its_own_cell():
    export = read(as_csv(CLEAN).replace(b"A-4", b"A\xe94").replace(b"A-1", b"A-1\x00"))
    assert [row.segment for row in export.rows] == [row[-1] for row in ORDERS]
    assert export.rows[0].order_id == "A-1" and "line 5" in export.warnings[0]


def test_the_time_of_day_is_kept():
    assert read(HEAD + "2024-01-05 2:30 PM,2024-02-01,2,10").rows[0].order_time == time(14, 30)
    sheet = [HEAD.strip().split(","), [datetime(2024, 1, 5, 9, 15), date(2024, 2, 1), time(1, 30), 10]]
    row = read(as_xlsx(sheet)).rows[0]
    assert (row.order_time, row.workload) == (time(9, 15), 1.5)


def test_outcomes_are_understood_in_usual_and_own_words():
    words = ["WON", "Closed Lost", "no bid", "Gewonnen", "Parked", "", "Maybe"]
    text = HEAD.strip() + ",Status\n" + "".join(f"2024-01-05,2024-02-01,2,10,{word}\n" for word in words)
    export = read(text, outcomes={"parked": "lost"})
    assert [row.outcome for row in export.rows] == ["won", "lost", "declined", "won", "lost", None, None]
    assert "'Maybe'" in export.warnings[0]
