"""From the previous plan to a layout that holds now.

Lines keep their time where they can. Promises come first, then holds, then the lines that make way. A line that cannot
be on time ends as soon as the others allow, and that slot becomes its LAST, so that nothing delays it further.
"""

import numpy as np

from solvers.common.kernels import Ints
from solvers.routing.insertion import refitted
from solvers.routing.layout import AMOUNT, USED, Layout, copied, empty_layout, finish_of, hurry, keep, remove
from solvers.routing.supply import NEVER, Supply
from solvers.routing.windows import set_windows
from solvers.routing.work import BEGIN, DUE, END, FIRST, HELD, LAST, OPERATION, SLOT, STEPS, Work


class Repair:
    """Its searches share one `effort`. Once that is spent, lines only take what is free."""

    def __init__(self, supply: Supply, layout: Layout, effort: int) -> None:
        self.supply, self.layout, self.effort = supply, layout, effort
        self.cut = np.zeros(len(layout.lines), dtype=np.bool_)

    def keep(self, lines: Ints, rows: Ints, first_row: Ints) -> Ints:
        """Returns those that could not keep their time."""
        if not len(lines):
            return lines
        self._make_room(2 * len(rows))
        return lines[~keep(self.supply, self.layout, lines, rows, first_row)]

    def place(self, line: int) -> None:
        """On time, or as soon after as can be. What the horizon has no room for is cut off."""
        layout, due = self._hurry(line), int(self.layout.lines[line, DUE])
        trial = max(min(due, self.supply.slots - 1), int(layout.lines[line, FIRST]))
        low, high = trial - 1, finish_of(self.supply, layout, line)
        while high - low > 1 and self.effort > 0:
            low, high = (low, trial) if self._refit(line, trial) else (trial, high)
            trial = (low + high) // 2
        if high == self.supply.slots:
            self._cut_off(line)
        self._set_last(line, max(min(high, self.supply.slots - 1), due))

    def place_hold(self, line: int) -> None:
        """On time, or not at all."""
        layout, due = self._hurry(line), int(self.layout.lines[line, DUE])
        self._set_last(line, due)
        if finish_of(self.supply, layout, line) > min(due, self.supply.slots - 1) and not self._refit(line, due):
            remove(layout, line)
            self._cut_off(line)

    def lateness(self, lines: Ints) -> Ints:
        """In slots. A line that is cut off counts as ending a whole horizon later."""
        return (
            self.layout.lines[lines, LAST] - self.layout.lines[lines, DUE] + (self.supply.slots + 1) * self.cut[lines]
        )

    def _hurry(self, line: int) -> Layout:
        begin, end = self.layout.lines[line, BEGIN : END + 1].tolist()
        self._make_room(2 * (end - begin) * self.supply.slots)
        remove(self.layout, line)
        hurry(self.supply, self.layout, line)
        return self.layout

    def _refit(self, line: int, last: int) -> bool:
        first, share = self.layout.lines[line, FIRST], max(self.effort // 4, 20_000)
        trial, spent = refitted(self.supply, self.layout, np.array([line]), first, np.array(last), share)
        self.layout, self.effort = trial or self.layout, self.effort - spent
        return trial is not None

    def _make_room(self, pieces: int) -> None:
        if self.layout.counts[USED] + pieces > len(self.layout.pool):
            self.layout = copied(self.layout, more=pieces)

    def _set_last(self, line: int, last: int) -> None:
        self.layout.lines[line, LAST] = last
        set_windows(self.supply, self.layout.lines, self.layout.operations, line, line + 1)

    def _cut_off(self, line: int) -> None:
        """From here on, the line is only the work that has time."""
        lines, operations, _, spans, pool, _ = self.layout
        self.cut[line] = True
        for index in reversed(range(lines[line, BEGIN], lines[line, END])):
            operations[index, STEPS] = pool[spans[index, 0] : spans[index, 1], AMOUNT].sum()
            lines[line, END] -= operations[index, STEPS] == 0


def _indexed(rows: Ints, operations: int) -> tuple[Ints, Ints]:
    """Sorted by operation and slot, and where each operation's begin."""
    rows = rows[np.lexsort((rows[:, SLOT], rows[:, OPERATION]))]
    return rows, rows[:, OPERATION].searchsorted(np.arange(operations + 1))


def following(supply: Supply, layout: Layout, rows: Ints, last: Ints) -> Layout:
    """The same lines, laid out as in a run list, with a new LAST."""
    none = layout._replace(load=0 * layout.load, spans=0 * layout.spans)
    fresh = copied(none, more=2 * len(rows))
    fresh.lines[:, LAST] = last
    set_windows(supply, fresh.lines, fresh.operations, 0, len(last))
    keep(supply, fresh, np.arange(len(last)), *_indexed(rows, len(fresh.operations)))
    return fresh


def repaired(supply: Supply, work: Work, previous: Ints, effort: int) -> Layout:
    lines, plan = work.lines, _indexed(previous, len(work.operations))
    ends = np.full(len(work.operations), NEVER)
    ends[plan[0][:, OPERATION]] = plan[0][:, SLOT]
    ended = ends[lines[:, END] - 1]
    turns, makes_way = np.argsort(lines[:, DUE], kind="stable"), lines[:, LAST] > lines[:, DUE]
    promised, holds = turns[(lines[turns, HELD] == 0) & ~makes_way[turns]], np.flatnonzero(lines[:, HELD])

    def begun(last: Ints) -> Repair:
        layout = empty_layout(supply, work)
        layout.lines[:, LAST] = last
        set_windows(supply, layout.lines, layout.operations, 0, len(lines))
        return Repair(supply, layout, effort)

    repair = begun(np.maximum(lines[:, DUE], np.where(ended < supply.slots, ended, -1)))
    was_late = ended > lines[:, DUE]
    lost = repair.keep(promised, *plan)
    standing, lapsed = holds[~was_late[holds]], holds[was_late[holds]].tolist()
    lost_holds, is_unsettled = repair.keep(standing, *plan), was_late.copy()
    is_unsettled[lost] = True
    for line in promised[is_unsettled[promised]].tolist():
        repair.place(line)
    newly_late = lost[~was_late[lost] & (repair.lateness(lost) > 0)]
    if len(newly_late):
        # Rather than make one order very late, all may be run by their due dates.
        rebuilt = begun(lines[:, DUE])
        for line in promised.tolist():
            rebuilt.place(line)
        gains = repair.lateness(promised) - rebuilt.lateness(promised)
        # A line that is cut off may have been so before, and is no reason to delay another.
        if gains.sum() > 0 and (gains.min() >= 0 or not repair.cut[newly_late].all()):
            repair, lost_holds = rebuilt, rebuilt.keep(standing, *plan)
    repair.effort = max(repair.effort, effort // 4)
    for line in sorted(lost_holds.tolist() + lapsed):
        repair.place_hold(line)
    repair.keep(np.flatnonzero(makes_way), *plan)
    for line in np.flatnonzero(makes_way).tolist():
        repair.place(line)
    return repair.layout
