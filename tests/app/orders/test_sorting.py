"""Sorted lists of orders, and one order's history. Both read JSON in SQL, so they run on each database."""

import csv
import io

import pytest

from tests.app.local import local_service
from tests.app.shops import MONDAY, Shop, dated, ok, refused

ORDERS = {
    "b": {"workload": 10, "due_date": "2027-03-10", "price": 900, "customer": "dairy"},
    "C": {"workload": 2, "due_date": "2027-03-03", "price": 10000.5, "customer": "Mill"},
    "a": {"workload": 9, "due_date": "2027-03-10", "price": None, "force": True},
    "d": {"workload": 2, "due_date": "2027-03-09", "price": 900, "customer": "Brewery"},
}


@pytest.fixture(scope="module")
def shop(tmp_path_factory, redis_server, database_url):
    with local_service(tmp_path_factory.mktemp("sorting"), redis_server, database_url=database_url) as (_, client):
        shop = Shop(client, "sorted", dated(forecast=None, replan=True))
        for name, terms in ORDERS.items():
            shop.order(name, at=MONDAY, **terms)
        yield shop


def paged(shop, **params):
    page = shop.get("/orders", limit=1, **params)
    return page["items"][0]["id"] + (paged(shop, **params | {"after": page["next"]}) if page["next"] else "")


@pytest.mark.parametrize(
    ("sort", "expected"),
    [("id", "abCd"), ("due", "Cdba"), ("customer", "adbC"), ("price", "abdC"), ("workload", "Cdab")],
)
def test_pages_follow_the_sort_through_ties_and_gaps(shop, sort, expected):
    assert paged(shop, sort=sort) == expected
    assert paged(shop, sort=f"-{sort}") == expected[::-1]


def test_a_sort_goes_with_filters_and_files(shop):
    assert paged(shop, sort="-id", due_from="2027-03-09") == "dba"
    file = shop.send("GET", "/orders", params={"sort": "id", "limit": 1}, headers={"Accept": "text/csv"})
    assert [row[0] for row in csv.reader(io.StringIO(file.text))][1:] == list("abCd")


def test_an_unknown_sort_or_cursor_is_refused(shop):
    refused(shop.send("GET", "/orders", params={"sort": "colour"}), 422, "sort")
    refused(shop.send("GET", "/orders", params={"sort": "id", "after": 2**40}), 422, "after")


def test_the_feed_gives_the_history_of_one_order(shop):
    def history(order):
        found = ok(shop.client.get("/v1/events", params={"resource": shop.name, "order": order}))
        return [event["type"] for event in found["items"]]

    ok(shop.send("PATCH", "/orders/b", {"reference": "PO 7"}))
    assert history("b") == ["order.booked", "order.amended"]
    assert history(shop.name) == []
    refused(shop.client.get("/v1/events", params={"order": "b"}), 422, "order")
