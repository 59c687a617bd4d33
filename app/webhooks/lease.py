"""The right to call one webhook's receiver, which one thread of one process holds at a time."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from app.shared.services import Services
from app.webhooks import store

MARGIN_SECONDS = 4
"""How much longer than one try a lease lasts."""

database_turn = threading.Lock()
"""Deliveries use the database one at a time, so that many of them cannot keep a booking waiting."""


class Lease:
    def __init__(self, services: Services, webhook_id: str) -> None:
        self._services, self._id, self._token = services, webhook_id, secrets.token_hex(8)
        self.row: Any = None
        """The webhook as of the last renewal. None while the lease is not held."""

    def take(self) -> bool:
        with self._locked() as (connection, row):
            if row and row.lease_until <= self._services.clock():
                self.row = store.update(connection, self._id, lease=self._token, lease_until=self._end())
        return self.row is not None

    def covers_a_try(self) -> bool:
        needed = self._services.settings.webhook_timeout + MARGIN_SECONDS / 4
        return self.row is not None and self.row.lease_until - self._services.clock() >= needed

    @contextmanager
    def renewing(self) -> Iterator[tuple[sa.Connection, Any]]:
        """A transaction with the current row, which is None if the webhook is gone or another holds it now."""
        with self._locked() as (connection, row):
            held = row is not None and row.lease == self._token
            yield connection, row if held else None
            self.row = store.update(connection, self._id, lease_until=self._end()) if held else None

    def release(self) -> None:
        with self._locked() as (connection, row):
            if row and row.lease == self._token:
                store.update(connection, self._id, lease=None, lease_until=0)
        self.row = None

    def _end(self) -> float:
        return self._services.clock() + self._services.settings.webhook_timeout + MARGIN_SECONDS

    @contextmanager
    def _locked(self) -> Iterator[tuple[sa.Connection, Any]]:
        with database_turn, self._services.database.write(store.LOCK) as connection:
            yield connection, store.find(connection, self._id)
