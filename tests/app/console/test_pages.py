from playwright.sync_api import expect

SCREENS = ["shop", "quote", "shop/capacity", "shop/forecast", "shop/settings", "setup", "setup/new", "seasons/+new"]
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


def test_every_screen_fits_a_phone_and_labels_its_fields(open_console, service):
    console = open_console(service, resource="demo", viewport={"width": 360, "height": 740}, color_scheme="dark")
    for screen in [*SCREENS, "models", "models/production"]:
        console.page.locator("h1").evaluate("heading => heading.remove()")
        console.page.goto(f"/#/{screen}")
        console.settle()
        expect(console.page.get_by_role("alert")).to_have_count(0)
        assert console.page.evaluate("document.documentElement.scrollWidth") == 360, screen
        assert console.page.locator("input, select").evaluate_all(UNLABELLED) == [], screen
