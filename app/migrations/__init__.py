"""The database's schema, brought up to date whenever a command starts."""

import logging
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy.exc import DBAPIError

from app.shared.database import Database, lock
from solvers.common.checks import require
from solvers.common.errors import InvalidInput

log = logging.getLogger(__name__)


def upgrade(database: Database, revision: str = "head") -> None:
    """In one transaction, and by one process at a time."""
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    try:
        with database.write() as connection:
            if not database.is_sqlite:
                _check_encoding(connection)
                # Another process may be in the middle of a long upgrade.
                connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
            lock(connection, "migrations")
            current = MigrationContext.configure(connection).get_current_revision()
            newer = f"the database has schema {current}, from a newer Orderworth; upgrade this one"
            require(current is None or current in known, "", newer)
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
    except DBAPIError as error:
        raise InvalidInput("", f"the database cannot be opened: {error.orig}") from None


def _check_encoding(connection: sa.Connection) -> None:
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding not in ("UTF8", "SQL_ASCII"):
        log.warning(f"The database's encoding is {encoding}, which cannot store every name. UTF8 can.")
