"""What a sequencer is given, and what it returns. Work is in whole steps, and slots count from 0."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from solvers.common.kernels import Bools, Floats, Ints

Prices: TypeAlias = tuple[Floats, Floats, Ints, Ints]
"""The opportunity cost of a regular and an overtime step by period and cell, and each period's number of each cell."""


class Slots(NamedTuple):
    """Stretches of working time, in order. Where an array has two rows, they are regular time and overtime."""

    steps: Ints
    """Two rows."""
    overtime_cost: Floats
    """Per step."""
    period: Ints
    """The current one is 0."""
    before: Ints
    """Two rows: the steps of the same period that lie before the slot."""
    whole: Ints
    """Two rows: the steps of the slot's whole period."""


@dataclass(frozen=True)
class Work:
    """The open orders. Of those with the same `due`, and of those that make way, the earlier entry comes first."""

    steps: Ints
    first: Ints
    """The first slot that each may use."""
    due: Ints
    """The last slot in which it is on time; -1 if it is overdue."""
    last: Ints
    """`due`, or any later slot if it is to make way for the others. It then ends as soon as they allow."""
    unbroken: Bools
    """Once started, it is never interrupted."""
    running: Bools
    """Unbroken, and started."""
    held: Ints
    """0 for firm work. Nobody works on a hold; where not all holds fit, those with lower numbers keep their time."""
    planned: Ints
    """Two rows: its first and last slot in the previous plan, or -1 if that did not hold all of it."""


class Job(NamedTuple):
    """One more order."""

    steps: int
    first: int
    last: int
    unbroken: bool = False
    running: bool = False
    held: bool = False


class Run(NamedTuple):
    """Orders are numbered as in `Work`, and an added job comes after them."""

    rows: Ints
    """In running order: the order, the slot, and its regular and overtime steps there."""
    finish: Ints
    """Each order's last slot, or -1 if it has none."""
