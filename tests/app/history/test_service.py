"""The history's routes, on a real server."""

import json
from dataclasses import replace
from datetime import date, timedelta

import pytest

from app.shared.examples import FOLDER
from tests.app.history.pasts import ROUTED, SHOP, as_csv, orders, rivals, routed_order
from tests.app.local import local_service
from tests.servers import eventually

HEAD = "Order No,Order Date,Due Date,Hours,Amount,Status\n"
FILE = (
    HEAD
    + "A,2024-01-05 09:30,2024-02-02,2.5,100,won\nA,2024-01-05,2024-02-02,1,50,won\nB,2024-01-08,2024-02-02,4,200,\n"
)
RFQ = {"workload": 4, "lead_time": 3}


def exported(rows):
    fields = "order_date", "due_date", "workload", "price"
    return json.dumps([{name: getattr(row, name) for name in fields} for row in rows], default=str)


@pytest.fixture
def shop(client, new_id):
    assert client.put(f"/v1/resources/{new_id}", json=SHOP).status_code == 201
    return f"/v1/resources/{new_id}"


def counts(response):
    assert response.status_code == 200, response.text
    return [response.json()[name] for name in ("added", "updated", "already_known")]


def test_an_import_is_stored_once_updated_listed_and_deleted(tmp_path, redis_server, database_url):
    with local_service(tmp_path, redis_server, database_url=database_url) as (_, client):
        path = "/v1/resources/mill/history"
        client.put("/v1/resources/mill", json=SHOP)
        assert counts(client.post(path, content=FILE)) == [3, 0, 0]
        first = client.get(path)
        assert counts(client.post(path, files={"file": ("again.csv", FILE.encode("utf-16"))})) == [0, 0, 3]
        assert client.get(path).headers["etag"] == first.headers["etag"]
        later = FILE.replace("200,", "200,lost") + "C,2024-02-01,2024-03-01,8,900,won"
        assert counts(client.post(path, content=later)) == [1, 1, 2]

        page = client.get(path, params={"limit": 2}).json()
        assert list(page["totals"].values()) == [4, 15.5, 1250, "2024-01-05", "2024-02-01"]
        assert page["items"][0]["order_time"] == "09:30:00"
        rest = client.get(path, params={"after": page["next"]}).json()
        assert [row["outcome"] for row in rest["items"]] == ["lost", "won"]

        assert client.delete(path, headers={"If-Match": first.headers["etag"]}).status_code == 412
        assert client.delete(path, params={"before": "2024-01-08"}).status_code == 204
        assert client.get(path).json()["totals"]["orders"] == 2
        client.delete("/v1/resources/mill")
        assert client.post(path, content=FILE).status_code == client.get(path).status_code == 404
        client.put("/v1/resources/mill", json=SHOP)
        assert client.get(path).json()["totals"]["orders"] == 0


def test_equal_rows_without_ids_are_separate_orders_and_overlapping_files_add_only_the_new(client, shop):
    rows = orders(2)
    assert counts(client.post(f"{shop}/history", content=exported(rows[:6] + rows[:1]))) == [7, 0, 0]
    assert counts(client.post(f"{shop}/history", content=exported(rows))) == [4, 0, 6]


def test_a_dry_run_and_a_failed_import_store_nothing(client, shop):
    text = "Ordered;Due;Packs;Amount\n01/02/2024;03/04/2024;13,75;100\nTotal;;13,75;100"
    options = {"columns": "workload:Packs"}
    refused = client.post(f"{shop}/history", content=text, params=options)
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "date_order")
    form = options | {"date_order": "dmy", "dry_run": "true"}
    answer = client.post(f"{shop}/history", files={"file": text.encode()}, data=form).json()
    assert (answer["added"], answer["preview"][0]["workload"], answer["skipped"][0]["line"]) == (1, 13.75, 3)
    assert answer["reading"]["columns"]["workload"] == "Packs"
    assert client.get(f"{shop}/history").json()["items"] == []


def test_from_a_file_to_the_first_quote(client, shop):
    for route in ("forecast/fit", "win-curve/fit", "backtests"):
        assert client.post(f"{shop}/{route}").json()["code"] == "no_history"
    assert client.post(f"{shop}/capacity-recommendations", json={"regular_cost": 50}).json()["code"] == "no_forecast"
    client.post(f"{shop}/history", content=exported(orders()))
    shown = client.post(f"{shop}/forecast/fit").json()
    assert not shown["applied"] and client.post(f"{shop}/quotes", json=RFQ).status_code == 409
    assert client.post(f"{shop}/forecast/fit", json={"apply": True}, headers={"If-Match": '"0"'}).status_code == 412

    applied = client.post(f"{shop}/forecast/fit", json={"apply": True}).json()
    assert applied["applied"] and applied["policy"]["status"] == "ready"
    assert client.post(f"{shop}/quotes", json=RFQ).json()["threshold"] > 0
    revision = client.get(shop).json()["revision"]
    assert client.put(f"{shop}/forecast", json=shown["forecast"]).json()["revision"] == revision

    levels = {"regular_cost": 50, "regular_levels": [2, 10, 40], "overtime_levels": [2]}
    capacity = client.post(f"{shop}/capacity-recommendations", json=levels).json()
    assert capacity["best"] == capacity["current"] == capacity["levels"][1]


def test_a_backtest_is_a_job_that_is_shared_until_the_history_changes(client, shop):
    client.post(f"{shop}/history", content=exported(orders(12)))
    started = client.post(f"{shop}/backtests", headers={"Prefer": "respond-async"})
    assert started.status_code == 202
    job = eventually(lambda: (job := client.get(started.headers["location"]).json())["finished_at"] and job)
    assert (job["status"], job["result"]["orders"]) == ("succeeded", 30)
    again = client.post(f"{shop}/backtests", headers={"Prefer": "respond-async"})
    assert (again.status_code, again.json()) == (200, job["result"])
    client.post(f"{shop}/history", content=exported([replace(orders(12)[-1], price=1)]))
    assert client.post(f"{shop}/backtests").json()["orders"] == 31
    refused = client.post(f"{shop}/backtests", json={"split_date": "2030-01-01"})
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "split_date")


def test_the_order_log_joins_the_history(client, new_id):
    shop, calendar = f"/v1/resources/{new_id}", {"period": "week", "start": "2024-01-01", "periods": 8}
    client.put(shop, json=SHOP | {"calendar": calendar})
    client.post(f"{shop}/history", content=exported(orders(3)))
    client.post(f"{shop}/history", content=HEAD + "both,2024-01-22,2024-02-09,1,500,won")
    client.post(f"{shop}/forecast/fit", json={"apply": True})
    statuses = {}
    for name, price in (("both", 500), ("won", 500), ("lost", 500), ("withdrawn", 500), ("cheap", 0)):
        terms = {"workload": 1, "lead_time": 3, "price": price, "variable_cost": 10, "at": "2024-01-22T09:00:00"}
        statuses[name] = client.put(f"{shop}/orders/{name}", json=terms).json()["status"]
    assert list(statuses.values()) == ["booked"] * 4 + ["declined"]
    for name in ("lost", "withdrawn"):
        client.post(f"{shop}/orders/{name}/cancel", json={"reason": name})
    evidence = client.post(f"{shop}/forecast/fit").json()["evidence"]
    assert (evidence["orders"], evidence["lost"], evidence["declined"]) == (18, 1, 1)


def test_a_fitted_win_curve_adds_a_bid_within_the_prices_seen(client, shop):
    client.post(f"{shop}/history", content=(FOLDER / "quote-log.csv").read_bytes())
    client.post(f"{shop}/forecast/fit", json={"apply": True})
    assert client.post(f"{shop}/quotes", json=RFQ).json()["recommended"] is None
    curve = client.post(f"{shop}/win-curve/fit", json={"apply": True}).json()["win_curve"]
    bid = client.post(f"{shop}/quotes", json=RFQ).json()["recommended"]
    assert curve["min_unit_price"] <= bid["price"] / 4 <= curve["max_unit_price"] and 0 < bid["win_probability"] < 1


def test_from_a_file_of_operations_to_a_bid_a_backtest_and_a_shift(client, new_id):
    shop, rfq = f"/v1/resources/{new_id}", {"operations": [{"work_centre": "mill", "workload": 8}], "lead_time": 9}
    lost = [routed_order(day, price=price, outcome="lost") for day in range(12) for price in (790.0, 1200.0)]
    client.put(shop, json=ROUTED)
    assert counts(client.post(f"{shop}/history", content=as_csv(rivals() + lost))) == [64, 0, 0]
    fit = client.post(f"{shop}/forecast/fit", json={"apply": True}).json()
    assert fit["policy"]["status"] == "ready" and fit["per_period"]["load"] == pytest.approx(2, rel=0.1)
    assert client.put(f"{shop}/forecast", json=fit["forecast"]).status_code == 200

    assert client.post(f"{shop}/win-curve/fit", json={"apply": True}).json()["lost"] == 24
    # Asked after a shift, the mill's next day would rightly cost nothing: no later order could be sawn in time for it.
    monday = date.today() + timedelta(7 - date.today().weekday())
    quote = client.post(f"{shop}/quotes", json=rfq | {"at": f"{monday}T14:00"}).json()
    assert 0 < quote["threshold"] < quote["recommended"]["price"] <= 8 * 120

    replayed = client.post(f"{shop}/backtests", json={"split_date": "2024-01-15"}).json()
    assert (replayed["first_come"]["profit"]["value"], replayed["hindsight_bound"]) == pytest.approx((1800, 7200))

    refused = client.post(f"{shop}/capacity-recommendations", json={"regular_cost": 5, "work_centre": "lathe"})
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "work_centre")
    advice = client.post(f"{shop}/capacity-recommendations", json={"regular_cost": 5}).json()
    assert (advice["work_centre"], advice["best"]["regular"]) == ("mill", 16)


def test_orders_booked_across_work_centres_join_the_history(client, new_id):
    shop, calendar = f"/v1/resources/{new_id}", {"period": "day", "start": "2024-01-01", "periods": 30}
    client.put(shop, json=ROUTED | {"calendar": calendar})
    client.post(f"{shop}/history", content=as_csv(rivals(1)))
    client.post(f"{shop}/forecast/fit", json={"apply": True})
    steps = [{"work_centre": "mill", "workload": 3}, {"wait": 2}, {"work_centre": "saw", "workload": 1}]
    terms = {"operations": steps, "lead_time": 12, "price": 4000, "at": "2024-01-08T09:00:00"}
    assert client.put(f"{shop}/orders/own", json=terms).json()["status"] == "booked"
    own = client.post(f"{shop}/forecast/fit").json()["forecast"]["order_types"][0]
    assert [(step.get("work_centre"), step.get("wait")) for step in own["operations"]] == [
        ("mill", None),
        (None, 2),
        ("saw", None),
    ]
    assert own["unit_margin"] == 1000
