"""Shops whose plan moves, and short ways to read one. Without a forecast they need no solve."""

import csv
import io

from tests.app.shops import dated, ok, refused, undated

NO_DEMAND = {
    "arrivals": {"kind": "poisson", "per_period": 0.001},
    "order_types": [{"probability": 1, "workload": 1, "lead_time": 1, "margin": 1}],
}
WITH_OVERTIME = {"regular": 8, "overtime": 4, "overtime_cost": 50}


def six_periods(**more):
    """Undated, with 8 hours in each."""
    return undated(6, 8, replan=True, forecast=None) | more


def by_day(calendar=None, **more):
    """8 hours on each working day, from Monday 1 March 2027."""
    return dated("day", 19, 8, calendar, replan=True, forecast=None) | more


def by_week(calendar=None, regular=40, **more):
    return dated("week", 8, regular, calendar, replan=True, forecast=None) | more


def march(day, time=None):
    """At the plant, which opens at 08:00 and closes at 16:00."""
    return f"2027-03-{day:02}" + (f"T{time}:00" if time else "")


def hours(order):
    return {row["period"]: row["regular"] + row["overtime"] for row in order["plan"]["allocation"]}


def run_list(shop, **params):
    return [(row["order_id"], row["period"], row["workload"]) for row in shop.get("/schedule", **params)["items"]]


def at_risk(shop, **params):
    return {order["id"]: (order["late_by"], order["short_by"]) for order in shop.get("/load", **params)["at_risk"]}


def act(shop, order_id, action, **body):
    return ok(shop.send("POST", f"/orders/{order_id}/{action}", body))


def amend(shop, order_id, **changes):
    return ok(shop.send("PATCH", f"/orders/{order_id}", changes))


def order_events(shop):
    feed = ok(shop.client.get("/v1/events", params={"resource": shop.name, "limit": 1000}))["items"]
    return [event for event in feed if event["type"].startswith("order.")]


def announced(shop):
    return [(event["type"].removeprefix("order."), event["data"]["id"]) for event in order_events(shop)]


def spreadsheet(shop, path, **params):
    answer = shop.send("GET", path, params=params, headers={"Accept": "text/csv"})
    assert answer.headers["content-type"].startswith("text/csv"), answer.text
    return list(csv.DictReader(io.StringIO(answer.text, newline="")))


def refused_without_trace(shop, method, path, body, status, field=None, **options):
    def state():
        return shop.get()["revision"], shop.get("/orders"), shop.get("/load"), announced(shop)

    before = state()
    problem = refused(shop.send(method, path, body, **options), status, field)
    assert state() == before
    return problem
