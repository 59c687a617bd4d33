"""The database's schema, brought up to date whenever a command starts."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy.exc import DBAPIError

from app.shared.database import Database
from solvers.common.checks import require
from solvers.common.errors import InvalidInput


def upgrade(database: Database, revision: str = "head") -> None:
    """In one transaction, and by one process at a time."""
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    try:
        with database.write("migrations") as connection:
            current = MigrationContext.configure(connection).get_current_revision()
            newer = f"the database has schema {current}, from a newer Orderworth; upgrade this one"
            require(current is None or current in known, "", newer)
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
    except DBAPIError as error:
        raise InvalidInput("", f"the database cannot be opened: {error.orig}") from None
