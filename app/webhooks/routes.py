from typing import Annotated, Any

import sqlalchemy as sa
from anyio import CapacityLimiter, to_thread
from fastapi import Path, Query, Response

from app.shared.answers import Limit, Page, page, respond, timestamp
from app.shared.routing import Call, Context, make_router, operation
from app.shared.schema import ID_PATTERN
from app.webhooks import changes, delivery, store, urls
from app.webhooks.changes import Skip
from app.webhooks.schema import Delivery, StoredWebhook, Webhook, WebhookWithSecret
from app.webhooks.store import webhooks

DAY = 86400
WEBHOOK = "/{webhook_id}"
WebhookId = Annotated[str, Path(pattern=ID_PATTERN, examples=["erp"], description="A name of your choice.")]
router = make_router("Webhooks", "/v1/webhooks")

# A name under .invalid is never looked up, so trying the example calls nobody.
EXAMPLE = {"url": "https://erp.invalid/orderworth", "events": ["order.*"]}
# Tests wait for a receiver, so they must not use up the threads that bookings need.
_test_threads = CapacityLimiter(16)


def _view(connection: sa.Connection, row: Any, now: float) -> StoredWebhook:
    retrying = row.failures and not row.disabled_reason
    return StoredWebhook(
        id=row.id,
        revision=row.revision,
        url=urls.shown(row.url),
        events=row.types,
        resource=row.resource,
        state="disabled" if row.disabled_reason else "retrying" if retrying else "active",
        disabled_reason=row.disabled_reason,
        waiting=store.count_waiting(connection, row),
        failures=row.failures,
        failing_since=timestamp(row.failing_since) if row.failures else None,
        next_try_at=timestamp(row.next_try_at) if retrying else None,
        old_secret_expires_at=timestamp(row.old_secret_until) if row.old_secret_until > now else None,
        deliveries=row.deliveries,
    )


def _answer(call: Context, row: Any, status: int = 200, with_secret: bool = False) -> Response:
    with call.services.database.read() as connection:
        view = _view(connection, row, call.services.clock())
    body = WebhookWithSecret(**vars(view), secret=row.secret) if with_secret else view
    return respond(body, status, {"ETag": store.tag(row) or ""})


@router.get("", **operation("admin", Page[StoredWebhook]))
def list_webhooks(
    call: Call, after: Annotated[str | None, Query(pattern=ID_PATTERN)] = None, limit: Limit = 100
) -> Response:
    """By id. A limited key sees only the webhooks of its resources."""
    query, now = store.seen_by(call.caller), call.services.clock()
    with call.services.database.read() as connection:
        return respond(page(connection, query, webhooks.c.id, lambda row: _view(connection, row, now), after, limit))


@router.put(
    WEBHOOK, **operation("admin", StoredWebhook, EXAMPLE, {201: (WebhookWithSecret, "Created.")}, versioned=True)
)
def put_webhook(call: Call, webhook_id: WebhookId, webhook: Webhook) -> Response:
    """Have events from now on sent to a URL. A change keeps the secret, and the events that are waiting."""
    row, is_new = changes.put(call, webhook_id, webhook)
    return _answer(call, row, 201 if is_new else 200, with_secret=is_new)


@router.get(WEBHOOK, **operation("admin", StoredWebhook))
def get_webhook(call: Call, webhook_id: WebhookId) -> Response:
    """Its state, its last deliveries and its next try."""
    with call.services.database.read() as connection:
        row = store.get(connection, call.caller, webhook_id)
    return _answer(call, row)


@router.delete(WEBHOOK, **operation("admin", versioned=True))
def delete_webhook(call: Call, webhook_id: WebhookId) -> Response:
    """Events that are waiting are not sent. They stay in the feed."""
    changes.delete(call, webhook_id)
    return Response(status_code=204)


@router.post(f"{WEBHOOK}/test", **operation("admin", Delivery))
async def test_webhook(call: Call, webhook_id: WebhookId) -> Response:
    """Send one `webhook.test` message now, and say how it went. It is not retried, and leaves the state as it is."""
    return respond(await to_thread.run_sync(delivery.send_test, call, webhook_id, limiter=_test_threads))


@router.post(f"{WEBHOOK}/rotate", **operation("admin", WebhookWithSecret, versioned=True))
def rotate_webhook_secret(
    call: Call,
    webhook_id: WebhookId,
    overlap: Annotated[int, Query(ge=0, le=7 * DAY, description="Seconds for which the old secret also signs.")] = DAY,
) -> Response:
    """Make a new secret."""
    return _answer(call, changes.rotate(call, webhook_id, overlap), with_secret=True)


@router.post(f"{WEBHOOK}/resume", **operation("admin", StoredWebhook, versioned=True))
def resume_webhook(
    call: Call,
    webhook_id: WebhookId,
    skip: Annotated[Skip, Query(description="Give up the oldest waiting event (`one`), or `all` of them.")] = "none",
) -> Response:
    """Go on at once from the oldest waiting event, whether it is disabled or retrying."""
    return _answer(call, changes.resume(call, webhook_id, skip))
