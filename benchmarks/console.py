"""The console's Orders screen in Chromium, on a book of 2,000 open orders."""

import os
import shutil
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

import httpx
from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import table
from tests.app.shops import Shop, ok
from tests.servers import Service

ORDERS = 2000
ROUNDS = 5
START = date(2099, 1, 5)
SLOWEST_FRAME = """async () => {
  let slowest = 0;
  for (let last = await new Promise(requestAnimationFrame), step = 0; step < 30; step++) {
    scrollBy(0, 80);
    const now = await new Promise(requestAnimationFrame);
    [slowest, last] = [Math.max(slowest, now - last), now];
  }
  return slowest;
}"""


def long_book(client: httpx.Client, name: str) -> Shop:
    """The higher an order's number, the lower its price."""
    calendar = {"period": "week", "start": START.isoformat(), "periods": 52}
    shop = Shop(client, name, {"replan": True, "currency": "EUR", "calendar": calendar, "capacity": {"regular": 120}})
    rows = (
        f"SO-{number:04},{START + timedelta(weeks=1 + number // 40)},2,{5000 - number},Customer {number % 90}\n"
        for number in range(1, ORDERS + 1)
    )
    ok(shop.send("POST", "/orders/import", content="Order,Due Date,Hours,Price,Customer\n" + "".join(rows)))
    return shop


def steps(page: Page) -> Iterator[tuple[str, str]]:
    """Each step's name, and what is on the screen once it is done."""
    page.goto("/#/orders")
    yield "Open the list in a new browser", "tbody tr"
    page.get_by_label("Sort by").select_option("Highest price")
    yield "Sort by price", "a:text-is('SO-0001')"
    page.get_by_role("button", name="Next page").click()
    yield "Next page", "a:text-is('SO-0051')"
    page.get_by_label("Search", exact=True).fill("SO-1234")
    yield "Search, with its pause of 250 ms for typing", "a:text-is('SO-1234')"
    page.get_by_role("link", name="SO-1234").click()
    yield "Open an order, with its history", ".history li"


def main() -> None:
    times = defaultdict(list)
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(folder, "--no-worker") as service,
        sync_playwright() as driver,
    ):
        long_book(service.client, "long")
        flags = ["--no-sandbox"] * (os.getuid() == 0)
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        for _ in range(ROUNDS):
            page = browser.new_page(base_url=service.url)
            started = time.perf_counter()
            for name, awaited in steps(page):
                page.wait_for_selector(awaited)
                times[name].append(1000 * (time.perf_counter() - started))
                if name == "Next page":
                    times["Slowest frame while scrolling"].append(page.evaluate(SLOWEST_FRAME))
                started = time.perf_counter()
            page.close()
    table(["Step", "Median ms"], ((name, f"{statistics.median(each):.0f}") for name, each in times.items()))


if __name__ == "__main__":
    main()
