"""The SQL database, which holds the only truth: SQLite by default, PostgreSQL by URL."""

import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import sqlalchemy as sa
from pydantic_core import from_json, to_json
from sqlalchemy.exc import OperationalError
from starlette.concurrency import run_in_threadpool

from app.shared import postgres
from app.shared.writers import Places, Turn
from solvers.common.checks import require
from solvers.common.errors import InvalidInput

LOCK_SECONDS = 30
OLDEST_SQLITE = (3, 35)  # for RETURNING and DROP COLUMN
EVENTS_RANK = 2
"""Of the lock that every change takes last."""

Result = TypeVar("Result")

metadata = sa.MetaData()
# SQLite numbers only a plain INTEGER key by itself.
Serial = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


class Json(sa.TypeDecorator[Any]):
    """Dataclasses, dates and plain values in, plain values out."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: sa.Dialect) -> str | None:
        return None if value is None else to_json(value).decode()

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> Any:
        return None if value is None else from_json(value)


def json_field(connection: sa.Connection, column: sa.Column[Any], name: str) -> Any:
    """A field of a `Json` column, for SQL to test or sort by. Finish it with `as_string()` or `as_float()`."""
    convert = sa.type_coerce if connection.dialect.name == "sqlite" else sa.cast
    return convert(column, sa.JSON)[name]


class Database:
    def __init__(self, url: str, lock_seconds: float = LOCK_SECONDS) -> None:
        self._lock_seconds = lock_seconds
        self.is_sqlite = url.startswith("sqlite:///")
        if self.is_sqlite:
            _require_recent_sqlite()
            self._path = Path(url.removeprefix("sqlite:///"))
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.engine = sa.create_engine(
                "sqlite://", creator=self._connect_sqlite, poolclass=sa.QueuePool, max_overflow=-1, hide_parameters=True
            )
        elif url.startswith(("postgresql://", "postgres://", "postgresql+psycopg://")):
            self.engine = postgres.make_engine(url)
        else:
            raise InvalidInput("ORDERWORTH_DATABASE_URL", "must start with postgresql:// or sqlite:///")
        # Threads queue here in turn; left to SQLite, they would sleep and poll.
        self._places = Places(1 if self.is_sqlite else postgres.WRITERS, lock_seconds)
        self._turns: WeakValueDictionary[str, Turn] = WeakValueDictionary()
        self._was_locked_out = False
        self._peeker: sqlite3.Connection | None = None

    def _connect_sqlite(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self._path, self._lock_seconds, isolation_level=None, check_same_thread=False)
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")
        return connection

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A transaction that sees one state of the database throughout."""
        with self.engine.connect() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            yield connection

    @contextmanager
    def write(self, subject: str | None = None) -> Iterator[sa.Connection]:
        """A transaction that has its `subject` to itself, across all processes, until it commits."""
        with self._places.take(), self.engine.begin() as connection:
            if self.is_sqlite:
                self._begin_sqlite(connection)
                yield connection
            else:
                with postgres.supervised(connection, self._lock_seconds):
                    if subject:
                        lock(connection, subject)
                    yield connection

    def _begin_sqlite(self, connection: sa.Connection) -> None:
        try:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        except OperationalError:
            self._was_locked_out = True
            raise
        self._was_locked_out = False

    def is_stalled(self) -> bool:
        """Whether a process that seems to have stopped is holding up every change. Never waits."""
        if not self.is_sqlite:
            with self.read() as connection:
                return postgres.has_silent_holder(connection, EVENTS_RANK, self._lock_seconds)
        if self._was_locked_out:
            with closing(sqlite3.connect(self._path, 0, isolation_level=None)) as probe:
                try:
                    probe.execute("BEGIN IMMEDIATE")
                except sqlite3.OperationalError:
                    return True
            self._was_locked_out = False
        return False

    async def in_turn(self, subject: str, writer: Callable[[], Result]) -> Result:
        """Run `writer` in a thread. Those behind it wait here, where they hold no thread or connection from readers."""
        turn = self._turns.setdefault("" if self.is_sqlite else subject, Turn())
        return await turn.run(writer, self._lock_seconds)

    async def peek(self, query: str, **values: Any) -> tuple[Any, ...] | None:
        """One row by its key, for the hot paths. A WAL reader waits for nobody, so SQLite needs no thread."""
        if not self.is_sqlite:
            return await run_in_threadpool(self._peek_remote, query, values)
        self._peeker = self._peeker or self._connect_sqlite()
        rows = self._peeker.execute(query, values).fetchall()
        return rows[0] if rows else None

    def _peek_remote(self, query: str, values: dict[str, Any]) -> tuple[Any, ...] | None:
        with self.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            row = connection.execute(sa.text(query), values).first()
        return None if row is None else tuple(row)

    def close(self) -> None:
        self.engine.dispose()
        if self._peeker:
            self._peeker.close()


def _require_recent_sqlite() -> None:
    needed, found = (".".join(map(str, each)) for each in (OLDEST_SQLITE, sqlite3.sqlite_version_info))
    advice = f"SQLite {needed} or later is needed, and this Python has {found}; use a newer one, or PostgreSQL"
    require(sqlite3.sqlite_version_info >= OLDEST_SQLITE, "", advice)


def lock(connection: sa.Connection, name: str, rank: int = 0) -> None:
    """Hold `name` until the commit. Locks are taken in rising `rank`, so none can deadlock.

    A SQLite writer already has the whole database.
    """
    if connection.dialect.name == "postgresql":
        keys = {"rank": rank, "name": zlib.crc32(name.encode()) >> 1}
        connection.execute(sa.text("SELECT pg_advisory_xact_lock(CAST(:rank AS int), CAST(:name AS int))"), keys)
