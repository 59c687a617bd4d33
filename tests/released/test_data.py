"""A database that the release wrote opens whole in the present code. `record.py` made the synthetic fixture."""

import csv
import json
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import sqlalchemy as sa
from pydantic_core import to_json
from scipy.stats import poisson

from app import migrations
from app.shared.services import Services
from app.shared.settings import Settings
from tests.app.shops import FORECAST, Shop, ok
from tests.released.curves import fitted_as_recorded
from tests.released.record import BACKLOG, HISTORY
from tests.released.running import serving, set_clock, settle

FIXTURE = Path(__file__).with_name("b805f04.json")
RELEASE = json.loads(FIXTURE.read_text(encoding="utf-8"))
RESOURCES = [row[0] for row in RELEASE["tables"]["resources"]["rows"]]
NUMBER = re.compile(r"\d[\d,]*\.\d+")
FROM_THE_SOLVE = {"version", "solved_at", "solve_seconds"}


def restore(database):
    migrations.upgrade(database, RELEASE["schema"])
    with database.write() as connection:
        schema = sa.MetaData()
        schema.reflect(connection)
        assert schema.tables.keys() == RELEASE["tables"].keys() | {"alembic_version"}
        for table in schema.sorted_tables:
            if recorded := RELEASE["tables"].get(table.name):
                rows = [dict(zip(recorded["columns"], row, strict=True)) for row in recorded["rows"]]
                typed = [{name: stored(table.c[name], row[name], recorded["json"]) for name in row} for row in rows]
                connection.execute(table.insert(), typed)
            if "serial" in table.c and not database.is_sqlite:
                sequence = sa.func.pg_get_serial_sequence(table.name, "serial")
                connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(table.c.serial))))


def stored(column, value, json_columns):
    if value is not None and column.name in json_columns:
        return to_json(value).decode()
    if value is not None and isinstance(column.type, sa.Date | sa.Time):
        return column.type.python_type.fromisoformat(value)
    return value


@pytest.fixture(scope="class", params=["sqlite", "postgresql"])
def services(request, tmp_path_factory, redis_server):
    """Each class has a database of its own, which its tests share."""
    url = request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else ""
    redis_server.client.flushall()
    made = Services(Settings(tmp_path_factory.mktemp("data"), database_url=url, redis_url=redis_server.url))
    set_clock(made, RELEASE["clock"])
    restore(made.database)
    migrations.upgrade(made.database)
    yield made
    made.database.close()


@pytest.fixture(scope="class")
def client(services):
    with serving(services, RELEASE["keys"]["admin"]) as connected:
        settle(services)
        yield connected


def assert_kept(old, new, path):
    """`new` may have more fields."""
    if isinstance(old, dict):
        assert isinstance(new, dict) and old.keys() <= new.keys(), path
        about_a_solve = str(path[-1]).endswith("policy") and "quote" not in path
        for name in old.keys() - (FROM_THE_SOLVE if about_a_solve else set()):
            assert_kept(old[name], new[name], (*path, name))
    elif isinstance(old, list):
        assert isinstance(new, list) and len(old) == len(new), (path, new)
        for index, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, (*path, index))
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-9, abs=1e-9), path
    elif path[-1] == "explanation" and "quote" not in path:
        # The release's parts could add up to a cent less than their threshold.
        assert NUMBER.sub("#", new) == NUMBER.sub("#", old), path
        new_amounts, old_amounts = ([float(each.replace(",", "")) for each in NUMBER.findall(t)] for t in (new, old))
        assert new_amounts == pytest.approx(old_amounts, abs=0.0101), path
    else:
        assert new == old, path


def assert_answers_as_recorded(client):
    for answer in RELEASE["answers"]:
        request, old = answer["request"], answer["body"]
        response, url = client.request(**request), request["url"]
        assert response.status_code == 200, (url, response.text)
        assert answer["etag"] in (None, response.headers.get("etag")), url
        if isinstance(old, list):
            new = response.text.splitlines()
            assert new[0].startswith(old[0]), url
            assert_kept(list(csv.DictReader(old)), list(csv.DictReader(new)), (url, "csv"))
        else:
            assert_kept(old, response.json(), (url,))


def book_of(shop):
    return {order["id"]: order for order in shop.get("/orders")["items"]}


def hours(order):
    rows = order["plan"]["allocation"] if order["plan"] else []
    return Counter({row["period"]: row["regular"] + row["overtime"] for row in rows})


def assert_load_is_the_sum_of_the_plans(shop):
    planned, rows = sum(map(hours, book_of(shop).values()), Counter()), shop.get("/load")["periods"]
    assert [row["booked"] for row in rows] == [planned[row["period"]] for row in rows], shop.name


def at_the_start(shop):
    """The replayed calendar is over, so a request to it has to say when it comes."""
    return {"at": {"period": 1}} if shop.name == "replay" else {}


def room_if_work_moved(shop):
    """A period to come, with a booked hour that could as well be worked later."""
    load = shop.get("/load")
    free = {row["period"]: row["free"] for row in load["periods"]}
    for order in book_of(shop).values():
        for period in hours(order) if order["status"] == "booked" and order["splittable"] else ():
            later = sum(free.get(each, 0) for each in range(period + 1, order["due_period"] + 1))
            if period > load["current_period"] and later >= 1:
                lead_time = period - load["current_period"] + 1
                return {"workload": free[period] + 1, "earliest_start": period, "lead_time": lead_time}
    pytest.fail(f"{shop.name} has no work that could move")


@pytest.fixture(scope="class")
def released_curves():
    with fitted_as_recorded(FIXTURE.with_suffix(".npz")):
        yield


@pytest.mark.usefixtures("released_curves")
class TestAsItWasLeft:
    def test_every_answer_is_still_given(self, client):
        assert_answers_as_recorded(client)

    def test_the_events_and_jobs_are_still_listed(self, client):
        events, jobs = (ok(client.get(f"/v1/{name}?limit=1000"))["items"] for name in ("events", "jobs"))
        rows = RELEASE["tables"]["events"]["rows"]
        old = [event | {"data": row[-1]} for event, row in zip(RELEASE["events"], rows, strict=True)]
        assert_kept(old, events[: len(old)], ("events",))
        assert {event["type"] for event in events[len(old) :]} <= {"policy.solved"}
        known = {job["id"] for job in RELEASE["jobs"]}
        assert_kept(RELEASE["jobs"], [job for job in jobs if job["id"] in known], ("jobs",))
        assert {job["status"] for job in jobs if job["id"] not in known} == {"succeeded"}

    def test_a_request_sent_again_is_known_and_changes_nothing(self, client):
        for request in RELEASE["repeatable"]:
            ok(client.request(**request), 200)
        assert_answers_as_recorded(client)

    def test_the_keys_keep_their_rights(self, client):
        def status(key, path):
            secret = RELEASE["keys"].get(key, key)
            return client.get(f"/v1/resources/{path}", headers={"Authorization": f"Bearer {secret}"}).status_code

        assert [status(key, "weekly") for key in ("admin", "desk", "revoked", "unknown")] == [200, 200, 401, 401]
        assert [status("desk", path) for path in ("daily", "weekly/orders")] == [403, 403]


class TestSolvedAgain:
    @pytest.mark.parametrize(("workload", "overtime_cost", "places_lost"), [(4, 0, [2, 3]), (7, 5, [1, 2, 3])])
    def test_a_quiet_shop_asks_for_the_orders_that_would_no_longer_fit(
        self, client, workload, overtime_cost, places_lost
    ):
        """The release asked 2.91 and 13.80: where cells had the same price, a simulated order took a whole period.

        It is Wednesday noon, and the week has room for three more orders, all on Friday. Half an order comes a day
        and earns 10, and after 14:00 on Friday it is too late for one.
        """
        lost = poisson.sf(np.array(places_lost) - 1, 0.5 * (0.5 + 1 + 0.75)).sum()
        quote = Shop(client, "daily").quote(workload=workload, lead_time=5)
        assert quote["threshold"] == pytest.approx(overtime_cost + 10 * lost, rel=0.02)


class TestAddedTo:
    def test_files_that_the_release_imported_are_known(self, client):
        path = "/v1/resources/daily/orders/import"
        again = ok(client.post(path, content=BACKLOG))
        assert (again["booked"], again["already_known"], again["changed"]) == (0, 3, [])
        params = {"update": True, "missing": "cancel", "dry_run": True}
        gone = ok(client.post(path, content=BACKLOG.rsplit("open-2")[0], params=params))
        assert [order["id"] for order in gone["cancelled"]] == ["open-2"]
        assert ok(client.post("/v1/resources/weekly/history", content=HISTORY))["already_known"] == 3

    def test_booked_work_does_not_move_for_a_rush_order(self, client):
        ok(Shop(client, "unforecast").send("PUT", "/forecast", FORECAST))
        for name in RESOURCES:
            shop = Shop(client, name)
            before, load = book_of(shop), shop.get("/load")
            rush = shop.order("rush", **room_if_work_moved(shop), **at_the_start(shop), price=1e6, force=True)
            assert (rush["status"], rush["reason"]) == ("declined", "no_capacity"), name
            assert (book_of(shop), shop.get("/load")) == (before | {"rush": rush}, load)

    def test_history_and_seasons_take_new_rows(self, client):
        text = "Order No,Order Date,Due Date,Hours,Price\nH-4,2027-01-11,2027-01-29,5,600\n"
        ok(client.post("/v1/resources/weekly/history", content=text))
        assert [row["order_id"] for row in Shop(client, "weekly").get("/history")["items"]] == [
            "H-1",
            "H-2",
            "H-3",
            "H-4",
        ]
        ok(client.post("/v1/seasons/spring/admissions", json={"prospect": "d", "size": 6, "commit": True}))
        assert [commit["prospect"] for commit in ok(client.get("/v1/seasons/spring"))["commits"]] == ["b", "a", "d"]


class TestCarriedOn:
    def test_the_book_is_carried_on(self, client):
        def change(method, order, action="", **body):
            shop, name = Shop(client, order.partition("/")[0]), order.partition("/")[2]
            before = book_of(shop)
            answer = ok(shop.send(method, f"/orders/{name}{action}", body))
            after = book_of(shop)
            assert after.pop(name)["revision"] == before.pop(name, {"revision": 0})["revision"] + 1, order
            assert after == before, order
            assert_load_is_the_sum_of_the_plans(shop)
            return answer

        ok(Shop(client, "unforecast").send("PUT", "/forecast", FORECAST))
        for order in ("undated/held", "weekly/held", "night/held", "weekly/expired"):
            assert change("POST", order, "/confirm")["status"] == "booked"
        larger = {"undated/whole": 9, "weekly/SO 7/ä": 12, "daily/open-2": 51, "night/later": 6, "replay/second": 14}
        for order, workload in (larger | {"rolling/long": 33, "rolling/grown": 13}).items():
            amended = change("PATCH", order, workload=workload, force=True)
            assert (amended["amended"], hours(amended).total()) == (True, workload), order
        for order in ("undated/past", "weekly/slipped", "daily/cut", "rolling/grown", "night/tonight", "replay/first"):
            assert change("POST", order, "/cancel")["status"] == "cancelled"
        for name in RESOURCES:
            shop = Shop(client, name)
            new = change("PUT", f"{name}/new", workload=3, lead_time=4, price=9000, **at_the_start(shop))
            assert (new["status"], hours(new).total(), list(book_of(shop))[-1]) == ("booked", 3, "new")


class TestLater:
    def test_holds_run_out_and_calendars_roll_on(self, services, client):
        shops = [Shop(client, name) for name in ("weekly", "rolling", "night")]
        before = [book_of(shop) for shop in shops]
        set_clock(services, "2027-03-15T09:00+01:00")
        settle(services)
        for shop, book in zip(shops, before, strict=True):
            expected = {
                name: ("expired", None) if order["status"] == "held" else (order["status"], order["plan"])
                for name, order in book.items()
            }
            assert {name: (order["status"], order["plan"]) for name, order in book_of(shop).items()} == expected
            assert_load_is_the_sum_of_the_plans(shop)
        assert (shops[1].load("period")[0], shops[1].get()["policy"]["status"]) == (3, "ready")
