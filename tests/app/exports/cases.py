"""Small synthetic exports, written on one line each.

A case is `rows => expected`, or `rows => expected => options`. `|` ends a row, `@` stands for an order date and a due
date, and `~` for a due date alone. Expected are the hours, perhaps the price, and perhaps after `!` what a warning
says. With no numbers, a refusal may say it instead. With no `!`, nothing may be warned of.
"""

from urllib.parse import parse_qsl

import pytest

from app.exports import BACKLOG_FIELDS, HISTORY_FIELDS, ReadOptions, read_orders
from solvers.common.errors import InvalidInput


def cases(text):
    lines = [line for line in text.replace("\n  ", "").split("\n") if line and not line.startswith("#")]
    return pytest.mark.parametrize("case", lines, ids=[line[:70] for line in lines])


def check(case):
    """A file with order dates is a history, and any other a backlog."""
    rows, expected, *options = case.split(" => ")
    delimiter = ";" if ";" in rows else ","
    text = rows.replace("|", "\n").replace("@", f"2026-03-02{delimiter}2026-03-27").replace("~", "2027-01-22")
    numbers, warns, said = expected.partition("!")
    fields = BACKLOG_FIELDS if "~" in rows else HISTORY_FIELDS
    try:
        export = read_orders(text.encode(), ReadOptions.from_pairs(parse_qsl("".join(options))), fields)
    except InvalidInput as error:
        if numbers:
            raise
        messages = [str(error)]
    else:
        totals, messages = [float(each) for each in numbers.split()], export.warnings
        assert [export.totals.workload, export.totals.price][: len(totals)] == pytest.approx(totals), messages
    assert said in " ".join(messages) if warns else not messages, messages
