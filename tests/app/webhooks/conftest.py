import time
from contextlib import ExitStack

import httpx
import pytest

from app import api, migrations
from app.events import store as events
from app.shared.services import Services
from app.shared.settings import Settings
from app.webhooks import delivery
from app.webhooks.store import webhooks
from tests.app.shops import ok
from tests.app.webhooks.receiver import Receiver
from tests.servers import in_this_process


class Manual:
    """A service whose clock stands still, and which delivers only when told to."""

    def __init__(self, stack, folder, redis_url, database_url=""):
        self.now = float(int(time.time()))
        settings = Settings(folder, database_url, redis_url, webhook_hosts="127.0.0.1", webhook_timeout=120)
        self.services = Services(settings, lambda: self.now)
        stack.callback(self.services.database.close)
        migrations.upgrade(self.services.database)
        address = stack.enter_context(in_this_process(api.create(self.services)))
        self.client = stack.enter_context(httpx.Client(base_url=f"http://{address}", trust_env=False, timeout=60))
        self.client.headers["Prefer"] = "respond-async"

    def put(self, url, name="erp", **more):
        return self.client.put(f"/v1/webhooks/{name}", json={"url": url, **more})

    def get(self, name="erp"):
        return ok(self.client.get(f"/v1/webhooks/{name}"))

    def post(self, action, **params):
        return ok(self.client.post(f"/v1/webhooks/erp/{action}", params=params))

    def record(self, *numbers, kind="order.booked", subject="resources/mill"):
        with self.services.database.write() as connection:
            events.record_each(connection, self.now, kind, subject, "local", [{"id": each} for each in numbers], None)

    def deliver(self):
        for name in delivery.due(self.services):
            delivery.deliver(self.services, name)


@pytest.fixture(scope="module")
def manual_service(tmp_path_factory, redis_server, database_url):
    with ExitStack() as stack:
        yield Manual(stack, tmp_path_factory.mktemp("manual"), redis_server.url, database_url)


@pytest.fixture
def manual(manual_service):
    with manual_service.services.database.write() as connection:
        connection.execute(webhooks.delete())
        connection.execute(events.events.delete())
    return manual_service


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running
