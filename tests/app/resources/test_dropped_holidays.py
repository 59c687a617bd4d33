import json

import sqlalchemy as sa

from app.resources.store import resources
from tests.app.shops import MONDAY, Shop, dated, ok, refused

MOVING = {"forecast": None, "replan": True, "minimum_margin": 1}


def test_a_stored_region_or_category_that_the_package_has_dropped_still_opens(local):
    services, client = local
    new_year = {"from": "2027-01-01", "to": "2027-01-01"}
    cases = [
        ({"holidays": "DE-ZZ"}, "DE-ZZ", 1, "calendar.holidays"),
        ({"holidays": "ZZ"}, "ZZ", 0, "calendar.holidays"),
        ({"holiday_categories": ["public", "gone"]}, "gone", 1, "calendar.holiday_categories.1"),
    ]
    for index, (stored, lost, closed, field) in enumerate(cases):
        shop = Shop(client, f"shop-{index}", dated(calendar={"holidays": "DE-BY"}, **MOVING))
        assert shop.get("/calendar", **new_year)["warning"] is None
        with services.database.write() as connection:
            row = resources.c.id == shop.name
            definition = json.loads(connection.scalar(sa.select(resources.c.definition).where(row)))
            definition["calendar"] |= stored
            connection.execute(resources.update().where(row).values(definition=json.dumps(definition), stamp="older"))

        days = shop.get("/calendar", **new_year)
        assert lost in days["warning"] and len(days["closed"]) == closed
        assert shop.quote(workload=1, lead_time=3, price=900, at=MONDAY)["decision"] == "accept"
        ok(shop.send("PUT", "/capacity", {"regular": 9}))
        refused(shop.send("PUT", "", shop.get()), 422, field)
        ok(shop.send("PUT", "", dated(calendar={"holidays": "DE"}, **MOVING)))
