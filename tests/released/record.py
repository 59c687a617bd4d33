"""Fills a database with synthetic data through the released code, and writes down its rows, answers and curves.

From the root of a checkout:

    here=$PWD release=$(mktemp -d)
    git archive b805f04 | tar -x -C "$release" && cp -r tests/released "$release/tests"
    cd "$release" && "$here/.venv/bin/python" -m tests.released.record "$here/tests/released/b805f04.json"

No hold stands in a running period at the end, and no order is amended when part of its hours in the running period
have passed: the free hours that the release gives there are not worth keeping.
"""

import json
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import sqlalchemy as sa
from pydantic_core import to_json

from app import migrations
from app.keys import store as keys
from app.shared.database import Json, metadata
from app.shared.services import Services
from app.shared.settings import Settings
from tests.app.shops import Shop, dated, ok, undated
from tests.released.curves import recording
from tests.released.running import serving, set_clock, settle
from tests.servers import Redis

SCHEMA = "0002"
END = "2027-03-10T12:00+01:00"
BACKLOG = """Order,Due Date,Hours,Price
overdue,2027-02-26,3,300
open-1,2027-03-03,22.5,2100
open-2,2027-03-19,50,4800
"""
HISTORY = """Order No,Order Date,Due Date,Hours,Price,Variable Cost,Outcome,Segment
H-1,2026-11-03 09:30,2026-11-20,12,1700,420,won,repair
H-2,2026-11-04,2026-12-11,32.5,3900,1100,lost,series
H-3,2026-12-01,2026-12-18,8,950,,,
"""
WEEKLY_FORECAST = {
    "arrivals": {"kind": "poisson", "per_period": 3},
    "order_types": [
        {"name": "repair", "probability": 0.6, "workload": 8, "lead_time": 2, "margin": 700},
        {"name": "series", "probability": 0.4, "workload": 24, "lead_time": 4, "margin": 1500},
    ],
}


def capacity(regular, overtime, **more):
    return {"regular": regular, "overtime": overtime, "overtime_cost": 5} | more


RESOURCES = {
    "undated": undated(5, capacity=capacity(6, 1), method="exact"),
    "weekly": dated(
        "week",
        6,
        calendar={"holidays": "DE-BY"},
        capacity=capacity(40, 8),
        forecast=WEEKLY_FORECAST,
        method="approximate",
        name="Fräse (synthetic)",
        currency="EUR",
    ),
    "daily": dated("day", 19, capacity=capacity(8, 2), step=0.5, method="approximate"),
    "rolling": dated("week", 5, calendar={"rolling": True}, capacity=capacity(40, 4), method="approximate"),
    "night": dated(
        "day", 7, calendar={"rolling": True, "working_hours": ["22:00", "06:00"]}, step=0.25, method="approximate"
    ),
    "replay": dated("week", 5, 20, {"start": "2026-01-05"}, method="approximate"),
    "unforecast": dated("week", 4, 30, forecast=None),
}
SEASON = {
    "capacity": 20,
    "prospects": [
        {"id": "a", "unit_margin": 1, "size": 10},
        {"id": "b", "unit_margin": 3, "size": 7},
        {"id": "c", "unit_margin": 2, "size": 9},
    ],
}


class Story:
    """Each step says how it must end, so that the fixture holds what it is meant to."""

    def __init__(self, services, client):
        self.services, self.client, self.repeatable = services, client, []

    def at(self, when):
        set_clock(self.services, f"2027-{when}+01:00")
        settle(self.services)

    def send(self, method, path, **options):
        """A request that a client might send again after the upgrade."""
        self.repeatable.append({"method": method, "url": path, **options})
        return ok(self.client.request(method, path, **options))

    def put(self, order, status, workload, **terms):
        body = {"workload": workload, "price": 9000} | terms
        answer = self.send("PUT", self.path(order), json=body)
        assert answer["status"] == status, answer
        return answer

    def amend(self, order, taken=True, **terms):
        answer = ok(self.client.patch(self.path(order), json=terms))
        assert answer["amended"] == taken, answer

    def act(self, order, action, status, **body):
        answer = ok(self.client.post(f"{self.path(order)}/{action}", json=body))
        assert answer["status"] == status, answer

    @staticmethod
    def path(order):
        return "/v1/resources/" + order.replace("/", "/orders/", 1)


def without_dates(story):
    put = story.put
    put("undated/past", "booked", 9, lead_time=2)
    put("undated/cheap", "declined", 12, lead_time=3, price=0, variable_cost=10)
    put("undated/whole", "booked", 8, lead_time=4, splittable=False, earliest_start=3)
    put("undated/loose", "booked", 4, lead_time=5, earliest_start=4)
    put("undated/held", "held", 1, lead_time=4, earliest_start=5, hold_for="P30D", at={"period": 2, "arrival": 1})
    story.amend("undated/past", workload=8, done=3, at={"period": 2, "arrival": 2})


def replayed(story):
    put = story.put
    put("replay/first", "booked", 30, due_date="2026-01-16", at="2026-01-05T08:00")
    put("replay/lapsed", "held", 5, lead_time=3, earliest_start=3, hold_for="P2D", at="2026-01-06T10:00")
    story.amend("replay/first", workload=32, at="2026-01-12T07:00")
    put("replay/second", "booked", 12, lead_time=4, earliest_start=3, at="2026-01-13T12:00+01:00")


def first_week(story):
    put = story.put
    imported = story.send("POST", "/v1/resources/daily/orders/import?allow_late=true", content=BACKLOG)
    assert [order["id"] for order in imported["late"]] == ["overdue"]
    story.send("POST", "/v1/resources/unforecast/orders/import", content="Order,Due Date,Hours\nopen,2027-03-26,70\n")
    story.send("POST", "/v1/resources/weekly/history", content=HISTORY)
    overtime = put("weekly/overtime", "booked", 44, due_date="2027-03-05", variable_cost=1200)
    assert overtime["plan"]["allocation"][0]["overtime"]
    put("weekly/slipped", "booked", 50, lead_time=3)
    put("weekly/expired", "held", 6, lead_time=5, earliest_start=4, hold_for="P3D")
    put("rolling/long", "booked", 44, lead_time=2)
    put("night/gone", "booked", 11.25, lead_time=3, splittable=False)
    story.at("03-02T10:00")
    put("weekly/SO 7/ä", "booked", 10, due_date="2027-04-09T12:00+02:00", earliest_start="2027-03-22")
    put("rolling/confirmed", "held", 12, lead_time=5, earliest_start=3, hold_for="P5D", price=None)
    put("daily/lost", "booked", 4, due_date="2027-03-18")
    story.at("03-04T15:00")
    story.act("rolling/confirmed", "confirm", "booked")
    story.act("daily/lost", "cancel", "cancelled", reason="lost")


def second_week(story):
    put = story.put
    story.at("03-08T07:00")
    story.amend("weekly/slipped", workload=46, done=0)
    story.amend("rolling/long", workload=32)
    assert put("weekly/forced", "booked", 6, lead_time=4, price=1, variable_cost=50, force=True)["forced"]
    put("weekly/too-big", "declined", 400, lead_time=2)
    story.at("03-09T17:00")
    # Promised into a week that has stood partly idle, so that the time of the promise decides what is free.
    put("rolling/grown", "booked", 8, lead_time=1)
    put("weekly/held", "held", 7, due_date="2027-04-09", earliest_start=5, hold_until="2027-03-12")
    story.at("03-09T19:00")
    story.amend("rolling/grown", workload=12)
    story.at("03-10T01:00")
    put("night/tonight", "booked", 9.5, due_date="2027-03-12T06:00+01:00")
    put("night/later", "booked", 5, due_date="2027-03-16", earliest_start="2027-03-11T21:00+01:00")
    put("night/held", "held", 2, lead_time=7, earliest_start="2027-03-15", hold_until="2027-03-11T18:00+01:00")
    story.at("03-10T09:00")
    put("daily/whole", "booked", 11, due_date="2027-03-19", earliest_start="2027-03-15", splittable=False)
    put("daily/cut", "booked", 6, due_date="2027-03-18", earliest_start="2027-03-18")
    story.amend("daily/whole", taken=False, workload=90)
    cut = capacity(8, 2, exceptions=[{"from": "2027-03-18", "to": "2027-03-18", "regular": 4, "overtime": 0}])
    ok(story.client.put("/v1/resources/daily/capacity", json=cut))


def season(story):
    path = "/v1/seasons/spring"
    ok(story.client.put(path, json=SEASON), 201)
    for prospect, size in (("b", 7), ("a", 10)):
        body = {"prospect": prospect, "size": size, "commit": True}
        story.send("POST", f"{path}/admissions", json=body, headers={"Idempotency-Key": f"call-{prospect}"})
    waiting = [SEASON["prospects"][2], {"id": "d", "unit_margin": 5, "size": 6}]
    ok(story.client.put(f"{path}/forecast", json={"prospects": waiting}))


def questions(client):
    def get(url, **options):
        return {"method": "GET", "url": url, **options}

    yield get("/v1/resources")
    for name in RESOURCES:
        path = f"/v1/resources/{name}"
        yield from (get(path + part) for part in ("", "/orders", "/load"))
        yield get(f"{path}/orders", headers={"Accept": "text/csv"})
        if name == "unforecast":
            continue
        at = {"at": "2026-01-14T12:00"} if name == "replay" else {}
        for rfq in ({"workload": 4, "lead_time": 4, "price": 5000}, {"workload": 7, "lead_time": 5}):
            yield {"method": "POST", "url": f"{path}/quotes", "json": rfq | at}
    yield get("/v1/resources/replay/load?at=2026-01-14T12:00")
    yield get("/v1/resources/weekly/orders/SO 7/ä")
    yield get("/v1/resources/rolling/orders?period=2", headers={"Accept": "text/csv"})
    yield get("/v1/resources/daily/orders?status=booked&due_from=2027-03-10", headers={"Accept": "text/csv"})
    yield get("/v1/resources/weekly/history")
    yield from (get("/v1/seasons" + part) for part in ("", "/spring", "/spring/policy"))
    yield {"method": "POST", "url": "/v1/seasons/spring/admissions", "json": {"prospect": "c", "size": 9}}
    yield get(f"/v1/jobs/{ok(client.get('/v1/jobs'))['items'][0]['id']}")


def answer_to(client, request):
    response = client.request(**request)
    assert response.status_code == 200, response.text
    body = response.text.splitlines() if "csv" in response.headers["content-type"] else response.json()
    return {"request": request, "etag": response.headers.get("etag"), "body": body}


def tables(database):
    """Text that holds JSON is written as JSON, to be readable. `to_json` gives the stored bytes back."""
    found = {}
    with database.read() as connection:
        assert connection.scalar(sa.text("SELECT version_num FROM alembic_version")) == SCHEMA, "not the release"
        for table in metadata.sorted_tables:
            nested = [column.name for column in table.c if isinstance(column.type, Json)]
            stored = connection.execute(sa.text(f"SELECT * FROM {table.name} ORDER BY rowid")).mappings().all()
            rows = [dict(row) | {name: row[name] and json.loads(row[name]) for name in nested} for row in stored]
            for row, raw in zip(rows, stored, strict=True):
                assert all(raw[name] in (None, to_json(row[name]).decode()) for name in nested)
            found[table.name] = {"columns": list(rows[0]), "json": nested, "rows": [list(row.values()) for row in rows]}
    return found


def record(services):
    migrations.upgrade(services.database)
    set_clock(services, "2027-03-01T06:00+01:00")
    secrets = {}
    grants = {"admin": ("admin", []), "desk": ("quote", ["resources/weekly"]), "revoked": ("book", [])}
    for name, grant in grants.items():
        with patch("secrets.token_urlsafe", return_value=f"synthetic-{name}"):
            secrets[name] = keys.create(services, name, *grant)
    keys.revoke(services, "revoked")
    with serving(services, secrets["admin"]) as client:
        story = Story(services, client)
        for name, body in RESOURCES.items():
            Shop(client, name, body)
        for chapter in (without_dates, replayed, first_week, second_week, season):
            chapter(story)
        set_clock(services, END)
        settle(services)
        answers = [answer_to(client, request) for request in questions(client)]
        events, jobs = (ok(client.get(f"/v1/{name}?limit=1000"))["items"] for name in ("events", "jobs"))
    found = tables(services.database)
    # The events' data would take a third of the file a second time.
    assert [event.pop("data") for event in events] == [row[-1] for row in found["events"]["rows"]]
    about = {"about": "Synthetic data, written by record.py.", "schema": SCHEMA, "clock": END, "keys": secrets}
    return about | {"tables": found, "repeatable": story.repeatable, "answers": answers, "events": events, "jobs": jobs}


def written(value, indent=""):
    """A row, an order or a period to a line."""
    line, inner = json.dumps(value, ensure_ascii=False, separators=(",", ":")), indent + " "
    if len(line) > 300 and isinstance(value, list) and len({type(each) for each in value}) == 1:
        return "[\n" + ",\n".join(inner + written(each, inner) for each in value) + f"\n{indent}]"
    if isinstance(value, dict) and (len(indent) < 2 or value.keys() & {"rows", "body", "items", "current_period"}):
        fields = (f'{inner}"{name}":{written(each, inner)}' for name, each in value.items())
        return "{\n" + ",\n".join(fields) + f"\n{indent}}}"
    return line


if __name__ == "__main__":
    path = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder, Redis() as redis, recording(path.with_suffix(".npz")):
        fixture = record(Services(Settings(Path(folder), redis_url=redis.url)))
    path.write_text(written(fixture) + "\n", encoding="utf-8")
