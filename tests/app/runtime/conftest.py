from contextlib import ExitStack

import httpx
import pytest

from app import api, migrations
from app.shared.services import Services
from app.shared.settings import Settings
from tests.servers import in_this_process


@pytest.fixture
def serve(redis_server, tmp_path):
    """Starts an API with no worker and no caretaker, so that the test decides when their work is done."""
    with ExitStack() as stack:

        def start(**settings):
            redis_server.client.flushall()
            services = Services(Settings(data_dir=tmp_path, redis_url=redis_server.url, **settings))
            stack.callback(services.database.close)
            migrations.upgrade(services.database)
            address = stack.enter_context(in_this_process(api.create(services)))
            options = {"headers": {"Prefer": "respond-async"}, "trust_env": False, "timeout": 90}
            return services, stack.enter_context(httpx.Client(base_url=f"http://{address}", **options))

        yield start
