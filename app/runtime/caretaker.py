"""The chores that keep a service whole. Every API process does them; all are safe to do twice."""

import logging
import math
import threading
import time
from collections.abc import Callable
from typing import Self

import redis
from sqlalchemy.exc import OperationalError

from app.jobs import store as jobs
from app.jobs.policies import keep
from app.orders import upkeep
from app.resources import policies
from app.seasons import policies as seasons
from app.shared.services import Services
from app.webhooks import delivery

ROUND_SECONDS = 0.5

log = logging.getLogger(__name__)


def find_outdated(services: Services) -> None:
    services.cache.missed.update(policies.outdated(services))


def keep_policies(services: Services) -> None:
    keep(services, policies.in_use(services))
    keep(services, seasons.in_use(services))


def refill_cache(services: Services) -> None:
    cache = services.cache
    if cache.was_wiped():
        find_outdated(services)
        keep_policies(services)
    for subject in list(cache.missed):
        jobs.request_refresh(services, subject)
        cache.missed.discard(subject)


CHORES: tuple[tuple[Callable[[Services], None], float], ...] = (
    (upkeep.expire_holds, 1),
    (policies.roll, 1),
    (upkeep.review_plans, 1),
    (find_outdated, math.inf),  # once: an upgrade may have outdated a policy
    (keep_policies, 3600),
    (refill_cache, 0),
    (delivery.start_due, 0),
    (jobs.recover, 0),
    (jobs.prune, 600),
)
"""Each with the seconds to leave between two runs."""


class Caretaker:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._work, name="caretaker", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(5)

    def _work(self) -> None:
        due = [0.0] * len(CHORES)
        while not self._stopping.wait(ROUND_SECONDS):
            for index, (chore, pause) in enumerate(CHORES):
                if time.monotonic() >= due[index]:
                    due[index] = time.monotonic() + (pause if self._attempt(chore) else 2)

    def _attempt(self, chore: Callable[[Services], None]) -> bool:
        try:
            chore(self._services)
        except (redis.RedisError, OperationalError) as error:
            log.warning("a store is unreachable", extra={"fields": {"chore": chore.__name__, "error": str(error)}})
        except Exception:
            log.exception("a chore failed", extra={"fields": {"chore": chore.__name__}})
        else:
            return True
        return False
