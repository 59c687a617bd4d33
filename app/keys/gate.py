"""Lets a caller in: by key, or without one on loopback as long as no key exists; and only so often."""

import ipaddress
import time
from functools import lru_cache

from starlette.datastructures import Headers
from starlette.requests import Request

from app.keys import store
from app.shared.access import LOCAL, Caller
from app.shared.cache import Memory
from app.shared.problems import Problem
from app.shared.services import Services

BURST_SECONDS = 2
MAX_BUCKETS = 10_000


@lru_cache(256)
def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Gate:
    def __init__(self, services: Services) -> None:
        self._database = services.database
        self._rate = services.settings.rate_limit
        self._buckets = Memory(MAX_BUCKETS)

    async def refuse_foreign(self, headers: Headers, address: str) -> None:
        """With no key, only this keeps out other machines, and web pages that a local browser has open."""
        host = headers.get("host", "")
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        same_origin = headers.get("origin", f"http://{host}") == f"http://{host}"
        if not (is_loopback(address) and is_loopback(name) and same_origin) and not await store.ever_made(
            self._database
        ):
            detail = "Without an API key, only this machine is served: the Host or Origin header names another."
            raise Problem(403, "foreign_request", detail + " Make a key with `orderworth keys create`.")

    async def admit(self, request: Request) -> Caller:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        secret = token.strip() if scheme.lower() == "bearer" else request.headers.get("x-api-key")
        caller = await store.holder(self._database, secret) if secret else None
        if caller is None and not await store.ever_made(self._database):
            caller = LOCAL
        if caller is None:
            self._spend(f"address {request.client and request.client.host}")
            cause = "The API key is unknown or revoked." if secret else "Send an API key: `Authorization: Bearer KEY`."
            raise Problem(401, "unauthorized", cause)
        self._spend(caller.name)
        return caller

    def _spend(self, who: str) -> None:
        """A token bucket."""
        now, burst = time.monotonic(), max(self._rate * BURST_SECONDS, 1)
        tokens, then = self._buckets.get(who) or (burst, now)
        tokens = min(tokens + (now - then) * self._rate, burst)
        if tokens < 1:
            detail = f"Too many requests: the limit is {self._rate:g} a second."
            raise Problem(429, "rate_limited", detail, retry_after=(1 - tokens) / self._rate)
        self._buckets.put(who, (tokens - 1, now), 1)
