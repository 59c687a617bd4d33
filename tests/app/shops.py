"""Small synthetic shops, and short ways to call the service about one."""

import json
from pathlib import Path

ROOT = Path(__file__).parents[2]
FORECAST = {
    "arrivals": {"kind": "poisson", "per_period": 0.5},
    "order_types": [{"probability": 1, "workload": 2, "lead_time": 3, "margin": 10}],
}
MONDAY = "2027-03-01T06:00:00+01:00"


def example(name):
    return json.loads((ROOT / "examples" / f"{name}.json").read_text())


def undated(periods=4, regular=10, **more):
    return {"calendar": {"periods": periods}, "capacity": {"regular": regular}, "forecast": FORECAST} | more


def dated(period="day", periods=12, regular=8, calendar=None, **more):
    days = {"period": period, "start": "2027-03-01", "periods": periods, "timezone": "Europe/Berlin"}
    return undated(regular=regular, calendar=days | (calendar or {})) | more


def slow_shop(rate=6, periods=750):
    """Takes long enough to solve that a test can act meanwhile. Each rate is a new solve."""
    shop = example("machine-shop") | {"calendar": {"periods": periods}}
    shop["forecast"]["arrivals"]["per_period"] = rate
    return shop


def ok(response, status=None):
    assert response.status_code == status if status else response.is_success, response.text
    return response.json()


def refused(response, status, field=None):
    problem = ok(response, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert problem["status"] == status and problem["detail"]
    if field:
        assert field in [fault["field"] for fault in problem["errors"]], problem
    return problem


class Shop:
    def __init__(self, client, name, body=None):
        self.client, self.name, self.path = client, name, f"/v1/resources/{name}"
        if body:
            ok(client.put(self.path, json=body), 201)

    def send(self, method, path="", body=None, **options):
        return self.client.request(method, self.path + path, json=body, **options)

    def get(self, path="", **params):
        return ok(self.send("GET", path, params=params))

    def quote(self, **rfq):
        return ok(self.send("POST", "/quotes", rfq))

    def order(self, order_id, **terms):
        return ok(self.send("PUT", f"/orders/{order_id}", {"price": 9000} | terms))

    def load(self, column="booked", **params):
        return [row[column] for row in self.get("/load", **params)["periods"]]
