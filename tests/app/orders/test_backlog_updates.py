"""A backlog that is sent again."""

import pytest

from tests.app.orders.moving import act, announced
from tests.app.orders.routed import left
from tests.app.shops import dated, ok, refused

CALENDAR = {"period": "day", "start": "2099-03-02", "periods": 19, "timezone": "America/Chicago"}
CENTRES = {name: {"capacity": {"regular": 8}} for name in ("saw", "mill", "paint")}
FIRST = ["A,2099-03-04,10,900,Open", "B,2099-03-10,8,700,Open", "C,2099-03-12,4,300,Open", "D,2099-03-13,6,500,Open"]


@pytest.fixture(params=["fixed", "moving", "routed"])
def shop(request, make_shop):
    if request.param == "routed":
        return make_shop({"calendar": CALENDAR, "work_centres": CENTRES})
    return make_shop(dated(calendar=CALENDAR, replan=request.param == "moving", forecast=None))


@pytest.fixture
def moving(make_shop):
    return make_shop(dated(calendar=CALENDAR, replan=True, forecast=None))


def send_text(shop, text, **params):
    return shop.send("POST", "/orders/import", content=text, params=params)


def send(shop, rows, **params):
    heading, cell = (",Work Centre", ",saw") if shop.get().get("work_centres") else ("", "")
    lines = [f"Order,Due Date,Hours,Price,Status{heading}", *(row + cell for row in rows)]
    return send_text(shop, "\n".join(lines), **params)


def changes(answer, name="changed"):
    return {each["id"]: {c["field"]: (c["book"], c["file"]) for c in each["changes"]} for each in answer[name]}


def statuses(shop):
    return {order["id"]: order["status"] for order in shop.get("/orders")["items"]}


def test_an_update_books_amends_completes_and_cancels_as_its_dry_run_said_and_only_once(shop):
    ok(send(shop, FIRST))
    rows = ["A,2099-03-04,10,900,Shipped", "B,2099-03-06,12,1,Open", "C,2099-03-12,4,300,Cancelled"]
    rows += ["E,2099-03-03,16,100,Open"]
    before = shop.get("/orders"), announced(shop)
    assert "update=true" in refused(send(shop, rows), 409, "line 3")["detail"]
    tried = ok(send(shop, rows, update=True, dry_run=True))
    assert (shop.get("/orders"), announced(shop)) == before
    done = ok(send(shop, rows, update=True))
    assert done == tried | {"dry_run": False}
    assert changes(done)["B"].items() >= {"due_date": ("2099-03-10", "2099-03-06"), "price": (700, 1)}.items()
    assert (done["new"], done["missing"]) == (["E"], [{"id": "D", "imported": True, "status": "booked"}])
    assert statuses(shop) == {"A": "completed", "B": "booked", "C": "cancelled", "D": "booked", "E": "booked"}
    assert (sum(shop.load()), done["late"]) == (12 + 6 + 16, [])
    before = shop.get("/orders"), announced(shop)
    assert ok(send(shop, rows, update=True))["already_known"] == 2
    assert (shop.get("/orders"), announced(shop)) == before


def test_an_update_that_does_not_fit_changes_nothing_unless_it_may_be_late(shop):
    ok(send(shop, FIRST))
    rows, before = ["A,2099-03-04,30,900,Open", "B,2099-03-10,8,700,Cancelled"], shop.get("/orders")
    assert refused(send(shop, rows, update=True), 409, "line 2")["code"] == "no_capacity"
    assert shop.get("/orders") == before
    assert [each["id"] for each in ok(send(shop, rows, update=True, allow_late=True))["late"]] == ["A"]


def test_two_orders_may_swap_their_dates(shop):
    ok(send(shop, ["A,2099-03-02,8,9,Open", "B,2099-03-03,8,9,Open"]))
    assert ok(send(shop, ["A,2099-03-03,8,9,Open", "B,2099-03-02,8,9,Open"], update=True))["late"] == []
    assert shop.get("/orders/B")["plan"]["finish_date"] == "2099-03-02"


def test_without_update_a_cancelled_order_is_reported_and_stays(moving):
    ok(send(moving, FIRST))
    answer = ok(send(moving, ["A,2099-03-04,10,900,Cancelled", *FIRST[1:]]))
    assert changes(answer, "cancelled") == {"A": {"status": ("booked", "cancelled")}}
    assert "update=true" in answer["warnings"][0] and statuses(moving)["A"] == "booked"


def test_less_work_left_is_progress_and_the_same_file_later_changes_nothing(moving):
    ok(send(moving, FIRST))
    rows = ["A,2099-03-04,7,900,Open", *FIRST[1:]]
    assert changes(ok(send(moving, rows, update=True))) == {"A": {"remaining": (10, 7)}}
    assert [moving.get("/orders/A")[name] for name in ("workload", "done", "remaining")] == [10, 3, 7]
    act(moving, "D", "progress", done=1, at="2099-03-05T08:00:00")
    before = moving.get("/orders")
    assert moving.get("/orders/A")["remaining"] == 0
    assert (ok(send(moving, rows, update=True))["already_known"], moving.get("/orders")) == (4, before)
    slipped = ok(send(moving, ["A,2099-03-04,5,900,Open", *FIRST[1:]], update=True))
    assert [each["id"] for each in slipped["late"]] == ["A"]
    assert [moving.get("/orders/A")[name] for name in ("workload", "done", "remaining")] == [10, 5, 5]


def test_only_imported_orders_are_closed_for_being_missing_and_they_reopen(moving):
    ok(send(moving, FIRST))
    sale = {"workload": 2, "due_date": "2099-03-20"}
    for name, more in (("own", {}), ("held", {"hold_for": "P1D"})):
        moving.order(name, **sale, **more)
    assert changes(ok(send(moving, [*FIRST, "own,2099-03-19,2,9000,Open"], update=True))).keys() == {"own"}
    assert moving.order("own", **sale)["due_date"] == "2099-03-19"
    refused(send(moving, FIRST[:3], missing="cancel"), 422, "missing")
    refused(send(moving, FIRST[:3], update=True, missing="cancel", where="Status:Open"), 422, "missing")
    answer = ok(send(moving, FIRST[:3], update=True, missing="cancel"))
    assert {each["id"]: each["status"] for each in answer["missing"]} == {"D": "cancelled", "own": "booked"}
    assert [statuses(moving)[name] for name in ("D", "own", "held")] == ["cancelled", "booked", "held"]
    assert changes(ok(send(moving, FIRST, update=True)))["D"]["status"] == ("cancelled", "booked")
    assert moving.get("/orders/D")["remaining"] == 6


def test_an_old_row_does_not_undo_what_was_done_in_the_book_since(moving):
    ok(send(moving, FIRST))
    act(moving, "A", "cancel")
    ok(moving.send("PATCH", "/orders/B", {"workload": 7}))
    answer = ok(send(moving, FIRST, update=True))
    kept = {"A": {"status": ("cancelled", "open")}, "B": {"workload": (7, 8)}}
    assert (changes(answer, "kept"), answer["changed"]) == (kept, [])


def test_a_delivery_that_is_no_longer_in_the_file_is_closed(moving):
    lines = "Order,Line,Customer,Due Date,Hours\n", "A,1,Dairy,2099-03-04,5\n", "A,2,Dairy,2099-03-11,7\n"
    assert ok(send_text(moving, "".join(lines)))["new"] == ["A", "A/2"]
    assert moving.get("/orders/A/2")["customer"] == "Dairy"
    ok(send_text(moving, lines[0] + lines[2], update=True))
    assert (statuses(moving), sum(moving.load())) == ({"A": "booked", "A/2": "completed"}, 7)


def test_operations_that_a_backlog_no_longer_lists_are_done(make_shop):
    shop = make_shop({"calendar": CALENDAR, "work_centres": CENTRES})

    def update(*steps):
        rows = "".join(f"A,2099-03-20,{step}\n" for step in steps)
        return ok(send_text(shop, "Order,Due Date,Work Centre,Hours,Wait Days\n" + rows, update=True))

    update("saw,4,", "mill,8,2", "saw,3,")
    assert changes(update("mill,5,2", "saw,3,")) == {"A": {"remaining": ("saw 4, mill 8, saw 3", "mill 5, saw 3")}}
    assert (left(shop.get("/orders/A")), shop.get("/orders/A")["workload"]) == ([0, 5, 0, 3], 15)
    update("saw,3,", "paint,2,")
    assert left(shop.get("/orders/A")) == [0, 0, 0, 3, 2]
    assert shop.get("/orders/A")["plan"]["finish_date"] <= "2099-03-04"


def test_a_due_time_is_read_in_the_plant_s_zone_and_the_answer_says_what_was_read(moving):
    answer = ok(send(moving, ["A,2099-03-13T02:00:00Z,10,900,Open"]))
    assert (answer["preview"][0]["due_date"], answer["median_rate"]) == ("2099-03-12", 90)
    assert "1 open order" in answer["summary"][0]


def test_saved_options_serve_later_files_until_they_are_overridden_or_deleted(moving):
    path, text = "/import-options/backlog", "Job,When,Effort,Spare\nA,2099-03-04,3,5\n"
    columns = {"order_id": "Job", "due_date": "When", "workload": "Effort"}
    asked = {f"columns.{field}": heading for field, heading in columns.items()} | {"save_options": True}
    ok(send_text(moving, text, dry_run=True, **asked))
    unsaved = moving.send("GET", path)
    assert unsaved.json() == {}
    ok(send_text(moving, text, **asked))
    ok(moving.send("PUT", "", moving.get() | {"name": "Renamed"}))
    assert (moving.get(path), moving.get("/import-options/history")) == ({"columns": columns}, {})
    answer = ok(send_text(moving, text.replace("A,", "B,"), columns="workload:Spare"))
    assert answer["totals"]["workload"] == 5 and "Saved options were used" in answer["summary"][-1]
    assert "saved options" in refused(send(moving, FIRST[1:]), 422)["detail"]
    assert ok(send(moving, FIRST[2:], ignore_saved=True))["booked"] == 2
    refused(moving.send("PUT", path, {}, headers={"If-Match": unsaved.headers["etag"]}), 412)
    refused(moving.send("PUT", path, {"colums": {}}), 422, "colums")
    assert (moving.send("DELETE", path).status_code, moving.get(path)) == (204, {})
