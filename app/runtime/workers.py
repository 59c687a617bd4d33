"""The processes that a service keeps beside itself."""

import os
import sys
from pathlib import Path

from app.runtime.children import Child
from app.runtime.embedded_redis import EmbeddedRedis
from app.shared.broker import QUEUES
from app.shared.settings import PREFIX, Settings


def companions(settings: Settings, workers: bool = True) -> list[Child]:
    """Redis unless it is external, and a worker for each queue."""
    # Jobs run side by side, so threads inside one would only compete.
    environment = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **os.environ}
    environment[PREFIX + "DATA_DIR"] = str(settings.data_dir.resolve())
    children: list[Child] = [] if settings.redis_url else [EmbeddedRedis(settings)]
    # Not `-m app`, which would find a user's own package of that name.
    command = [sys.executable, "-P", str(Path(__file__).parents[2] / "orderworth_launcher.py"), "worker", "--queue"]
    return children + [Child(f"{queue} worker", [*command, queue], environment) for queue in QUEUES if workers]
