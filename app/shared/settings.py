"""Settings, read from `ORDERWORTH_*` environment variables."""

import hashlib
import os
import re
import tempfile
from dataclasses import dataclass, fields
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from app.shared import redis_url
from solvers.common.checks import positive, require
from solvers.common.errors import InvalidInput

PREFIX = "ORDERWORTH_"
MAX_SOCKET_PATH = 99
_HOST = re.compile(r"[a-z0-9_.-]+|([0-9a-f.]*:){2,7}[0-9a-f.]*")


def plain_host(host: str) -> str:
    """One spelling for each host name or address."""
    try:
        return str(ip_address(host.removeprefix("[").removesuffix("]")))
    except ValueError:
        return host.lower().removesuffix(".")


@dataclass(frozen=True)
class Settings:
    data_dir: Path = Path("orderworth-data")
    database_url: str = ""
    redis_url: str = ""
    rate_limit: float = 1000
    max_queued_jobs: int = 100
    concurrency: int = 2
    job_timeout: float = 15
    memory_cache_mb: int = 256
    log_level: str = "info"
    webhook_hosts: str = ""
    webhook_timeout: float = 15
    lock_timeout: float = 30

    def __post_init__(self) -> None:
        for name in (
            "rate_limit",
            "max_queued_jobs",
            "concurrency",
            "job_timeout",
            "memory_cache_mb",
            "webhook_timeout",
        ):
            positive(PREFIX + name.upper(), getattr(self, name))
        require(self.webhook_timeout <= 300, PREFIX + "WEBHOOK_TIMEOUT", "must be at most 300 seconds")
        require(1 <= self.lock_timeout <= 3600, PREFIX + "LOCK_TIMEOUT", "must be from 1 to 3600 seconds")
        for host in self.listed_webhook_hosts:
            advice = "must be host names or IP addresses between commas, with no scheme, port, path or wildcard"
            require(_HOST.fullmatch(host), PREFIX + "WEBHOOK_HOSTS", advice)
        levels = ("debug", "info", "warning", "error")
        require(self.log_level.lower() in levels, PREFIX + "LOG_LEVEL", f"must be one of {', '.join(levels)}")
        for name in ("database_url", "redis_url"):
            try:
                _ = urlsplit(getattr(self, name)).port
            except ValueError:
                raise InvalidInput(PREFIX + name.upper(), "is not a URL with a valid host and port") from None
        if self.redis_url:
            redis_url.check(PREFIX + "REDIS_URL", self.redis_url)

    @classmethod
    def from_environment(cls) -> "Settings":
        values: dict[str, Any] = {}
        for field in fields(cls):
            name = PREFIX + field.name.upper()
            if text := os.environ.get(name):
                try:
                    values[field.name] = field.type(text)  # type: ignore[operator]
                except ValueError:
                    raise InvalidInput(
                        name, f"must be a {'whole ' * (field.type is int)}number, got {text!r}"
                    ) from None
        return cls(**values)

    @property
    def listed_webhook_hosts(self) -> frozenset[str]:
        """The hosts that a webhook may reach over plain HTTP, or on a private address."""
        return frozenset(map(plain_host, self.webhook_hosts.replace(",", " ").split()))

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self.data_dir.resolve() / 'orderworth.db'}"

    @property
    def redis(self) -> str:
        return self.redis_url or f"unix://{self.redis_socket}"

    @property
    def redis_socket(self) -> Path:
        """Where the embedded server listens: not in the data folder, whose path may be too long for a socket."""
        name = hashlib.sha256(os.fsencode(self.data_dir.resolve())).hexdigest()[:16]
        path = Path(f"orderworth-{os.getuid()}", f"{name}.sock")
        preferred = Path(tempfile.gettempdir()) / path
        plain = len(str(preferred)) <= MAX_SOCKET_PATH and str(preferred).isascii() and " " not in str(preferred)
        return preferred if plain else "/tmp" / path
