"""Each type of event with its `data`, for the OpenAPI document. The feed itself sends `data` as it was stored."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Literal, TypeAlias, get_args, get_type_hints

from pydantic import Field

from app.book.quote import Quote
from app.shared.access import Scope
from solvers.common.proof import Method

SHAPED_LIKE = "x-shaped-like"
"""Names a schema of a feature above this package, which cannot be imported here. The document turns it into a link."""

_ORDER = Field(json_schema_extra={SHAPED_LIKE: "OrderRecord"})
_ADMISSION = Field(json_schema_extra={SHAPED_LIKE: "Admission"})


@dataclass(frozen=True)
class Event:
    # Described with `Field`, since the strings under fields are not inherited.
    id: Annotated[str, Field(description="Also a cursor for `after`, though only `next` detects a restored backup.")]
    at: datetime
    type: str
    subject: Annotated[str, Field(description="Such as `resources/mill` or `seasons/spring`.")]
    actor: Annotated[str, Field(description="The key's name; `local` without a key; `system` for the service itself.")]
    policy_version: int | None
    data: Any


@dataclass(frozen=True)
class OrderEvent(Event):
    """Something has happened to an order."""

    type: Literal[
        "order.booked",
        "order.held",
        "order.declined",
        "order.confirmed",
        "order.amended",
        "order.expired",
        "order.cancelled",
        "order.imported",
        "order.progressed",
        "order.completed",
        "order.at_risk",
        "order.recovered",
    ]
    data: Annotated[Any, _ORDER]
    """The order as it stood after the change."""


@dataclass(frozen=True)
class DeclinedTerms:
    asked: dict[str, Any]
    """The new terms, as they were written."""
    amendment: Quote
    """The quote that declined them."""


@dataclass(frozen=True)
class AmendmentDeclinedEvent(Event):
    """New terms for an order were declined."""

    type: Literal["order.amendment_declined"]
    data: Annotated[DeclinedTerms, _ORDER]
    """The order, which stands as it was, and the terms."""


@dataclass(frozen=True)
class Subject:
    id: Annotated[str, Field(description="Of the resource or season.")]


@dataclass(frozen=True)
class Revision(Subject):
    revision: int


@dataclass(frozen=True)
class ResourceRevision(Revision):
    changed: list[str]
    """The top-level fields that differ, such as `capacity`. Empty for a new resource."""


@dataclass(frozen=True)
class ResourceEvent(Event):
    """A resource was stored."""

    type: Literal["resource.created", "resource.changed"]
    data: ResourceRevision


@dataclass(frozen=True)
class PartRevision:
    id: Annotated[str, Field(description="The part number.")]
    revision: int


@dataclass(frozen=True)
class PartEvent(Event):
    """A part's routing was stored or deleted."""

    type: Literal["part.stored", "part.deleted"]
    data: PartRevision


@dataclass(frozen=True)
class SeasonEvent(Event):
    """A season was stored, or its forecast revised."""

    type: Literal["season.created", "season.replaced", "season.revised"]
    data: Revision


@dataclass(frozen=True)
class DeletionEvent(Event):
    """A resource or a season was deleted."""

    type: Literal["resource.deleted", "season.deleted"]
    data: Subject


@dataclass(frozen=True)
class SolvedRevision(Revision):
    method: Method


@dataclass(frozen=True)
class PolicyEvent(Event):
    """A resource or a season has a new policy."""

    type: Literal["policy.solved"]
    data: SolvedRevision


@dataclass(frozen=True)
class AdmissionEvent(Event):
    """A prospect's call was committed."""

    type: Literal["admission.accepted", "admission.rejected"]
    data: Annotated[Any, _ADMISSION]


@dataclass(frozen=True)
class ImportedRows(Subject):
    added: int
    updated: int


@dataclass(frozen=True)
class HistoryImportedEvent(Event):
    """Past orders were added to a resource's history, or brought up to date."""

    type: Literal["history.imported"]
    data: ImportedRows


@dataclass(frozen=True)
class DeletedRows(Subject):
    deleted: int


@dataclass(frozen=True)
class HistoryDeletedEvent(Event):
    """Past orders were removed from a resource's history."""

    type: Literal["history.deleted"]
    data: DeletedRows


@dataclass(frozen=True)
class KeyName:
    name: str


@dataclass(frozen=True)
class KeyGrant(KeyName):
    scope: Scope
    subjects: list[str] | None
    """What the key is limited to, such as `resources/mill`. Null if it has no limit."""


@dataclass(frozen=True)
class KeyCreatedEvent(Event):
    """An API key was made. Only admins see this."""

    type: Literal["key.created"]
    data: KeyGrant


@dataclass(frozen=True)
class KeyRevokedEvent(Event):
    """An API key was revoked. Only admins see this."""

    type: Literal["key.revoked"]
    data: KeyName


@dataclass(frozen=True)
class WebhookRevision:
    id: Annotated[str, Field(description="Of the webhook.")]
    revision: int


@dataclass(frozen=True)
class WebhookEvent(Event):
    """A webhook was stored, given a new secret, resumed or deleted. Only admins see this."""

    type: Literal["webhook.created", "webhook.changed", "webhook.rotated", "webhook.resumed", "webhook.deleted"]
    data: WebhookRevision


@dataclass(frozen=True)
class DisabledWebhook(WebhookRevision):
    reason: str


@dataclass(frozen=True)
class WebhookDisabledEvent(Event):
    """A webhook gets no deliveries until it is resumed. Only admins see this."""

    type: Literal["webhook.disabled"]
    data: DisabledWebhook


AnyEvent: TypeAlias = Annotated[
    OrderEvent
    | AmendmentDeclinedEvent
    | ResourceEvent
    | PartEvent
    | SeasonEvent
    | DeletionEvent
    | PolicyEvent
    | AdmissionEvent
    | HistoryImportedEvent
    | HistoryDeletedEvent
    | KeyCreatedEvent
    | KeyRevokedEvent
    | WebhookEvent
    | WebhookDisabledEvent,
    Field(discriminator="type"),
]
EVENT_TYPES: tuple[str, ...] = tuple(
    name for kind in get_args(get_args(AnyEvent)[0]) for name in get_args(get_type_hints(kind)["type"])
)


@dataclass(frozen=True)
class EventPage:
    items: list[AnyEvent]
    next: str
    """Pass it as `after`."""
