"""One RFQ against one book at one moment: its options, and the plans that they stand for."""

from collections.abc import Iterable, Sequence

import numpy as np

from solvers.acceptance.curves import curve_options, curve_plan, steps_worth
from solvers.acceptance.options import COLUMNS, HANDLE, choose
from solvers.acceptance.outlook import Outlook
from solvers.acceptance.tables import column_of, table_options, table_plan, table_value
from solvers.acceptance.terms import Book, Moment, Plan, Rfq
from solvers.common.checks import in_range
from solvers.common.kernels import Floats, Ints


class Enquiry:
    def __init__(self, outlook: Outlook, growth: Floats, book: Book, moment: Moment, rfq: Rfq, lead_time: int) -> None:
        in_range("workload", rfq.steps, 1)
        self.outlook, self.rfq = outlook, rfq
        self.free, self.column = outlook.read(book)
        self.growth = growth
        self.position = outlook.position(moment, arriving=True)
        self.first = int(max(rfq.earliest_start, 1)) - 1
        self.last = int(min(lead_time, outlook.reach(book))) - 1
        self.steps, self.splittable = int(min(rfq.steps, 2**62)), bool(rfq.splittable)
        self.margin = 0.0 if rfq.price is None else float(rfq.price - rfq.variable_cost)

    def options(self) -> Floats:
        """Every plan if the table covers the book, else the cheapest for each finish worth having."""
        if self.first > self.last:
            return np.zeros((0, COLUMNS))
        order = (self.first, self.last, self.steps, self.splittable)
        if self.column >= 0:
            return table_options(self.outlook.tables[0], 0, self.position, self.free, self.column, *order)
        return curve_options(self.outlook.curves, 0, self.position, self.free, *order, self._no_steps())

    def best(self, options: Floats) -> int:
        return choose(options, self.growth, self.margin, self.rfq.price is not None)

    def cheapest(self, options: Floats) -> int:
        return choose(options, self.growth, 0.0, False)

    def steps_of(self, option: Floats) -> Ints:
        take = self._no_steps()
        if self.column >= 0:
            table_plan(self.outlook.tables[0], 0, int(option[HANDLE]), take)
        else:
            curve_plan(self.outlook.curves, 0, self.position, self.free, option, self.steps, self.splittable, take)
        return take

    def plan(self, option: Floats, take: Ints) -> Plan:
        finish, _, overtime_cost, opportunity_cost, _ = option.tolist()
        growth, cost = float(self.growth[int(finish)]), overtime_cost + opportunity_cost
        regular = np.minimum(take, self.free.regular)
        gain = None if self.rfq.price is None else self.margin * growth - cost
        threshold = self.rfq.variable_cost + cost / growth
        return Plan(regular, take - regular, int(finish) + 1, threshold, gain, overtime_cost, opportunity_cost, growth)

    def appraise(self, candidates: Iterable[Sequence[int] | Ints]) -> tuple[Floats, list[Ints]]:
        """The options and steps of the distinct candidates that are allowed."""
        padded = (self._padded(candidate) for candidate in candidates)
        takes = list({take.tobytes(): take for take in padded if take is not None and self._allowed(take)}.values())
        options = np.zeros((len(takes), COLUMNS))
        for row, take in enumerate(takes):
            overtime = np.maximum(take - self.free.regular, 0)
            options[row] = np.flatnonzero(take)[-1], overtime.sum(), overtime @ self.free.cost, self._lost(take), row
        return options, takes

    def alternatives(self) -> list[Ints]:
        """Plans worth seeing beside the fitted ones: without overtime, as soon as possible, and in an unbroken run."""
        curves, free, takes = self.outlook.curves, self.free, []
        no_overtime = free._replace(overtime=self._no_steps())
        for book, splittable in ((free, self.splittable), (no_overtime, self.splittable), (free, False)):
            options = curve_options(
                curves, 0, self.position, book, self.first, self.last, self.steps, splittable, self._no_steps()
            )
            for option in options:
                takes.append(self._no_steps())
                curve_plan(curves, 0, self.position, book, option, self.steps, splittable, takes[-1])
        for room in (free.regular, free.regular + free.overtime):
            done = np.minimum(np.cumsum(room * (np.arange(len(room)) >= self.first)), self.steps)
            takes.append(np.diff(done, prepend=0))
        return takes

    def _no_steps(self) -> Ints:
        return np.zeros(len(self.free.regular), dtype=np.int64)

    def _padded(self, candidate: Sequence[int] | Ints) -> Ints | None:
        take, given = self._no_steps(), np.asarray(candidate, dtype=np.int64)
        take[: len(given)] = given[: len(take)]
        return None if given[len(take) :].any() else take

    def _allowed(self, take: Ints) -> bool:
        free, used = self.free, np.flatnonzero(take)
        if ((take < 0) | (take > free.regular + free.overtime)).any() or take.sum() != self.steps:
            return False
        unbroken = ((take > 0) | free.closed)[used[0] : used[-1]].all()
        return bool(self.first <= used[0] and used[-1] <= self.last and (self.splittable or unbroken))

    def _lost(self, take: Ints) -> float:
        if self.column < 0:
            return steps_worth(self.outlook.curves, 0, self.position, self.free, take)
        tables, free = self.outlook.tables[0], self.free
        regular = np.minimum(take, free.regular)
        after = column_of(
            tables, 0, free._replace(regular=free.regular - regular, overtime=free.overtime - take + regular)
        )
        before = table_value(tables, 0, self.position, self.column)
        lost = before - table_value(tables, 0, self.position, after)
        return lost if lost > 1e-13 * before else 0.0
