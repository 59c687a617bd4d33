"""Places in the feed. A restored backup uses serials again, so a cursor also says which event it was taken after.

A cursor is still a whole number that rises with the feed, and that JavaScript holds exactly: a mark, the serial, and
some bits of the event's digest. A bare serial is a cursor too, but can only be checked against the end of the feed.
"""

import sqlalchemy as sa

from app.events.store import events, last_serial
from app.shared.cache import digest
from app.shared.problems import Fault, Problem

_MARK, _CHECK_BITS = 1 << 52, 20


def cursor_at(connection: sa.Connection, serial: int) -> int:
    query = sa.select(events.c.at, events.c.type, events.c.subject).where(events.c.serial == serial)
    event = connection.execute(query).first()
    if event is None or serial << _CHECK_BITS >= _MARK:
        return serial
    return _MARK + (serial << _CHECK_BITS) + int(digest(*event)[: _CHECK_BITS // 4], 16)


def serial_of(connection: sa.Connection, cursor: int) -> int:
    if cursor < _MARK:
        serial, is_ours = cursor, cursor <= last_serial(connection)
    else:
        serial = (cursor - _MARK) >> _CHECK_BITS
        is_ours = cursor == cursor_at(connection, serial)
    if not is_ours:
        cause = "is from another history of this feed, as after a backup was restored"
        advice = "Read again with after=0, and skip each event whose `id` and `at` you have both seen."
        raise Problem(409, "unknown_cursor", f"The cursor {cause}. {advice}", [Fault("after", cause)])
    return serial
