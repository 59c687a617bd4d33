import pytest

from tests.app.shops import ok, refused, undated

DRY = {"dry_run": "true"}
CALENDAR = {"period": "day", "start": "2099-01-05", "periods": 21}
OVERTIME = {"regular": 8, "overtime": 4, "overtime_cost": 30}


def everything(shop):
    events = ok(shop.client.get("/v1/events", params={"resource": shop.name, "limit": 1000}))["items"]
    return shop.get(), shop.get("/orders"), shop.get("/load"), shop.get("/schedule"), events


@pytest.fixture(params=["bottleneck", "work centres"])
def late_shop(request, make_shop):
    """RUSH has overrun by a day. Also gives the route and the body that add overtime."""
    if request.param == "bottleneck":
        shop = make_shop({"replan": True, "calendar": CALENDAR, "capacity": {"regular": 8}})
        work, remedy = {"workload": 16}, ("/capacity", OVERTIME)
    else:
        shop = make_shop({"calendar": CALENDAR, "work_centres": {"mill": {"capacity": {"regular": 8}}}})
        work = {"operations": [{"work_centre": "mill", "workload": 16}]}
        remedy = "/work-centres/mill", {"capacity": OVERTIME}
    shop.order("RUSH", due_date="2099-01-06", **work)
    shop.order("NEXT", due_date="2099-01-16", **work)
    ok(shop.send("POST", "/orders/RUSH/progress", {"remaining": 24}))
    return shop, *remedy


def test_overtime_is_previewed_as_it_then_happens_and_nothing_is_stored(late_shop):
    shop, route, body = late_shop
    before = everything(shop)
    tried = shop.send("PUT", route, body, params=DRY)
    preview = ok(tried, 200)["preview"]
    assert everything(shop) == before
    assert (preview["at_risk"], preview["overtime"], preview["overtime_cost"]) == ([], 8, 240)
    moves = {each["id"]: (each["from_date"], each["to_date"]) for each in preview["moves"]}
    assert moves == {"RUSH": ("2099-01-07", "2099-01-06"), "NEXT": ("2099-01-09", "2099-01-08")}

    assert "preview" not in ok(shop.send("PUT", route, body, headers={"If-Match": tried.headers["ETag"]}))
    assert shop.get("/load")["at_risk"] == []
    assert shop.get("/orders/NEXT")["plan"]["finish_date"] == "2099-01-08"
    refused(shop.send("PUT", route, body, params=DRY, headers={"If-Match": tried.headers["ETag"]}), 412)


@pytest.mark.parametrize(("due_date", "taken"), [("2099-01-07", True), ("2099-01-05", False)])
def test_a_new_date_is_previewed_as_it_then_happens_and_nothing_is_stored(late_shop, due_date, taken):
    shop, change = late_shop[0], {"due_date": due_date}
    before = everything(shop)
    tried = shop.send("PATCH", "/orders/RUSH", change, params=DRY)
    assert everything(shop) == before
    assert (ok(tried)["amended"], ok(tried)["preview"]["at_risk"] == []) == (taken, taken)

    real = ok(shop.send("PATCH", "/orders/RUSH", change, headers={"If-Match": tried.headers["ETag"]}))
    assert (real["plan"], real["due_date"], real["preview"]) == (ok(tried)["plan"], ok(tried)["due_date"], None)
    assert shop.get("/load")["at_risk"] == ok(tried)["preview"]["at_risk"]


def test_a_cut_in_a_fixed_plan_is_previewed_without_a_solve(make_shop):
    shop = make_shop(undated())
    shop.order("A", workload=10, lead_time=1)
    before = everything(shop)
    preview = ok(shop.send("PUT", "/capacity", {"regular": 5}, params=DRY), 200)["preview"]
    assert [(each["id"], each["periods"]) for each in preview["at_risk"]] == [("A", [1])]
    assert everything(shop) == before


def test_a_dry_run_is_refused_like_the_change_itself(make_shop):
    shop = make_shop({"replan": True, "calendar": CALENDAR, "capacity": {"regular": 8}})
    refused(shop.send("PATCH", "/orders/none", {"price": 1}, params=DRY), 404)
    refused(shop.send("PUT", "/work-centres/mill", {"capacity": OVERTIME}, params=DRY), 422, "work_centres")
    refused(shop.client.put("/v1/resources/no-such-shop/capacity", json=OVERTIME, params=DRY), 404)
