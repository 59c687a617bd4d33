from typing import Any

from fastapi import Response
from starlette.concurrency import run_in_threadpool

from app.jobs.routes import ACCEPTED, answer_when_done
from app.models import jobs
from app.models.model import Model
from app.models.registry import MODELS
from app.models.sweep import SweepAnswer
from app.shared.examples import example
from app.shared.routing import Call, make_router, operation

router = make_router("Capacity and planning")


def _add_route(model: Model) -> None:
    async def solve(call: Call, request: Any) -> Response:
        return await answer_when_done(call, await run_in_threadpool(jobs.submit, call, model, request))

    solve.__annotations__["request"] = model.request
    answer = model.answer | SweepAnswer[model.answer]  # type: ignore[name-defined]
    declared = operation("quote", answer, example(model.name), ACCEPTED)
    router.post(model.path, name=model.name.replace("-", "_"), summary=model.summary, **declared)(solve)


for _model in MODELS:
    _add_route(_model)
