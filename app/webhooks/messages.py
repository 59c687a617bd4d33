"""What is sent: bodies, ids and signatures in the Standard Webhooks format."""

import base64
import hmac
import secrets
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pydantic_core import to_json

from app.events.store import event_of
from app.shared.answers import timestamp
from app.shared.cache import digest

SECRET_PREFIX = "whsec_"


@dataclass(frozen=True)
class Message:
    id: str
    type: str
    event: int | None
    """Its serial in the feed. A test has none."""
    body: bytes


def new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def of_event(row: Any) -> Message:
    event = event_of(row)
    # The time is in the id because a restored database uses serials again.
    message_id = f"msg_{row.serial}_{digest(row.at)[:12]}"
    return Message(message_id, row.type, row.serial, to_json({"timestamp": event.at, **vars(event)}))


def of_test(webhook_id: str, now: float) -> Message:
    body = {"type": "webhook.test", "timestamp": timestamp(now), "data": {"id": webhook_id}}
    return Message(f"msg_test_{secrets.token_hex(8)}", "webhook.test", None, to_json(body))


def signed_headers(message: Message, signing: Iterable[str]) -> dict[str, str]:
    sent_at = str(int(time.time()))
    content = f"{message.id}.{sent_at}.".encode() + message.body
    keys = (base64.b64decode(secret.removeprefix(SECRET_PREFIX)) for secret in signing)
    signatures = (f"v1,{base64.b64encode(hmac.digest(key, content, 'sha256')).decode()}" for key in keys)
    return {"webhook-id": message.id, "webhook-timestamp": sent_at, "webhook-signature": " ".join(signatures)}
