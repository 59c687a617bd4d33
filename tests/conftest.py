import os
import uuid

import pytest

from tests.servers import Postgres, Redis, Service


def require_tool(found, name):
    """Where a tool is missing, `make test` skips and says so. CI must not."""
    if not found:
        (pytest.fail if os.environ.get("REQUIRE_ALL_TESTS") else pytest.skip)(f"{name} is not installed")


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """Shared by many tests: leave `demo` as it is, and make no key on it."""
    with Service(tmp_path_factory.mktemp("service"), "--demo") as running:
        yield running


@pytest.fixture
def client(service):
    return service.client


@pytest.fixture
def new_id():
    return f"t-{uuid.uuid4().hex[:12]}"


@pytest.fixture(scope="session")
def postgres():
    require_tool(Postgres.INITDB, "PostgreSQL")
    with Postgres() as running:
        yield running


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def database_url(request, tmp_path_factory):
    if request.param == "postgresql":
        return request.getfixturevalue("postgres").new_database()
    return f"sqlite:///{tmp_path_factory.mktemp('database')}/orderworth.db"


@pytest.fixture(scope="module")
def redis_server():
    with Redis() as running:
        yield running
