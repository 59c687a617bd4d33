"""Value functions by state key: in Redis, with a bounded decoded copy in each process."""

import hashlib
import logging
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from typing import Any, TypeVar, cast

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from app.shared import metrics

KEEP_SECONDS = 30 * 86400
RENEW_AFTER_SECONDS = 86400
NAMESPACE = "orderworth:"
SEAL_BYTES = 32

Value = TypeVar("Value")
log = logging.getLogger(__name__)


def digest(*parts: object) -> str:
    """A state key. `repr` is used because it tells a gamma from a normal with the same fields."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def connect(url: str) -> redis.Redis:
    # One retry replaces a connection that a restart has closed; more would only keep callers waiting.
    return redis.Redis.from_url(url, socket_timeout=5, socket_connect_timeout=1, retry=Retry(NoBackoff(), 1))


class Memory:
    """Keeps what was used last, within a budget of bytes."""

    def __init__(self, budget: int) -> None:
        self._room = budget
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any, size: int) -> None:
        with self._lock:
            self._room += self._entries.pop(key, (None, 0))[1] - size
            self._entries[key] = value, size
            while self._room < 0 and len(self._entries) > 1:
                self._room += self._entries.popitem(last=False)[1][1]


class Cache:
    """Every entry is sealed with a checksum of its key and content, so a damaged or misplaced one is a miss."""

    def __init__(self, client: redis.Redis, memory: Memory) -> None:
        self._redis = client
        self._memory = memory
        self.missed: set[str] = set()
        """Subjects whose values were asked for in vain, for the caretaker to have solved again."""

    def recall(self, key: str) -> Any:
        """The copy in memory, if any. Never waits."""
        value = self._memory.get(key)
        if value is not None:
            metrics.cache_hit_in_memory.inc()
        return value

    def fetch(self, key: str, decode: Callable[[bytes], Value]) -> Value | None:
        value = self.recall(key)
        if value is None and (data := self.read(key)) is not None:
            with suppress(ValueError):
                value = decode(data)
                self._memory.put(key, value, getattr(value, "nbytes", len(data)) + 1000)
                metrics.cache_lookups.labels("redis").inc()
        if value is None:
            metrics.cache_lookups.labels("miss").inc()
        return value

    def read(self, key: str) -> bytes | None:
        try:
            entry = self._redis.get(NAMESPACE + key)
        except redis.RedisError as error:
            log.warning("cache read failed", extra={"fields": {"key": key, "error": str(error)}})
            return None
        if not isinstance(entry, bytes):
            return None
        data = entry[SEAL_BYTES:]
        return data if entry[:SEAL_BYTES] == _seal(key, data) else None

    def write(self, entries: Iterable[tuple[str, bytes]]) -> None:
        for key, data in entries:
            self._redis.set(NAMESPACE + key, _seal(key, data) + data, ex=KEEP_SECONDS)

    def keep(self, keys: Sequence[str]) -> bool:
        """Put off the expiry of entries that were written together. False if they are found to be lost.

        They do need an expiry: a full Redis evicts only such entries, and so spares the queues.
        """
        if cast(int, self._redis.ttl(NAMESPACE + keys[0])) > KEEP_SECONDS - RENEW_AFTER_SECONDS:
            return True
        with self._redis.pipeline(transaction=False) as pipeline:
            for key in keys:
                pipeline.expire(NAMESPACE + key, KEEP_SECONDS)
            return all(pipeline.execute())

    def was_wiped(self) -> bool:
        """True for one caller after each wipe."""
        return bool(self._redis.set(NAMESPACE + "intact", 1, nx=True))


def _seal(key: str, data: bytes) -> bytes:
    seal = hashlib.sha256(key.encode())
    seal.update(data)
    return seal.digest()
