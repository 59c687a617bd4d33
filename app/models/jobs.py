"""A model's job, from the request to the worker."""

from functools import partial
from typing import Any

from app.jobs import store
from app.jobs.runner import Handler, Work
from app.models import sweep
from app.models.model import Model, ModelRequest
from app.models.registry import MODELS
from app.shared.cache import digest
from app.shared.routing import Context
from solvers.common.proof import Method

_ANSWER_VERSION = 2
"""Raise it when `Model.shown` changes, so that no stored result of the old shape is served again."""


def submit(call: Context, model: Model, request: ModelRequest) -> str:
    for _ in sweep.problems(request):
        pass  # building a problem runs its checks and size limits
    fingerprint = digest(model.name, model.solver.VERSION, _ANSWER_VERSION, request.model_dump_json())
    payload = request.model_dump(mode="json", exclude_unset=True)
    return store.submit(call.services, model.name, payload, call.caller.name, fingerprint)


def _solve(model: Model, work: Work) -> Any:
    request = model.request.model_validate(work.payload)
    work.warm_up(model.solver.warm_up)
    count = len(request.sweep.values) if request.sweep else 1
    answers = [
        model.solver.solve(problem, work.watch(request.time_limit, index / count, (index + 1) / count))
        for index, problem in enumerate(sweep.problems(request))
    ]
    if request.sweep is None:
        return model.shown(answers[0])
    method: Method = "exact" if all(answer.method == "exact" for answer in answers) else "approximate"
    points = map(sweep.SweepPoint, request.sweep.values, map(model.shown, answers))
    return sweep.SweepAnswer(request.sweep.input, method, list(points))


HANDLERS: dict[str, Handler] = {model.name: partial(_solve, model) for model in MODELS}
