"""Random shops and books in the checker's plain terms, and the same as a scheduler's tables."""

import copy
import random
from itertools import chain

import numpy as np

from solvers.routing.scheduler import Scheduler
from solvers.routing.work import CENTRE, GAP, HELD, LAST, MACHINES, STEPS, Prices, Slots, Work
from tests.solvers.routing import checker

NO_ROWS = np.zeros((0, 4), dtype=np.int64)


def draw_shop(draw, slots, size=1):
    """A step of the usual shop is `size` steps of this one."""
    centres = {}
    for number in range(draw.randint(1, 4)):
        machines, hours, more = draw.choice((1, 1, 2, 3)), draw.choice((4, 5, 8)), draw.choice((0, 0, 2, 3))
        is_open = [draw.random() > 0.15 for _ in range(slots)]
        centres[number] = {
            "regular": [size * each * (machines * hours - (draw.random() < 0.2)) for each in is_open],
            "overtime": [size * machines * more * (draw.random() < (0.8 if each else 0.3)) for each in is_open],
            "overtime_cost": [draw.choice((0, 3, 10, 10, 70, 5000)) / size] * slots,
            "machines": machines,
        }
    counted = [draw.random() > 0.2 for _ in range(slots)]
    return {"centres": centres, "handover": draw.choice((0, 0, 1, 1, 2)), "counted": counted, "size": size}


def draw_line(draw, shop, due, most=4):
    steps, size = [], shop["size"]
    for turn in range(draw.randint(1, most)):
        if turn and draw.random() < 0.2:
            steps.append({"wait": draw.randint(1, 3)})
        workload = draw.randint(1, draw.choice((4, 12, 20)) * size)
        steps.append(
            {
                "work_centre": draw.choice(list(shop["centres"])),
                "workload": workload,
                "machines": draw.choice((1, 1, 2)),
            }
        )
    return {"steps": steps, "release": draw.choice((0, 0, 0, 1, 3)), "due": due}


def draw_order(draw, shop, held=0.0):
    """It may be due beyond the horizon."""
    due, is_held = draw.randint(0, len(shop["counted"]) + 1), draw.random() < held
    return [draw_line(draw, shop, due) | {"held": is_held} for _ in range(draw.choice((1, 1, 1, 2, 3)))]


def draw_prices(draw, shop):
    rng = np.random.default_rng(draw.randrange(2**32))
    cells = rng.integers(0, 5, (draw.randint(1, 4), len(shop["centres"]), 2))
    values = [np.sort(rng.uniform(0, 40, count) * (rng.random(count) < 0.8)) for count in cells.ravel()]
    return Prices(cells, np.concatenate(values) / shop["size"], draw.choice((0.0, 0.4, 1.0)))


def slots_of(shop):
    centres, count = shop["centres"].values(), len(shop["counted"])
    steps = [[centre.get(kind, [0] * count) for kind in checker.KINDS] for centre in centres]
    return Slots(
        np.array(steps, dtype=np.int64),
        np.array([centre.get("overtime_cost", [0] * count) for centre in centres], dtype=np.float64),
        np.array([centre.get("machines", 1) for centre in centres]),
        np.arange(count) // 3,
        np.array(shop["counted"], dtype=np.bool_),
    )


def work_of(shop, orders):
    def table(line):
        operations, names = checker.operations_of(line)[0], list(shop["centres"])
        found = np.zeros((len(operations), 7), dtype=np.int64)
        for row, (step, wait) in zip(found, operations, strict=True):
            row[CENTRE], row[STEPS] = names.index(step["work_centre"]), step["workload"]
            row[GAP], row[MACHINES] = wait + 1 if wait else shop["handover"], step.get("machines", 1)
        return found, line.get("release", 0), line["due"]

    orders = list(orders)
    work, lines = Work.of([[table(line) for line in order] for order in orders]), [*chain(*orders)]
    work.lines[:, HELD] = [line.get("held", False) for line in lines]
    work.lines[:, LAST] += np.array([99 * line.get("makes_way", False) for line in lines], dtype=np.int64)
    return work


class Book:
    """A shop's orders, by number, with their scheduler."""

    def __init__(self, shop, orders=(), previous=NO_ROWS, prices=None, effort=1):
        self.shop, self.orders, self.prices, self.effort = shop, dict(enumerate(orders)), prices, effort
        self.scheduler = Scheduler(slots_of(shop), work_of(shop, self.orders.values()), previous, prices, effort)

    def add(self, order):
        if addition := self.scheduler.add(work_of(self.shop, [order])):
            self.scheduler.accept(addition)
            self.orders[len(self.orders)] = order
        return addition

    def admit(self, order, allow_late):
        on_time = self.scheduler.admit(work_of(self.shop, [order]), allow_late)
        if on_time or allow_late:
            self.orders[len(self.orders)] = order
        return on_time

    def lines(self):
        return {(name, number): line for name, order in self.orders.items() for number, line in enumerate(order)}

    def operations(self):
        lines = self.lines()
        return [(*key, index) for key in lines for index in range(len(checker.operations_of(lines[key])[0]))]

    def plain(self, rows):
        keys, operations = ("order", "line", "operation", "slot", *checker.KINDS), self.operations()
        return [dict(zip(keys, (*operations[row[0]], *row[1:]), strict=True)) for row in rows.tolist()]

    def finishes(self):
        """Of the run list, by line. It and the layout are checked for everything but lateness."""
        lenient = {name: [line | {"due": None, "partial": True} for line in self.orders[name]] for name in self.orders}
        checker.check(self.shop, lenient, self.plain(self.scheduler.layout()))
        checker.check(self.shop, lenient, rows := self.plain(self.scheduler.plan()))
        return checker.finishes(self.shop, self.orders, rows)

    def lateness(self):
        lines = self.lines()
        return {key: max(finish - lines[key]["due"], 0) for key, finish in self.finishes().items()}

    def again(self, shop=None, orders=None):
        """With the run list as the previous plan."""
        orders = self.orders.values() if orders is None else orders
        return Book(shop or self.shop, orders, self.scheduler.plan(), self.prices, self.effort)

    def later(self, passed):
        """After so many slots, in which the firm work of the run list was done. Also each line's former key."""
        shop, rows, operations = copy.deepcopy(self.shop), self.scheduler.plan(), self.operations()
        shop["counted"] = shop["counted"][passed:]
        for centre in shop["centres"].values():
            centre.update({name: centre[name][passed:] for name in (*checker.KINDS, "overtime_cost")})
        orders, former, kept = [], [], []
        for key, line in self.lines().items():
            steps, release, end = [], line["release"], None
            for index, (step, wait) in enumerate(checker.operations_of(line)[0]):
                number = operations.index((*key, index))
                done = rows[(rows[:, 0] == number) & (rows[:, 1] < passed * (not line["held"]))]
                if end is not None and not steps:
                    release = checker.next_start(self.shop, end, wait)
                if left := step["workload"] - int(done[:, 2:].sum()):
                    steps += [{"wait": wait}] * bool(wait and steps) + [step | {"workload": left}]
                    kept.append(number)
                else:
                    end = int(done[:, 1].max())
            if steps:
                orders.append(
                    [line | {"steps": steps, "release": max(release - passed, 0), "due": line["due"] - passed}]
                )
                former.append(key)
        rows = rows[rows[:, 1] >= passed]
        rows[:, 0], rows[:, 1] = np.searchsorted(kept, rows[:, 0]), rows[:, 1] - passed
        return Book(shop, orders, rows, self.prices, self.effort), former


def draw_book(seed, late=0.0, held=0.15, priced=0.5, slots=None, offers=14, size=None):
    """A book that has taken what fitted, and a share of `late` orders whether they did or not. Also its draws."""
    draw = random.Random(seed)
    slots = draw.choice((0, 1, 2, 6, 10, 10, 16, 16, 24)) if slots is None else slots
    shop = draw_shop(draw, slots, size or draw.choice((1, 1, 1, 1000, 10**12)))
    prices = draw_prices(draw, shop) if draw.random() < priced else None
    book = Book(shop, prices=prices, effort=draw.choice((0, 1, 1, 1)))
    for _ in range(offers):
        if draw.random() < late:
            book.admit(draw_order(draw, shop), allow_late=True)
        else:
            book.add(draw_order(draw, shop, held))
    return book, draw


def upset(book, draw):
    """After a breakdown, or with more work left than was thought."""
    shop, orders = copy.deepcopy(book.shop), copy.deepcopy(list(book.orders.values()))
    if draw.random() < 0.5:
        centre, start = draw.choice(list(shop["centres"].values())), draw.randint(0, 4)
        for slot in range(start, min(start + draw.randint(1, 6), len(shop["counted"]))):
            centre["regular"][slot] //= draw.choice((2, 10**20))
    else:
        for line in draw.sample([*chain(*orders)], min(len(orders), 2)):
            draw.choice(checker.operations_of(line)[0])[0]["workload"] += draw.randint(1, 10 * shop["size"])
    return book.again(shop, orders)
