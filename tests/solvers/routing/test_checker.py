import math

import pytest

from tests.solvers.routing.checker import check, finishes, violations

SHOP = {
    "centres": {
        "saw": {"regular": [8] * 8, "overtime": [2] * 8},
        "mill": {"regular": [16] * 8, "overtime": [4] * 8, "machines": 2},
    },
    "counted": [True, True, False, True, True, True, True, True],
}
SAW, MILL = {"work_centre": "saw", "workload": 8}, {"work_centre": "mill", "workload": 8}


def rows(*planned, order="A"):
    keys = ("operation", "slot", "regular", "overtime")
    return [{"order": order, **dict(zip(keys, row, strict=False))} for row in planned]


def kinds(steps, planned, handover=1, **line):
    found = violations(SHOP | {"handover": handover}, {"A": [{"steps": steps, **line}]}, rows(*planned))
    return {kind for kind, _ in found}


@pytest.mark.parametrize(
    ("kind", "steps", "planned", "terms"),
    [
        ("amount", [SAW], [(0, 0, 7)], {}),
        ("amount", [SAW], [(0, 0, 8, 1)], {"partial": True}),
        ("amount", [SAW, MILL], [(0, 0, 8)], {}),
        ("row", [SAW], [(0, 0, 8), (1, 1, 8)], {}),
        ("row", [SAW], [(0, 0, 8), (0, 8, 1)], {}),
        ("row", [SAW], [(0, 0, 8), (0, 1, 1, -1)], {}),
        ("row", [SAW], [(0, 0, 8), (0, 1, 0)], {}),
        ("capacity", [SAW], [(0, 0, 5, 3)], {}),
        ("capacity", [SAW, SAW], [(0, 0, 8), (1, 0, 8)], {"handover": 0}),
        ("machines", [MILL], [(0, 0, 5, 3)], {}),
        ("machines", [MILL | {"workload": 9}], [(0, 0, 5), (0, 0, 4)], {}),
        ("sequence", [SAW, MILL], [(0, 0, 7), (1, 1, 8)], {"partial": True}),
        ("release", [SAW], [(0, 0, 8)], {"release": 1}),
        ("release", [{"wait": 2}, SAW], [(0, 3, 8)], {"release": 1}),
        ("due", [SAW], [(0, 0, 7), (0, 3, 1)], {"due": 2}),
        ("due", [SAW, {"wait": 1}], [(0, 1, 8)], {"due": 2}),
    ],
)
def test_each_kind_of_violation_is_caught(kind, steps, planned, terms):
    assert kinds(steps, planned, **terms) == {kind}


@pytest.mark.parametrize(
    ("handover", "waits", "start"), [(0, [], 1), (1, [], 2), (2, [], 4), (0, [1], 4), (3, [1], 4), (1, [1, 2], 6)]
)
def test_an_operation_may_start_just_when_the_handover_or_the_waits_are_over(handover, waits, start):
    steps = [SAW, *({"wait": days} for days in waits), MILL]
    assert not kinds(steps, [(0, 1, 8), (1, start, 8)], handover, release=1, due=start)
    assert kinds(steps, [(0, 1, 8), (1, start - 1, 8)], handover) == {"sequence"}


def test_an_operation_on_both_machines_may_have_the_whole_centre():
    assert not kinds([MILL | {"workload": 20, "machines": 2}], [(0, 0, 16, 4)])


def test_orders_share_a_centre():
    orders = {name: [{"steps": [SAW]}] for name in "AB"}
    check(SHOP, orders, rows((0, 0, 8)) + rows((0, 1, 8), order="B"))
    with pytest.raises(AssertionError, match="capacity"):
        check(SHOP, orders, rows((0, 0, 8)) + rows((0, 0, 8), order="B"))


def test_a_finish_includes_the_last_wait_and_unfinished_work_has_none():
    orders = {"A": [{"steps": [SAW, {"wait": 2}]}, {"steps": [MILL], "partial": True}]}
    check(SHOP, orders, rows((0, 0, 8)))
    assert finishes(SHOP, orders, rows((0, 0, 8))) == {("A", 0): 3, ("A", 1): math.inf}
