import os
import re
import shutil
from datetime import date

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.app.shops import example
from tests.conftest import require_tool

# Generous, since a first use compiles a solver: it only keeps a failure from hanging.
PATIENCE_MILLISECONDS = 120_000
# Chromium logs every 4xx and 5xx answer as an error.
REFUSAL = re.compile(r"Failed to load resource: .*?(\d{3}|ERR_\w+)")
UNUSED_FEATURES = (
    # These start a process for each new tab's address bar, or to have one spare, which doubles the cost of a tab.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "SpareRendererForSitePerProcess"),
    # Our list replaces Playwright's. These would call other hosts, or change how a page loads.
    *("AimEnabled", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints"),
    *("PreconnectToSearch", "Translate", "HttpsFirstBalancedModeAutoEnable", "HttpsUpgrades", "PaintHolding"),
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose"),
)

expect.set_options(timeout=PATIENCE_MILLISECONDS)


class Console:
    """A browser tab, used by what a person sees: labels, and the names of buttons and links."""

    def __init__(self, page):
        self.page, self.errors, self.expected_refusals = page, [], set()
        page.set_default_timeout(PATIENCE_MILLISECONDS)
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("dialog", lambda dialog: (self.errors.append(f"a script ran: {dialog.message}"), dialog.dismiss()))

    def field(self, label):
        return self.page.get_by_label(label, exact=True).filter(visible=True)

    def enter(self, values):
        for label, value in values.items():
            self.field(label).fill(str(value))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def sees_error(self, label, text):
        expect(self.field(label)).to_have_attribute("aria-invalid", "true")
        expect(self.field(label)).to_have_accessible_description(re.compile(text))

    def figure(self, name):
        return self.page.locator(f'.figures dt:text-is("{name}") + dd')

    def chart(self, title):
        return self.page.get_by_role("img", name=title, exact=True)

    def rows(self, table):
        return self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")

    def settle(self):
        expect(self.page.locator("h1")).to_be_visible()
        expect(self.page.locator("progress")).to_have_count(0)

    def check_accessibility(self):
        """Fails on what axe-core rates serious or critical in the page as it stands."""
        # Text that is still fading in or out has too little contrast.
        self.page.evaluate("document.getAnimations().forEach((animation) => animation.finish())")
        # Preloading fetches the style sheets again, for rules that apply only to media and screen orientation.
        report = Axe().run(self.page, options={"resultTypes": ["violations"], "preload": False}).response
        findings = [
            f"{rule['id']}: {node['html'][:200]} {node['failureSummary']}"
            for rule in report["violations"]
            for node in rule["nodes"]
            if node["impact"] in ("serious", "critical")
        ]
        assert not findings, "\n".join([self.page.url, *findings])

    def unexpected_errors(self):
        refusals = {error: REFUSAL.match(error) for error in self.errors}
        return [error for error, found in refusals.items() if not (found and found[1] in self.expected_refusals)]


# Not for the whole run: while Playwright is open its event loop runs, and other tests could not start their own.
@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    require_tool(chromium, "Chromium")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", f"--disable-features={','.join(UNUSED_FEATURES)}"]
        yield playwright.chromium.launch(executable_path=chromium, args=flags + ["--no-sandbox"] * (os.getuid() == 0))


@pytest.fixture
def open_console(browser):
    """Any error in a tab's log fails the test, breaches of the content security policy included."""
    consoles = []

    def open_at(service, screen="", resource=None, **options):
        chosen = [{"name": "orderworth.resource", "value": resource}] if resource else []
        state = {"origins": [{"origin": service.url, "localStorage": chosen}]}
        options = {"locale": "en-GB", "timezone_id": "America/Los_Angeles"} | options
        console = Console(browser.new_context(base_url=service.url, storage_state=state, **options).new_page())
        consoles.append(console)
        console.page.goto(f"/#/{screen}")
        return console

    yield open_at
    for console in consoles:
        console.page.context.close()
    assert [error for console in consoles for error in console.unexpected_errors()] == []


@pytest.fixture
def shop(make_shop):
    """A short copy of the example shop. Its calendar has not begun, so its prices do not move with the clock."""
    calendar = {"period": "week", "start": f"{date.today().year + 2}-01-01", "periods": 10, "timezone": "Europe/Berlin"}
    return make_shop(example("machine-shop") | {"step": 4, "calendar": calendar})
