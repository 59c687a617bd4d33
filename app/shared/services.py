"""The connections of one process."""

import threading
import time
from collections.abc import Callable

from anyio import CapacityLimiter

from app.shared import cache
from app.shared.broker import Broker
from app.shared.database import Database
from app.shared.settings import Settings


class Services:
    def __init__(self, settings: Settings, clock: Callable[[], float] = time.time) -> None:
        client = cache.connect(settings.redis)
        self.settings = settings
        self.clock = clock
        self.database = Database(settings.database, settings.lock_timeout)
        self.memory = cache.Memory(settings.memory_cache_mb << 20)
        self.cache = cache.Cache(client, self.memory)
        self.broker = Broker(settings.redis, client)
        self.searches = CapacityLimiter(4)
        """Threads for quotes that search, so that a flood of them leaves the others free."""
        self.stopping = threading.Event()
        """Set once the process has been asked to stop."""
