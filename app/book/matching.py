"""Finding the work that a backlog lists as left among the operations of the order that is in the book."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from app.book.order import Line, Operation, Terms


@dataclass(frozen=True)
class Step:
    """An operation of an order that is brought up to date."""

    operation: Operation
    place: int | None
    """Its index in the order so far, if it is not new."""
    left: float | None
    """In units. None if it is over, which for a wait is not the same as 0."""


def matched(standing: Terms, listed: Terms) -> tuple[list[Step], tuple[Line, ...]]:
    """The order's operations and lines from now on. A backlog leaves out finished ones, so it is read from the end."""
    old, new = standing.by_line, [[listed.operations[index] for index in line] for line in listed.by_line]
    pairs = sorted(
        (-_likeness([standing.operations[index] for index in line], wanted), abs(ours - theirs), ours, theirs)
        for ours, line in enumerate(old)
        for theirs, wanted in enumerate(new)
    )
    partner: dict[int, int] = {}
    for unlikeness, _, ours, theirs in pairs:
        if (unlikeness or len(old) == len(new)) and ours not in partner and theirs not in partner.values():
            partner[ours] = theirs
    lines = [_line(standing, line, new[partner[ours]] if ours in partner else []) for ours, line in enumerate(old)]
    added = [_line(standing, range(0), line) for theirs, line in enumerate(new) if theirs not in partner.values()]
    steps = [
        replace(step, operation=replace(step.operation, line=number))
        for number, line in enumerate(lines + added, 1)
        for step in line
    ]
    return steps, standing.lines + (Line(),) * len(added)


def _likeness(ours: Sequence[Operation], theirs: Sequence[Operation]) -> int:
    centres = {each.work_centre for each in ours if not each.wait} & {each.work_centre for each in theirs}
    same = {(each.work_centre, each.workload) for each in ours} & {(each.work_centre, each.workload) for each in theirs}
    return len(centres) and len(centres) + len(same)


def _line(standing: Terms, places: range, wanted: Sequence[Operation]) -> list[Step]:
    ours, theirs = places[::-1], wanted[::-1]
    centres = [standing.operations[index].work_centre for index in ours], [each.work_centre for each in theirs]
    steps = []
    for kind, start, end, first, last in SequenceMatcher(None, *centres, autojunk=False).get_opcodes():
        if kind == "equal":
            for place, each in zip(ours[start:end], theirs[first:last], strict=True):
                steps.append(Step(replace(standing.operations[place], wait=each.wait), place, each.workload))
        elif kind == "delete" and end == len(ours):
            steps += [Step(standing.operations[place], place, None) for place in ours[start:end]]
        else:
            steps += [Step(each, None, each.workload) for each in theirs[first:last]]
    return steps[::-1]
