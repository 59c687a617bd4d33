"""Checks a plan across work centres. It imports nothing from the planner, and reads plain data. Slots count from 0.

    shop    {"centres": {"saw": {"regular": [8, 8], "overtime": [2, 0], "machines": 1}},
             "handover": 1, "counted": [True, True]}
    orders  {"A": [{"steps": [{"work_centre": "saw", "workload": 5, "machines": 1}, {"wait": 2}],
                    "release": 0, "due": 9}]}
    rows    [{"order": "A", "line": 0, "operation": 0, "slot": 0, "regular": 5, "overtime": 0}]

An order is a list of lines. `operation` counts a line's steps from 0, leaving out its waits. `counted` says which slots
a wait counts. A line with no `due` may end at any time, and one that is `partial` may stop short of its last work.
Only `centres`, `regular`, `steps` and a row's `order`, `operation` and `slot` are required.
"""

import math
from collections import defaultdict

KINDS = ("regular", "overtime")
TOLERANCE = 1e-6


def operations_of(line):
    """Each operation with the wait before it, and the wait after the last. A wait is None where there is none."""
    found, wait = [], None
    for step in line["steps"]:
        if step.get("work_centre") is None:
            wait = (wait or 0) + step["wait"]
        else:
            found.append((step, wait))
            wait = None
    return found, wait


def after_waiting(shop, slot, days):
    """The first slot after `days` counted ones from `slot` on. Slots beyond the horizon all count."""
    counted = shop.get("counted", ())
    while days > 0:
        days, slot = days - (slot >= len(counted) or bool(counted[slot])), slot + 1
    return slot


def next_start(shop, end, wait):
    """The first slot of an operation, if the one before it ends in slot `end`."""
    days = shop.get("handover", 1) - 1 if wait is None else wait
    return end if days < 0 else after_waiting(shop, end + 1, days)


def finishes(shop, orders, rows):
    """By order and line: its last slot, a last wait included. Infinite if some of its work has no time."""
    given, found = _by_operation(rows), {}
    for name, lines in orders.items():
        for number, line in enumerate(lines):
            operations, wait = operations_of(line)
            times = [given[name, number, index] for index in range(len(operations))]
            if any(
                _total(time) < step["workload"] - TOLERANCE for time, (step, _) in zip(times, operations, strict=True)
            ):
                found[name, number] = math.inf
            else:
                end = max((slot for time in times for slot in time), default=-1)
                found[name, number] = after_waiting(shop, end + 1, wait or 0) - 1
    return found


def violations(shop, orders, rows):
    """Everything that is wrong with a plan, as pairs of a kind and where."""
    known = {
        (name, number, index): step
        for name, lines in orders.items()
        for number, line in enumerate(lines)
        for index, (step, _) in enumerate(operations_of(line)[0])
    }
    found, sound = [], []
    for row in rows:
        step, amounts = known.get(_key(row)), [row.get(kind, 0) for kind in KINDS]
        slots = len(shop["centres"][step["work_centre"]]["regular"]) if step else 0
        if 0 <= row["slot"] < slots and min(amounts) >= 0 and sum(amounts) > 0:
            sound.append(row)
        else:
            found.append(("row", row))
    given, ends = _by_operation(sound), finishes(shop, orders, sound)
    for name, lines in orders.items():
        for number, line in enumerate(lines):
            found += _of_line(shop, line, (name, number), given)
            if line.get("due") is not None and line["due"] < ends[name, number] < math.inf:
                found.append(("due", (name, number)))
    return found + list(_of_centres(shop, known, given))


def check(shop, orders, rows):
    found = violations(shop, orders, rows)
    assert not found, found[:10]


def _key(row):
    return row["order"], row.get("line", 0), row["operation"]


def _by_operation(rows):
    given = defaultdict(lambda: defaultdict(lambda: [0, 0]))
    for row in rows:
        for index, kind in enumerate(KINDS):
            given[_key(row)][row["slot"]][index] += row.get(kind, 0)
    return given


def _total(time):
    return sum(map(sum, time.values()))


def _of_line(shop, line, key, given):
    end = None
    for index, (step, wait) in enumerate(operations_of(line)[0]):
        where = (*key, index)
        time = given[where]
        short = step["workload"] - _total(time)
        if short < -TOLERANCE or (short > TOLERANCE and not line.get("partial")):
            yield "amount", where
        if time and end is None and min(time) < after_waiting(shop, line.get("release", 0), wait or 0):
            yield "release", where
        if time and end is not None and (end == math.inf or min(time) < next_start(shop, end, wait)):
            yield "sequence", where
        end = math.inf if short > TOLERANCE else max(time, default=end)


def _of_centres(shop, known, given):
    load = defaultdict(int)
    for where, step in known.items():
        centre = shop["centres"][step["work_centre"]]
        used, machines = step.get("machines", 1), centre.get("machines", 1)
        for slot, amounts in given[where].items():
            for kind, amount in zip(KINDS, amounts, strict=True):
                load[step["work_centre"], kind, slot] += amount
                if used < machines and amount * machines > _capacity(centre, kind, slot) * used + TOLERANCE:
                    yield "machines", (*where, kind, slot)
    for (name, kind, slot), amount in load.items():
        if amount > _capacity(shop["centres"][name], kind, slot) + TOLERANCE:
            yield "capacity", (name, kind, slot)


def _capacity(centre, kind, slot):
    return centre[kind][slot] if kind in centre else 0
