import pytest
from playwright.sync_api import expect

LINKS = "links => links.map((link) => link.hash)"
UNLABELLED = (
    "controls => controls.filter((each) => !each.labels.length && !each.ariaLabel).map((each) => each.outerHTML)"
)


def test_the_console_is_served_under_a_strict_policy_and_is_no_part_of_the_contract(client):
    page = client.get("/")
    assert (page.status_code, page.headers["content-type"]) == (200, "text/html; charset=utf-8")
    assert page.headers["content-security-policy"].startswith("default-src 'self';")
    assert "unsafe" not in page.headers["content-security-policy"]
    assert not [path for path in client.get("/openapi.json").json()["paths"] if path == "/" or "console" in path]


def test_only_the_console_s_own_files_are_served(client):
    assert client.get("/console/main.js").headers["content-type"].startswith("text/javascript")
    for name in ("missing.js", "css", "%2e%2e/routes.py"):
        assert client.get(f"/console/{name}").status_code == 404


def tour(console, *unlinked):
    """Opens each screen and tab that the navigation leads to, and yields its address once it is drawn."""
    console.settle()
    addresses, drawn = ["#/quote", *unlinked], set()
    for address in addresses:
        console.page.locator("h1").evaluate("heading => heading.remove()")
        console.page.goto(f"/{address}")
        console.settle()
        expect(console.page.get_by_role("alert")).to_have_count(0)
        # Other tests leave any number of seasons, each with a tab.
        links = console.page.locator("nav:not([aria-label=Seasons]) a[href^='#/']")
        addresses += [each for each in dict.fromkeys(links.evaluate_all(LINKS)) if each not in addresses]
        # A screen's own address shows its first tab.
        current = links.and_(console.page.locator("[aria-current]")).evaluate_all(LINKS)[-1]
        view = address if address in unlinked else current
        if view not in drawn:
            drawn.add(view)
            yield address
    assert {"#/orders", "#/settings/forecast", "#/models"} <= drawn


@pytest.mark.parametrize(
    ("resource", "scheme", "width"),
    [("demo", "dark", 360), ("demo-routed", "light", 360), ("demo-routed", "dark", 1280)],
)
def test_every_screen_is_accessible_and_fits_the_window(open_console, service, resource, scheme, width):
    viewport = {"width": width, "height": 740}
    console = open_console(service, resource=resource, viewport=viewport, color_scheme=scheme)
    for address in tour(console, "#/setup/new", "#/seasons/+new", "#/models/production"):
        assert console.page.evaluate("document.documentElement.scrollWidth") == width, address
        assert console.page.locator("#screens").evaluate("nav => nav.scrollWidth <= nav.clientWidth"), address
        assert console.page.locator("input, select").evaluate_all(UNLABELLED) == [], address
        console.check_accessibility()


def test_the_accessibility_check_finds_a_planted_fault(open_console, service):
    console = open_console(service, "models")
    console.settle()
    console.check_accessibility()
    console.page.locator("h1").evaluate("heading => heading.after(document.createElement('button'))")
    with pytest.raises(AssertionError, match="button-name"):
        console.check_accessibility()
