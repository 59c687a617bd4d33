"""What a book is worth, and what more capacity would add."""

from collections.abc import Iterator

import numpy as np

from solvers.acceptance.curves import steps_worth
from solvers.acceptance.options import Free
from solvers.acceptance.outlook import Outlook
from solvers.acceptance.tables import Tables, column_of, table_value
from solvers.acceptance.terms import Book, CapacityValues, Moment
from solvers.common.kernels import Ints


def variants(regular: Ints, overtime: Ints) -> Iterator[tuple[Ints, Ints]]:
    """No overtime at all; then for each period one more regular step, and one more overtime step."""
    yield regular, 0 * overtime
    for step in np.eye(len(regular), dtype=np.int64):
        yield regular + step, overtime
        yield regular, overtime + step


def expected_profit(outlook: Outlook, book: Book, moment: Moment) -> float:
    (free, column), position = outlook.read(book), outlook.position(moment, arriving=False)
    if column >= 0:
        return table_value(outlook.tables[0], 0, position, column)
    worth = steps_worth(outlook.curves, 0, position, free, free.regular + free.overtime)
    profit, usual = (np.array([1 - position, position]) @ outlook.calibration).tolist()
    # The curves give the differences between books. The simulation gives the level, and a full book earns nothing.
    return max(worth + (profit - usual) * (min(2 * worth / usual, 1.0) if usual > 0 else 1.0), 0.0)


def capacity_values(outlook: Outlook, book: Book, moment: Moment) -> CapacityValues:
    (free, column), position = outlook.read(book), outlook.position(moment, arriving=False)
    if len(outlook.tables) > 1 and column >= 0:
        exact = _exact_values(outlook, free, position)
        if exact:
            return exact
    return _fitted_values(outlook, free, position)


def _exact_values(outlook: Outlook, free: Free, position: float) -> CapacityValues | None:
    own = outlook.tables[0]

    def value(tables: Tables, regular: Ints, overtime: Ints) -> float:
        for table in (own, tables):
            book = Free(regular, overtime, free.cost, table.regular + table.overtime == 0)
            if (column := column_of(table, 0, book)) >= 0:
                return table_value(table, 0, position, column)
        return np.nan

    books = variants(free.regular, free.overtime)
    gains = np.array([value(tables, *book) for tables, book in zip(outlook.tables[1:], books, strict=True)])
    gains -= value(own, free.regular, free.overtime)
    if np.isnan(gains).any():
        return None
    more = np.maximum(gains[1:], 0) / outlook.step
    return CapacityValues(more[::2].tolist(), more[1::2].tolist(), max(-float(gains[0]), 0.0), True)


def _fitted_values(outlook: Outlook, free: Free, position: float) -> CapacityValues:
    more = free._replace(regular=free.regular + 1)
    regular = np.array(
        [steps_worth(outlook.curves, 0, position, more, step) for step in np.eye(len(free.regular), dtype=np.int64)]
    )
    overtime = np.maximum(regular - free.cost, 0)
    return CapacityValues(
        (regular / outlook.step).tolist(), (overtime / outlook.step).tolist(), float(overtime @ free.overtime), False
    )
