"""A Redis URL works for both the cache and the queue, or is refused at the start."""

import tempfile
from urllib.parse import quote

import pytest
import redis

from app.shared.broker import TASK, make_celery, queue_name
from app.shared.services import Services
from app.shared.settings import Settings
from solvers.common.errors import InvalidInput
from tests.servers import Redis

PASSWORD = "p@ss/w;rd?#%41"


@pytest.fixture(scope="module")
def server():
    with tempfile.TemporaryDirectory() as folder:
        user = ["--user", "shop", "on", f">{PASSWORD}", "~*", "&*", "+@all"]
        with Redis("--unixsocket", f"{folder}/a socket", *user) as running:
            yield running.port, quote(f"{folder}/a socket")


@pytest.mark.parametrize(
    ("url", "database"),
    [
        ("redis://127.0.0.1:{port}", 0),
        ("redis://127.0.0.1:{port}?db=3", 3),
        ("redis://127.0.0.1:{port}/1?socket_timeout=2.5&db=4", 4),
        ("redis://127.0.0.1:{port}/2?health_check_interval=10&socket_keepalive=true&client_name=shop", 2),
        ("redis://127.0.0.1:{port}/2?protocol=2&max_connections=50&retry_on_timeout=true", 2),
        ("redis://shop:{password}@127.0.0.1:{port}/5?protocol=3", 5),
        ("redis://127.0.0.1:{port}/5?username=shop&password={password}", 5),
        ("unix://{socket}?db=6", 6),
        ("unix://shop:{password}@{socket}?socket_timeout=3&db=7", 7),
    ],
)
def test_the_cache_and_the_queue_use_the_database_that_the_url_names(server, tmp_path, url, database):
    url = url.format(port=server[0], socket=server[1], password=quote(PASSWORD, safe=""))
    services = Services(Settings(data_dir=tmp_path, redis_url=url))
    with redis.Redis("127.0.0.1", server[0], database) as client:
        client.flushall()
        services.cache.write([("key", b"value")])
        services.broker.wake("models")
        assert (client.exists("orderworth:key"), client.llen(queue_name("models"))) == (1, 1)
    assert services.cache.read("key") == b"value"
    with make_celery(url).connection_for_read() as connection:
        message = connection.default_channel.basic_get(queue_name("models"), no_ack=True)
        assert message.headers["task"] == TASK


@pytest.mark.parametrize(
    "url",
    [
        "redis://127.0.0.1?decode_responses=true",
        "redis://127.0.0.1?socket_timeot=1",
        "redis://127.0.0.1?socket_timeout=soon",
        "redis://127.0.0.1?socket_timeout=0",
        "redis://127.0.0.1?protocol=9",
        "redis://127.0.0.1?db=-1",
        "redis://127.0.0.1?ssl_cert_reqs=none",
        "redis://127.0.0.1/cache",
        "rediss://127.0.0.1?ssl_cert_reqs=maybe",
        "rediss://127.0.0.1?ssl_unheard_of=1",
        "unix://redis.sock",
        "sentinel://127.0.0.1",
    ],
)
def test_a_url_that_could_not_work_is_refused_at_the_start(url):
    with pytest.raises(InvalidInput, match="ORDERWORTH_REDIS_URL"):
        Settings(redis_url=url)
