from dataclasses import dataclass, fields
from datetime import datetime
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator, model_validator

from app.events.schema import EVENT_TYPES
from app.shared.schema import ID_PATTERN, Name, Storable
from app.webhooks import urls
from solvers.common.checks import nearest, require
from solvers.common.errors import InvalidInput

FILTERS = [*EVENT_TYPES, *sorted({each.partition(".")[0] + ".*" for each in EVENT_TYPES})]


@dataclass(frozen=True)
class Delivery:
    """One try."""

    at: datetime
    message_id: str
    """Sent as `webhook-id`."""
    event: str | None
    """The event's id in the feed. Null for a test."""
    type: str
    succeeded: bool
    status: int | None
    """The receiver's HTTP status, if one came."""
    error: str | None
    seconds: float


@dataclass(frozen=True)
class StoredWebhook:
    id: str
    revision: int
    url: str
    """A user, a password and a query are shown as `***`."""
    events: list[str] | None
    resource: str | None
    state: Literal["active", "retrying", "disabled"]
    disabled_reason: str | None
    waiting: int
    """Events that are not yet delivered, counted up to 10,000."""
    failures: int
    """Failed tries since the last success."""
    failing_since: datetime | None
    next_try_at: datetime | None
    """Null unless it is retrying."""
    old_secret_expires_at: datetime | None
    """Until when the secret from before a rotation also signs."""
    deliveries: list[Delivery]
    """The last 20 tries, newest first."""


@dataclass(frozen=True)
class WebhookWithSecret(StoredWebhook):
    secret: Annotated[str, Field(description="Verifies the signatures. It is shown only this once.")]


class Webhook(Storable):
    read_only: ClassVar[tuple[str, ...]] = tuple(
        each.name for each in fields(StoredWebhook) if each.name not in ("url", "events", "resource")
    )

    url: Annotated[str, Field(max_length=urls.MAX_URL)]
    """HTTPS on a public address, unless `ORDERWORTH_WEBHOOK_HOSTS` lists the host."""
    events: Annotated[list[Name], Field(max_length=100)] | None = None
    """Types such as `order.booked`, or families such as `order.*`. Leave it out for all."""
    resource: Annotated[str, Field(pattern=ID_PATTERN)] | None = None
    """Only the events of this resource."""

    @model_validator(mode="before")
    @classmethod
    def _check_without_quoting(cls, data: Any) -> Any:
        """The usual errors repeat the value, which here may hold a password."""
        require(isinstance(data, dict), "", "must be a JSON object with a url")
        require("secret" not in data, "secret", "is made by the service; leave it out")
        if "url" in data:
            require(isinstance(data["url"], str), "url", "must be a string")
            urls.parse(data["url"])
        return data

    @field_validator("events")
    @classmethod
    def _known_types(cls, names: list[str] | None) -> list[str] | None:
        require(names != [], "", "must name at least one type; leave it out for all")
        for index, name in enumerate(names or ()):
            if name not in FILTERS:
                raise InvalidInput(str(index), f"{name!r} is not a type of event; {nearest(name, FILTERS)}")
        return names and list(dict.fromkeys(names))
