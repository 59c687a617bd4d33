"""What the policies of resources and seasons share: being put to use, and staying in the cache while they are."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

import sqlalchemy as sa

from app.events import store as events
from app.jobs.runner import Cancelled, Work
from app.shared.access import SYSTEM
from app.shared.services import Services

InUse: TypeAlias = Iterable[tuple[str, Sequence[str]]]
"""Each subject that has a policy, with the cache keys of its values."""


@contextmanager
def installing(work: Work, subject: str) -> Iterator[sa.Connection]:
    """The transaction that stores what a solve has made. A cancelled one stores nothing."""
    with work.services.database.write(subject) as connection:
        if not work.is_wanted(connection):
            raise Cancelled
        yield connection


def announce(connection: sa.Connection, now: float, subject: str, revision: int, version: int, method: str) -> None:
    data = {"id": subject.partition("/")[2], "revision": revision, "method": method}
    events.record(connection, now, "policy.solved", subject, SYSTEM, data, version)


def keep(services: Services, in_use: InUse) -> None:
    """Keep the values from expiring, and have those solved again that are lost."""
    for subject, keys in in_use:
        if not services.cache.keep(keys):
            services.cache.missed.add(subject)
