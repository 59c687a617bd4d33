"""One reading of the Redis URL, redis-py's, for both the cache and Celery, whose own URLs differ."""

import re
from typing import Any
from urllib.parse import parse_qs, quote, urlsplit

import redis
from redis.connection import parse_url

from solvers.common.checks import require
from solvers.common.errors import InvalidInput

SCHEMES = ("redis://", "rediss://", "unix://")
_FOR_BOTH = ("socket_connect_timeout", "socket_keepalive", "health_check_interval", "retry_on_timeout", "client_name")
_OPTIONS = ("db", "username", "password", "protocol", "socket_timeout", "max_connections", *_FOR_BOTH)


def check(name: str, url: str) -> None:
    """Refuse at the start what would fail at the first connection. No message repeats a value: it may be a secret."""
    require(url.startswith(SCHEMES), name, f"must start with one of {', '.join(SCHEMES)}")
    parts = urlsplit(url)
    for option in parse_qs(parts.query):
        known = option in _OPTIONS or (parts.scheme == "rediss" and option.startswith("ssl_"))
        advice = f"it takes {', '.join(_OPTIONS)} and, with rediss://, those that start with ssl_"
        require(known, name, f"cannot take the option {option[:40]!r}; {advice}")
    if parts.scheme == "unix":
        require(parts.path and not parts.hostname, name, "must give the socket's whole path, as in unix:///run/redis")
    else:
        require(re.fullmatch(r"/?[0-9]*/?", parts.path), name, "must name its database by a number, as in /0")
    try:
        pool = redis.ConnectionPool.from_url(url)
        pool.make_connection()  # which does not connect yet
    except (TypeError, ValueError, redis.RedisError) as error:
        raise InvalidInput(name, f"has an option that cannot be used: {error}") from None
    for option in ("socket_timeout", "socket_connect_timeout"):
        require(0 < pool.connection_kwargs.get(option, 1) <= 86400, name, f"needs a {option} above 0, up to a day")
    require(pool.connection_kwargs.get("db", 0) >= 0, name, "must name its database by a number from 0")


def for_celery(url: str) -> dict[str, Any]:
    """Celery's settings for the same server and database."""
    given = parse_url(url)
    user, password = (quote(given.get(name, ""), safe="") for name in ("username", "password"))
    login, database = f"{user}:{password}@" if user or password else "", given.get("db", 0)
    if url.startswith("unix://"):
        address = f"redis+socket://{login}{quote(given['path'])}?virtual_host={database}"
    else:
        host = given.get("host", "localhost")
        address = f"redis://{login}{f'[{host}]' if ':' in host else host}:{given.get('port', 6379)}/{database}"
    tls = {"ssl_cert_reqs": "required"} | {name: value for name, value in given.items() if name.startswith("ssl_")}
    # A worker's reads block for a second by design, so a short timeout is for the cache alone.
    own = {"socket_connect_timeout": 1, "socket_timeout": max(given.get("socket_timeout", 0), 5), "max_retries": 0}
    return {
        "broker_url": address,
        "broker_use_ssl": tls if url.startswith("rediss://") else None,
        "broker_transport_options": own | {name: given[name] for name in _FOR_BOTH if name in given},
    }
