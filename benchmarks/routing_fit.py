"""How often the scheduler declines an order that fits, and how long it takes to answer beside HiGHS.

Each book is planted: its orders are cut from one plan, so that every refusal is a false one. They are then offered in a
random order. An argument may name a JSON file of more such books, each a `resource` and its `orders`.
"""

import json
import random
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from benchmarks.measure import table
from solvers.common.highs import run
from solvers.common.watch import Watch
from tests.solvers.routing.checker import check
from tests.solvers.routing.draws import Book, work_of
from tests.solvers.routing.reference import milp

Plain: TypeAlias = dict[str, Any]
Planted: TypeAlias = tuple[Plain, list[Plain]]
"""A shop and its orders, each of one line, in the checker's terms."""

# Name, books, work centres, slots, the share of all capacity that is filled, and the most slack in a due date.
KINDS = (
    ("Fresh", 20, (3, 5), 20, (0.75, 0.88), 2),
    ("Tight", 20, (3, 5), 20, (0.95, 1.0), 2),
    ("Full, no slack", 20, (3, 5), 20, (1.0, 1.0), 0),
    ("Large", 4, (8, 10), 60, (0.8, 0.9), 2),
    ("Large and tight", 4, (8, 10), 60, (0.95, 1.0), 2),
    ("Large and full, no slack", 4, (8, 10), 60, (1.0, 1.0), 0),
)
TIME_LIMIT, QUESTIONS = 2, 9


def shop_of(capacities: dict[str, int], slots: int) -> Plain:
    centres = {name: {"regular": [steps] * slots} for name, steps in capacities.items()}
    return {"centres": centres, "handover": 1, "counted": [True] * slots}


def planted(draw: random.Random, centres: int, slots: int, filled: float, slack: int) -> Planted:
    """Each order takes the first free time from a random slot on, and is due at most `slack` slots after it ends."""
    shop = shop_of({f"c{number}": draw.choice((8, 16)) for number in range(centres)}, slots)
    free, orders = {name: list(centre["regular"]) for name, centre in shop["centres"].items()}, []
    spare = (1 - filled) * sum(map(sum, free.values()))
    while sum(map(sum, free.values())) > spare:
        slot, steps, taken = draw.randrange(slots), [], []
        for name in draw.sample(list(free), draw.randint(1, min(centres, 4))):
            left = draw.randint(1, 23)
            steps.append({"work_centre": name, "workload": left})
            while left and slot < slots:
                taken.append((name, slot, min(left, free[name][slot])))
                left, slot = left - taken[-1][2], slot + 1
            if left:
                break
        else:
            for name, when, amount in taken:
                free[name][when] -= amount
            orders.append({"steps": steps, "due": min(slot - 1 + draw.randint(0, slack), slots - 1)})
    draw.shuffle(orders)
    return shop, orders


def read(path: str) -> Iterator[Planted]:
    for book in json.loads(Path(path).read_text()):
        centres, slots = book["resource"]["work_centres"], book["resource"]["calendar"]["periods"]
        shop = shop_of({name: centre["capacity"]["regular"] for name, centre in centres.items()}, slots)
        yield shop, [{"steps": order["operations"], "due": order["lead_time"] - 1} for order in book["orders"]]


def offered(shop: Plain, orders: list[Plain]) -> list[tuple[bool, float, Planted]]:
    """For each order: whether it was booked, the processor's milliseconds, and the book that was asked for."""
    book, answers = Book(shop), []
    for order in orders:
        asked, work = [*book.lines().values(), order], work_of(shop, [[order]])
        started = time.process_time()
        addition = book.scheduler.add(work)
        answers.append((addition is not None, 1000 * (time.process_time() - started), (shop, asked)))
        if addition:
            book.scheduler.accept(addition)
            book.orders[len(book.orders)] = [order]
    check(shop, book.orders, book.plain(book.scheduler.plan()))
    return answers


def by_highs(question: Planted) -> tuple[bool, float]:
    """It starts from nothing, whereas the scheduler has its layout of the other orders. Building is not timed."""
    highs, started = milp(*question), time.process_time()
    return run(highs, Watch(time_limit=TIME_LIMIT)), 1000 * (time.process_time() - started)


def main() -> None:
    draw, shares, races = random.Random(0), [], []
    kinds = {"From the file": list(read(sys.argv[1]))} if len(sys.argv) > 1 else {}
    for name, count, centres, slots, filled, slack in KINDS:
        kinds[name] = [planted(draw, draw.randint(*centres), slots, draw.uniform(*filled), slack) for _ in range(count)]
    offered(*kinds["Fresh"][0])
    for name, books in kinds.items():
        answers = [answer for book in books for answer in offered(*book)]
        booked, times = sum(answer[0] for answer in answers), [answer[1] for answer in answers]
        spread = (f"{ms:.2f}" for ms in (statistics.median(times), statistics.mean(times), max(times)))
        shares.append((name, len(books), len(answers), booked, f"{booked / len(answers):.1%}", *spread))
        fits, times, questions = zip(*draw.sample(answers, QUESTIONS), strict=True)
        solved, slow = zip(*map(by_highs, questions), strict=True)
        races.append(
            (name, sum(fits), f"{statistics.median(times):.2f}", sum(solved), f"{statistics.median(slow):.0f}")
        )
    table(["Books", "Count", "Orders", "Booked", "Share", "Median, ms", "Mean, ms", "Longest, ms"], shares)
    table(
        [f"{QUESTIONS} of the questions", "Fitted", "Median, ms", f"By HiGHS in {TIME_LIMIT} s", "Its median, ms"],
        races,
    )


if __name__ == "__main__":
    main()
