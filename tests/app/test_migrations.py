import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

import app.api  # noqa: F401 (defines every table)
from app import migrations
from app.shared.database import Database, metadata
from solvers.common.errors import InvalidInput


def test_the_migrations_build_the_tables_that_the_code_uses(database_url):
    database = Database(database_url)
    migrations.upgrade(database, "0001")
    for _ in range(2):
        migrations.upgrade(database)
    with database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    database.close()


def test_a_database_from_a_newer_release_is_refused(tmp_path):
    database = Database(f"sqlite:///{tmp_path}/orderworth.db")
    migrations.upgrade(database)
    with database.write() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InvalidInput, match="newer Orderworth"):
        migrations.upgrade(database)
