from urllib.parse import urlsplit

from playwright.sync_api import expect


def test_the_console_works_under_a_proxy_s_prefix(open_console, service):
    console, strays = open_console(service, "models", resource="demo"), []
    console.settle()

    def proxy(route):
        url = route.request.url
        if not urlsplit(url).path.startswith("/shop/"):
            strays.append(url)
        route.continue_(url=url.replace("/shop/", "/", 1))

    console.page.route("**/*", proxy)
    console.page.goto("/shop/#/orders")
    console.settle()
    expect(console.page.locator("tbody tr").first).to_be_visible()
    assert console.page.get_by_role("link", name="API reference").evaluate("a => a.pathname") == "/shop/docs"
    assert strays == []
