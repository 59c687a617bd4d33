from contextlib import closing
from functools import partial

import httpx
import pytest

from app import api, migrations
from app.shared.services import Services
from app.shared.settings import Settings
from tests.app.shops import Shop
from tests.servers import in_this_process


@pytest.fixture
def make_shop(client, new_id):
    return partial(Shop, client, new_id)


@pytest.fixture
def local(tmp_path, redis_server):
    """A service in this process, with no worker, for tests that reach into its database. Yields it and a client."""
    services = Services(Settings(tmp_path, redis_url=redis_server.url))
    migrations.upgrade(services.database)
    with (
        closing(services.database),
        in_this_process(api.create(services)) as address,
        httpx.Client(base_url=f"http://{address}", trust_env=False, timeout=150) as client,
    ):
        yield services, client
