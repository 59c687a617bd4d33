"""Liveness, readiness and metrics."""

from dataclasses import dataclass

import sqlalchemy as sa
from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST
from starlette.responses import PlainTextResponse

from app.jobs import store as jobs
from app.resources import store
from app.resources.books.cache import open_book
from app.resources.store import resources
from app.shared import metrics
from app.shared.answers import respond
from app.shared.problems import Problem, unavailable
from app.shared.routing import Call, make_router, operation
from app.shared.services import Services

DEMO, ROUTED_DEMO = "demo", "demo-routed"

router = make_router("Service")
open_router = APIRouter(tags=["Service"])


@dataclass(frozen=True)
class Health:
    status: str


@open_router.get("/healthz", response_model=Health)
async def healthz() -> Response:
    """The process is alive."""
    return respond(Health("ok"))


@open_router.get("/readyz", response_model=Health)
def readyz(request: Request) -> Response:
    """A solve could run: the database, Redis and a worker for each queue are there."""
    if lacking := not_ready(request.app.state.services, request.app.state.demo):
        raise unavailable("not_ready", f"Not ready: {lacking}.")
    return respond(Health("ready"))


def not_ready(services: Services, demo: bool) -> str | None:
    with services.database.read() as connection:
        connection.execute(sa.select(resources.c.id).limit(1))
    if services.database.is_stalled():
        return "another process holds the database's lock, and seems to have stopped"
    if lacking := services.broker.lacking():
        return lacking
    for resource_id in (DEMO, ROUTED_DEMO) if demo else ():
        try:
            book = open_book(services, resource_id)
            book.policy.stage(book.planner.horizon.first)
        except Problem as problem:
            if problem.document.status == 503:
                return "a demo shop is being solved"
    return None


@router.get("/metrics", response_class=PlainTextResponse, **operation("quote", str))
def get_metrics(call: Call) -> Response:
    """Prometheus text. Counters and latencies are this process's own. A limited key sees only what it reaches."""
    now = call.services.clock()
    query = sa.select(resources).where(resources.c.policy.is_not(None))
    with call.services.database.read() as connection, metrics.scraping:
        for queue, depth in jobs.depths(connection).items():
            metrics.queue_depth.labels(queue).set(depth)
        metrics.policy_age.clear()
        metrics.policy_stale.clear()
        for row in connection.execute(query.where(call.caller.within_reach("resources/" + resources.c.id))):
            metrics.policy_age.labels(row.id).set(now - row.policy["solved_at"])
            metrics.policy_stale.labels(row.id).set(not store.record_of(row).is_fresh(now))
        return Response(metrics.text(call.caller.subjects), media_type=CONTENT_TYPE_LATEST)
