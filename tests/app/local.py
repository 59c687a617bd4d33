from contextlib import closing, contextmanager

import httpx

from app import api, migrations
from app.shared.services import Services
from app.shared.settings import Settings
from tests.servers import in_this_process


@contextmanager
def local_service(folder, redis_server, **settings):
    """A service in this process, with no worker. It starts at once. Yields its `Services` and a client."""
    services = Services(Settings(folder, redis_url=redis_server.url, **settings))
    migrations.upgrade(services.database)
    with (
        closing(services.database),
        in_this_process(api.create(services)) as address,
        httpx.Client(base_url=f"http://{address}", trust_env=False, timeout=150) as client,
    ):
        yield services, client
