from playwright.sync_api import expect
from pytest import approx

from tests.app.shops import ok

SHOP = {
    "currency": "EUR",
    "calendar": {"period": "day", "start": "2099-01-05", "periods": 21},
    "work_centres": {"saw": {"capacity": {"regular": 8}}, "mill": {"name": "Mills", "capacity": {"regular": 8}}},
}
NUMBER = "<b>PIN</b> 20/A#1"


def enter_step(console, position, where, values):
    step = console.page.get_by_role("group", name=f"Step {position}", exact=True)
    step.get_by_label("Where").select_option(label=where)
    for label, value in values.items():
        step.get_by_label(label).fill(str(value))
    return step


def test_a_part_is_added_found_changed_and_deleted(open_console, service, make_shop):
    shop = make_shop(SHOP)
    ok(shop.send("PUT", "/parts/BUSH", {"operations": [{"work_centre": "saw", "setup": 1}]}))
    console = open_console(service, "settings/parts", shop.name, viewport={"width": 360, "height": 740})
    console.expected_refusals = {"422"}
    console.press("Add a part")
    console.enter({"Part number": "BUSH", "Description": "Hardened pin", "Material and bought-in cost": 1.4})
    console.press("Save part")
    console.sees_error("Part number", "already a part")
    console.enter({"Part number": NUMBER})
    console.press("Save part")
    console.sees_error("Per piece", "above 0")

    enter_step(console, 1, "Mills", {"Set-up": 1.5, "Per piece": 3})
    console.press("Add a step")
    enter_step(console, 2, "Outside", {"Operation": "hardening", "Away for": 3})
    console.check_accessibility()
    assert console.page.evaluate("document.documentElement.scrollWidth") == 360
    console.press("Save part")
    expect(console.rows("Parts")).to_have_count(2)
    console.enter({"Search by number or description": "hardened"})
    expect(console.rows("Parts")).to_have_count(1)
    expect(console.rows("Parts")).to_contain_text(f"{NUMBER}Hardened pinMills → hardening (3 working days)€1.40")

    console.press(f"Edit {NUMBER}")
    expect(console.field("Per piece")).to_have_value("3")
    console.press("Move up")
    console.press("Save part")
    expect(console.rows("Parts")).to_contain_text("hardening (3 working days) → Mills")
    [part] = shop.get("/parts", search="hardened")["items"]
    outside, milling = part["operations"]
    assert (part["id"], outside["wait"], milling["work_centre"]) == (NUMBER, 3, "mill")
    assert (milling["setup"], milling["per_piece"]) == approx((1.5, 0.05))

    console.press(f"Delete {NUMBER}")
    console.press("Delete")
    console.sees("No such part")
    assert [each["id"] for each in shop.get("/parts")["items"]] == ["BUSH"]
