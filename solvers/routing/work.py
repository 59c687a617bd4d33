"""What a scheduler is given, and what it returns. Work is in whole steps, and slots count from 0."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.common.kernels import Bools, Floats, Ints

# The columns of a table of operations. GAP is the working days from the last slot of the operation before to this
# one's first: 1 is the next slot. MACHINES is how many it may use at once. The scheduler fills in the last three.
CENTRE, STEPS, GAP, MACHINES, LINE, EARLIEST, LATEST = range(7)
# The columns of a table of lines. A line's operations are rows BEGIN to END - 1, and lie in slots FIRST to DUE. LAST is
# DUE, or a later slot for a line that is to make way for others. HELD is 1 for a hold, on which nobody works.
ORDER, BEGIN, END, FIRST, DUE, LAST, HELD = range(7)
# The columns of a plan's rows.
OPERATION, SLOT, REGULAR, OVERTIME = range(4)


class Slots(NamedTuple):
    """The working days to come, or undated the periods."""

    steps: Ints
    """By work centre, kind (regular time or overtime) and slot."""
    overtime_cost: Floats
    """Per step, by work centre and slot."""
    machines: Ints
    """By work centre."""
    period: Ints
    """The current one is 0."""
    counted: Bools
    """Whether a wait counts the slot."""


class Prices(NamedTuple):
    """What a step is expected to earn if it is left free, net of overtime cost."""

    cells: Ints
    """By period, work centre and kind: into how many equal cells its steps are cut. The last period repeats."""
    values: Floats
    """For each of those cells, in the order of use."""
    gone: float = 0.0
    """The share of the current period's cells that has passed."""


@dataclass(frozen=True)
class Work:
    """Orders, each of one or more lines that run side by side. A line is a sequence of operations."""

    lines: Ints
    operations: Ints

    @classmethod
    def of(cls, orders: Sequence[Sequence[tuple[Ints, int, int]]]) -> "Work":
        """From each order's lines: a table of operations, its first slot, and the last in which it is on time."""
        lines = [(number, *line) for number, order in enumerate(orders) for line in order]
        table, sizes = np.zeros((len(lines), 7), dtype=np.int64), [len(line[1]) for line in lines]
        table[:, END] = np.cumsum(sizes)
        table[:, BEGIN] = table[:, END] - sizes
        for column, place in ((ORDER, 0), (FIRST, 2), (DUE, 3), (LAST, 3)):
            table[:, column] = [line[place] for line in lines]
        return cls(table, np.concatenate([np.zeros((0, 7), dtype=np.int64), *(line[1] for line in lines)]))

    def __add__(self, other: "Work") -> "Work":
        lines = np.concatenate([self.lines, other.lines])
        lines[len(self.lines) :, BEGIN : END + 1] += len(self.operations)
        return Work(lines, np.concatenate([self.operations, other.operations]))

    @property
    def line_numbers(self) -> Ints:
        """For each operation."""
        return np.repeat(np.arange(len(self.lines)), self.lines[:, END] - self.lines[:, BEGIN])


class Costs(NamedTuple):
    """Of making room for an order, by work centre."""

    overtime: Floats
    opportunity: Floats

    @property
    def total(self) -> float:
        return float(self.overtime.sum() + self.opportunity.sum())


class Limit(NamedTuple):
    """The work centre at which an order is tightest."""

    centre: int | None
    """None if the routing would be too long even in an empty shop."""
    needed: int
    room: int
    """The most steps that the centre could give in the time that the routing leaves it."""
