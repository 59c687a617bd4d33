from functools import partial

import pytest

from tests.app.shops import Shop


@pytest.fixture
def make_shop(client, new_id):
    return partial(Shop, client, new_id)
