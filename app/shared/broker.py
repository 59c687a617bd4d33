"""Celery over Redis. A message only says "there is work in this queue": the jobs themselves are rows in SQL.

So a lost message is made good by sending another, and a spare one does no harm.
"""

import logging
from functools import cached_property
from typing import Literal, TypeAlias, cast

import redis
from celery import Celery

from app.shared.redis_url import for_celery

Queue: TypeAlias = Literal["policies", "models"]
QUEUES: tuple[Queue, ...] = ("policies", "models")
TASK = "orderworth.run_next_job"
LONGEST_JOB_SECONDS = 3600
PRESENCE_SECONDS = 10

log = logging.getLogger(__name__)


def queue_name(queue: Queue) -> str:
    return f"orderworth.{queue}"


def make_celery(redis_url: str) -> Celery:
    celery = Celery("orderworth", set_as_current=False)
    celery.conf.update(
        **for_celery(redis_url),
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_publish_retry=False,
        task_acks_late=True,
        task_time_limit=LONGEST_JOB_SECONDS + 300,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_max_memory_per_child=450_000,
    )
    return celery


class Broker:
    def __init__(self, url: str, client: redis.Redis) -> None:
        self._url = url
        self._redis = client

    @cached_property
    def _celery(self) -> Celery:
        return make_celery(self._url)

    def wake(self, queue: Queue) -> None:
        """Best effort: the job is already committed, and the caretaker sends what is missing."""
        try:
            self._celery.send_task(TASK, args=[queue], queue=queue_name(queue))
        except Exception as error:
            log.warning("could not wake a worker", extra={"fields": {"queue": queue, "error": str(error)}})

    def messages(self, queue: Queue) -> int:
        return cast(int, self._redis.llen(queue_name(queue)))

    def announce_worker(self, queue: Queue) -> None:
        self._redis.set(f"orderworth:worker:{queue}", 1, ex=PRESENCE_SECONDS)

    def lacking(self) -> str | None:
        """Why a job could not run just now."""
        try:
            idle = [queue for queue in QUEUES if not self._redis.exists(f"orderworth:worker:{queue}")]
        except redis.RedisError:
            return "Redis cannot be reached"
        return f"no worker serves the queue {idle[0]!r} yet; a first start compiles the solvers" if idle else None
