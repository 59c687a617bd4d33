"""Whatever could be called by name in the release still can. `surface.py` says how the record was made."""

from pathlib import Path

import pytest

from app import api
from app.events.schema import EVENT_TYPES
from tests.released import surface

RELEASED = surface.parsed(Path(__file__).with_name("b805f04.txt").read_text(encoding="utf-8"))
# The release's OpenAPI document does not list them.
RELEASED_EVENTS = {
    "order": "booked held declined confirmed amended amendment_declined expired cancelled imported",
    "resource": "created changed deleted",
    "season": "created replaced revised deleted",
    "policy": "solved",
    "admission": "accepted rejected",
    "history": "imported deleted",
    "key": "created revoked",
}


def breaks(released, now):
    """What has gone, and what a caller must now give but did not have to."""
    if now is None:
        return {"gone"}
    lost = {part.rstrip("!") for part in released} - {part.rstrip("!") for part in now}
    return lost | {part for part in now - released if part.endswith("!")}


@pytest.fixture(scope="module")
def today():
    found = surface.routes(api.describe().openapi()) | surface.commands() | surface.settings()
    for name in RELEASED:
        if "#" in name:
            try:
                found[name] = surface.parts_of(surface.find(name))
            except (ImportError, AttributeError):
                continue
    return found


def test_every_route_field_flag_setting_and_python_name_is_still_there(today):
    assert {name: lost for name, parts in RELEASED.items() if (lost := breaks(parts, today.get(name)))} == {}


def test_every_type_of_event_is_still_there():
    released = {f"{subject}.{kind}" for subject, kinds in RELEASED_EVENTS.items() for kind in kinds.split()}
    assert released <= set(EVENT_TYPES)


def test_the_record_holds_each_kind_of_name():
    assert "workload" in {part.rstrip("!") for part in RELEASED["POST /v1/resources/{resource_id}/quotes takes"]}
    assert "threshold" in RELEASED["POST /v1/resources/{resource_id}/quotes gives"]
    assert "query-after" in RELEASED["GET /v1/events"]
    assert "--demo" in RELEASED["orderworth serve"]
    assert "ORDERWORTH_REDIS_URL" in RELEASED["settings"]
    assert "0=services" in RELEASED["app.api#create"]
    assert "0=problem" in RELEASED["solvers.pricing#solve"]


@pytest.mark.parametrize(
    ("changed", "found"),
    [
        (lambda a, b=1, c=2: 0, set()),
        (lambda a=0, b=1: 0, set()),
        (lambda a: 0, {"b", "1=b"}),
        (lambda a, b: 0, {"b!"}),
        (lambda a, c=2, b=1: 0, {"1=b"}),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(changed, found):
    assert breaks(surface.parts_of(lambda a, b=1: 0), surface.parts_of(changed)) == found
