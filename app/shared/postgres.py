"""What PostgreSQL needs, so that no stopped process or dead connection holds up the others.

Nothing here outlasts a transaction on the server, so it works through PgBouncer in transaction mode.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import OperationalError

WRITERS = 8
"""Of a process's 20 connections, so that readers always have the rest."""

_UNLESS_IN_THE_URL = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}
_LIMITS = sa.text(
    "SELECT set_config('lock_timeout', :lock, true), set_config('idle_in_transaction_session_timeout', :idle, true),"
    " set_config('tcp_user_timeout', :idle, true)"
)
_SILENT_HOLDER = sa.text(
    "SELECT pid FROM pg_locks JOIN pg_stat_activity USING (pid)"
    " WHERE locktype = 'advisory' AND granted AND CAST(classid AS bigint) = :rank AND datname = current_database()"
    " AND wait_event_type = 'Client' AND state_change < clock_timestamp() - make_interval(secs => :seconds)"
)


def make_engine(url: str) -> sa.Engine:
    address = sa.make_url("postgresql+psycopg://" + url.partition("://")[2])
    options: dict[str, Any] = {name: value for name, value in _UNLESS_IN_THE_URL.items() if name not in address.query}
    # Left to a SQL_ASCII database's own encoding, text would come back as bytes.
    options |= {"client_encoding": "utf8", "prepare_threshold": None}
    engine = sa.create_engine(
        address, pool_size=10, max_overflow=10, pool_pre_ping=True, connect_args=options, hide_parameters=True
    )
    sa.event.listen(engine, "handle_error", _as_outage)
    return engine


def _as_outage(context: sa.engine.ExceptionContext) -> Exception | None:
    """The driver calls a session that was ended for its silence an internal error."""
    if context.is_disconnect and not context.is_pre_ping:
        return OperationalError(None, None, context.original_exception, connection_invalidated=True)
    return None


@contextmanager
def supervised(connection: sa.Connection, lock_seconds: float) -> Iterator[None]:
    """Have the server end this transaction if the process falls silent, well before those who wait for it give up.

    A process that is only computing keeps sending signs of life, and may take as long as it needs.
    """
    idle_seconds = _idle_seconds(lock_seconds)
    connection.execute(_LIMITS, {"lock": _milliseconds(lock_seconds), "idle": _milliseconds(idle_seconds)})
    driver: Any = connection.connection.driver_connection
    ended, speaking = threading.Event(), threading.Lock()
    failures: list[Exception] = []

    def show_life() -> None:
        while not (failures or ended.wait(idle_seconds / 10)):
            with speaking:
                try:
                    if not ended.is_set():
                        driver.execute("")
                except Exception as error:
                    failures.append(error)

    threading.Thread(target=show_life, name="signs of life", daemon=True).start()
    try:
        yield
    finally:
        with speaking:
            ended.set()
    if failures:
        raise OperationalError(None, None, failures[0])


def has_silent_holder(connection: sa.Connection, rank: int, lock_seconds: float) -> bool:
    values = {"rank": rank, "seconds": _idle_seconds(lock_seconds) / 2}
    return connection.scalar(_SILENT_HOLDER, values) is not None


def _idle_seconds(lock_seconds: float) -> float:
    return lock_seconds / 2


def _milliseconds(seconds: float) -> str:
    return str(max(round(seconds * 1000), 1))
