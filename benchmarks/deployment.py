"""A service on either database, with a webhook receiver on loopback that it may call."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from tests.app.webhooks.receiver import Receiver
from tests.servers import Postgres, Service

DATABASES = ("sqlite", "postgresql")


@contextmanager
def deployed(database: str, *flags: str, **settings: Any) -> Iterator[tuple[Service, Receiver]]:
    assert database in DATABASES, f"the database is one of {DATABASES}"
    with ExitStack() as stack:
        folder, receiver = stack.enter_context(tempfile.TemporaryDirectory()), stack.enter_context(Receiver())
        url = stack.enter_context(Postgres()).new_database() if database == "postgresql" else ""
        service = Service(folder, *flags, webhook_hosts="127.0.0.1", database_url=url, **settings)
        yield stack.enter_context(service), receiver


def logged_errors(service: Service) -> list[str]:
    return [line for line in service.log.read_text().splitlines() if '"level": "error"' in line]
