from functools import partial

import pytest

from tests.app.local import local_service
from tests.app.shops import Shop


@pytest.fixture
def make_shop(client, new_id):
    return partial(Shop, client, new_id)


@pytest.fixture
def local(tmp_path, redis_server):
    with local_service(tmp_path, redis_server) as running:
        yield running
