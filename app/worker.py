"""A Celery worker for one queue. Policies have their own, so that long planning jobs never hold up a refresh."""

import logging
import sys
import warnings
from functools import cache
from typing import Any

import redis
from celery import bootsteps, signals
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning
from tqdm import tqdm

from app.history import jobs as history
from app.jobs.runner import Handler, run_next
from app.models import jobs as models
from app.resources import policies
from app.seasons import policies as seasons
from app.shared import logs
from app.shared.broker import PRESENCE_SECONDS, TASK, Broker, Queue, make_celery, queue_name
from app.shared.cache import connect
from app.shared.services import Services
from app.shared.settings import Settings
from solvers import acceptance, routing
from solvers.common.watch import Watch

HANDLERS: dict[str, Handler] = {
    "policy": policies.refresh,
    "season": seasons.refresh,
    **models.HANDLERS,
    **history.HANDLERS,
}

log = logging.getLogger(__name__)


def run(settings: Settings, queue: Queue) -> None:
    if queue == "policies":
        compile_acceptance()  # before the fork, so that every child has the machine code
    else:
        routing.warm_up()  # on a first start, this compiles side by side with the other worker
    celery = make_celery(settings.redis)
    services = cache(lambda: Services(settings))  # after it, so that no connection is shared
    broker = Broker(settings.redis, connect(settings.redis))

    @celery.task(name=TASK)
    def run_next_job(queue: Queue) -> None:
        run_next(services(), queue, HANDLERS)

    def announce() -> None:
        try:
            broker.announce_worker(queue)
        except redis.RedisError as error:
            log.warning("could not announce the worker", extra={"fields": {"error": str(error)}})

    class Presence(bootsteps.StartStopStep):
        """Says that the worker is there for as long as it is consuming."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            announce()
            self.timer = consumer.timer.call_repeatedly(PRESENCE_SECONDS / 10, announce)

        def stop(self, consumer: Any) -> None:
            if self.timer:
                self.timer.cancel()

    # These advise flags and settings of Celery's own, which our users cannot reach.
    for advice in (SecurityWarning, CPendingDeprecationWarning):
        warnings.simplefilter("ignore", advice)
    celery.steps["consumer"].add(Presence)
    signals.setup_logging.connect(lambda **_: logs.configure(settings.log_level), weak=False)
    celery.Worker(
        queues=[queue_name(queue)],
        concurrency=settings.concurrency,
        pool="prefork",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
        redirect_stdouts=False,
    ).start()


def compile_acceptance() -> None:
    """With a bar on a terminal, and otherwise with log lines, if it takes long enough to need either."""
    layout = "Compiling the solvers, once: {percentage:3.0f}% {bar} {elapsed}"
    with tqdm(total=1, bar_format=layout, delay=2, leave=False, disable=not sys.stderr.isatty()) as bar:
        logged = 0.0

        def show(done: float) -> None:
            nonlocal logged
            bar.update(done - bar.n)
            if bar.disable and done >= logged + 0.2:
                logged = done
                log.info("preparing the solvers", extra={"fields": {"progress": round(done, 2)}})

        acceptance.warm_up(Watch(on_progress=show))
