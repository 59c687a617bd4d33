"""API keys, of which only a hash is kept."""

import hashlib
import json
import re
import secrets
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from app.events import store as events
from app.shared.access import LOCAL, SYSTEM, Caller, Scope
from app.shared.database import Database, Json, metadata
from app.shared.schema import ID_PATTERN
from app.shared.services import Services
from solvers.common.checks import require

api_keys = sa.Table(
    "api_keys",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("hash", sa.Text, nullable=False, unique=True),
    sa.Column("scope", sa.Text, nullable=False),
    sa.Column("subjects", Json),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("revoked_at", sa.Double),
)


def create(services: Services, name: str, scope: Scope, subjects: Sequence[str] = ()) -> str:
    """Returns the secret, which cannot be read again."""
    for each in (name, *(subject.partition("/")[2] for subject in subjects)):
        require(re.fullmatch(ID_PATTERN, each), "", f"{each!r} must be up to 64 letters, digits, '.', '_' or '-'")
    secret, now = "ow_" + secrets.token_urlsafe(32), services.clock()
    with services.database.write("keys") as connection:
        taken = name in (LOCAL.name, SYSTEM) or connection.scalar(sa.select(api_keys).where(api_keys.c.name == name))
        require(not taken, "", f"the name {name!r} is taken; events cite keys by name, so each is used once")
        grant = {"name": name, "scope": scope, "subjects": sorted(subjects) or None}
        connection.execute(api_keys.insert().values(**grant, hash=_hash(secret), created_at=now))
        events.record(connection, now, "key.created", "keys", LOCAL.name, grant)
    return secret


def revoke(services: Services, name: str) -> None:
    now = services.clock()
    with services.database.write("keys") as connection:
        active = (api_keys.c.name == name) & api_keys.c.revoked_at.is_(None)
        revoked = connection.execute(api_keys.update().where(active).values(revoked_at=now)).rowcount
        require(revoked, "", f"there is no active key named {name!r}")
        events.record(connection, now, "key.revoked", "keys", LOCAL.name, {"name": name})


def listed(database: Database) -> Sequence[Any]:
    with database.read() as connection:
        return connection.execute(sa.select(api_keys).order_by(api_keys.c.created_at)).all()


async def ever_made(database: Database) -> bool:
    """Revoked keys count: revoking the last one must not open the service."""
    return await database.peek("SELECT 1 FROM api_keys LIMIT 1") is not None


async def holder(database: Database, secret: str) -> Caller | None:
    query = "SELECT name, scope, subjects FROM api_keys WHERE hash = :hash AND revoked_at IS NULL"
    row = await database.peek(query, hash=_hash(secret))
    return None if row is None else Caller(row[0], row[1], row[2] and frozenset(json.loads(row[2])))


def _hash(secret: str) -> str:
    # A secret of 256 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()
