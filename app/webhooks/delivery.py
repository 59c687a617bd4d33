"""Delivering events in order. Each webhook with work has a thread, and no transaction is open during a call."""

import logging
import threading
import time
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import OperationalError

from app.events.store import last_serial
from app.shared.access import SYSTEM
from app.shared.answers import timestamp
from app.shared.problems import unavailable
from app.shared.routing import Context
from app.shared.services import Services
from app.webhooks import messages, retries, sending, store
from app.webhooks.lease import Lease, database_turn
from app.webhooks.messages import Message
from app.webhooks.schema import Delivery
from app.webhooks.sending import Outcome
from app.webhooks.store import NOT_FAILING, webhooks

KEPT_DELIVERIES = 20
TURN_SECONDS = 5
"""A long queue gives up its lease this often, so that a test can be sent."""
MAX_UNWANTED = 1000
"""Moving a cursor is a write, so events that a webhook does not want are passed this many at a time."""

log = logging.getLogger(__name__)


def start_due(services: Services) -> None:
    running = {thread.name for thread in threading.enumerate()}
    for webhook_id in due(services):
        if (name := f"webhook {webhook_id}") not in running:
            threading.Thread(target=_deliver_or_log, args=(services, webhook_id), name=name, daemon=True).start()


def due(services: Services) -> list[str]:
    now = services.clock()
    with services.database.read() as connection:
        free = connection.execute(sa.select(webhooks).where(webhooks.c.lease_until <= now)).all()
        last = last_serial(connection) if free else 0
        behind = (row for row in free if row.cursor < last and _may_try(row, now))
        return [row.id for row in behind if last - row.cursor > MAX_UNWANTED or store.next_event(connection, row)]


def deliver(services: Services, webhook_id: str) -> None:
    """Send what waits, until a try fails or the turn is over."""
    lease, turn_ends = Lease(services, webhook_id), time.monotonic() + TURN_SECONDS
    if not lease.take():
        return
    try:
        while lease.row and _may_try(lease.row, services.clock()) and time.monotonic() < turn_ends:
            with database_turn, services.database.read() as connection:
                event, last = store.next_event(connection, lease.row), last_serial(connection)
            if event is None:
                if last - lease.row.cursor > MAX_UNWANTED:
                    _pass_unwanted(lease)
                return
            if not lease.covers_a_try():
                return
            _try(services, lease, messages.of_event(event))
    finally:
        lease.release()


def send_test(call: Context, webhook_id: str) -> Delivery:
    services = call.services
    lease, patience_ends = Lease(services, webhook_id), time.monotonic() + TURN_SECONDS + 1
    while time.monotonic() < patience_ends:
        with services.database.read() as connection:
            row = store.get(connection, call.caller, webhook_id)
        if row.lease_until <= services.clock() and lease.take():
            try:
                if lease.row.resource == row.resource and lease.covers_a_try():
                    return _try(services, lease, messages.of_test(webhook_id, services.clock()))
            finally:
                lease.release()
        time.sleep(0.05)
    raise unavailable("delivering", "The receiver has not yet answered a delivery, and it gets one call at a time.")


def _deliver_or_log(services: Services, webhook_id: str) -> None:
    try:
        deliver(services, webhook_id)
    except OperationalError as error:
        log.warning("a store is unreachable", extra={"fields": {"webhook": webhook_id, "error": str(error)}})
    except Exception:
        log.exception("delivering failed", extra={"fields": {"webhook": webhook_id}})


def _may_try(row: Any, now: float) -> bool:
    return not row.disabled_reason and row.next_try_at <= now


def _pass_unwanted(lease: Lease) -> None:
    with lease.renewing() as (connection, row):
        if row:
            store.update(connection, row.id, cursor=store.cursor_before_waiting(connection, row))


def _try(services: Services, lease: Lease, message: Message) -> Delivery:
    used, settings, now, started = lease.row, services.settings, services.clock(), time.monotonic()
    headers = messages.signed_headers(message, [used.secret] + [used.old_secret] * (used.old_secret_until > now))
    outcome = sending.post(used.url, headers, message.body, settings.listed_webhook_hosts, settings.webhook_timeout)
    delivery = Delivery(
        at=timestamp(now),
        message_id=message.id,
        event=None if message.event is None else str(message.event),
        type=message.type,
        succeeded=outcome.error is None,
        status=outcome.status,
        error=outcome.error,
        seconds=round(time.monotonic() - started, 3),
    )
    if outcome.error:
        fields = {"webhook": used.id, "event": delivery.event, "error": outcome.error}
        log.warning("a delivery failed", extra={"fields": fields})
    with lease.renewing() as (connection, row):
        if row:
            store.update(connection, row.id, deliveries=[delivery, *row.deliveries][:KEPT_DELIVERIES])
        if row and message.event is not None:
            if outcome.error is None:
                store.update(connection, row.id, **NOT_FAILING, cursor=max(row.cursor, message.event))
            # A failure does not count if the URL was changed, or the event skipped, during the call.
            elif row.url == used.url and row.cursor < message.event:
                _count_failure(connection, row, outcome, services.clock())
    return delivery


def _count_failure(connection: sa.Connection, row: Any, outcome: Outcome, now: float) -> None:
    failures, since = row.failures + 1, row.failing_since or now
    reason, next_try = (
        retries.reason_to_stop(failures, now - since, outcome),
        now + retries.wait(failures, outcome, now),
    )
    store.update(
        connection, row.id, failures=failures, failing_since=since, next_try_at=next_try, disabled_reason=reason
    )
    if reason:
        store.record(connection, now, "disabled", row, SYSTEM, reason=reason)
        log.warning("a webhook was disabled", extra={"fields": {"webhook": row.id, "reason": reason}})
