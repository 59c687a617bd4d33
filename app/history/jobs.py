"""Fits, backtests and capacity studies on a worker. Each takes the resource and its history as they stand then."""

import time
from dataclasses import replace
from typing import Any

from app.history import store
from app.history.backtest import backtest, warm_up
from app.history.capacity import CapacityRecommendation, recommend_capacity
from app.history.comparison import Backtest
from app.history.forecast import ForecastFit, fit_forecast
from app.history.schema import BacktestRequest, CapacityRequest, FitRequest, Selection
from app.history.timeline import Past, Timeline
from app.history.winning import WinCurveFit, fit_win_curve
from app.jobs.runner import Cancelled, Handler, Work
from app.jobs.store import SolveStatus
from app.resources import changes, views
from app.resources import store as resources
from app.resources.schema import Resource
from app.shared.access import Caller
from app.shared.problems import Problem
from app.shared.routing import Context
from solvers import acceptance, routing

POLL_SECONDS = 0.1
POLICY_WAIT_SECONDS = 120


def _past(work: Work, selection: Selection) -> tuple[Resource, Past]:
    work.step = "reading"
    with work.services.database.read() as connection:
        resource = resources.get(connection, work.subject_id)
        return resource.definition, store.read_past(connection, resource, selection)


def _forecast(work: Work) -> ForecastFit:
    request = FitRequest.model_validate(work.payload["request"])
    resource, past = _past(work, request)
    work.step = "fitting"
    fit = fit_forecast(Timeline(resource, request, past.stretches[0][0]), past)
    if not request.apply:
        return fit
    _apply(work, forecast=fit.forecast)
    return replace(fit, applied=True, policy=_policy_once_solved(work))


def _win_curve(work: Work) -> WinCurveFit:
    request = FitRequest.model_validate(work.payload["request"])
    resource, past = _past(work, request)
    work.step = "fitting"
    fit = fit_win_curve(Timeline(resource, request, past.stretches[0][0]), past)
    if request.apply:
        _apply(work, win_curve=fit.win_curve)
    return replace(fit, applied=request.apply)


def _apply(work: Work, **parts: Any) -> None:
    with work.services.database.read() as connection:
        if not work.is_wanted(connection):
            raise Cancelled
    call = Context(work.services, Caller(work.owner, "admin"), work.payload["if_match"])
    changes.amend(call, work.subject_id, **parts)


def _policy_once_solved(work: Work) -> SolveStatus:
    """Follow the solve on the policy queue, so that a caller who sees this job end can quote at once."""
    work.step, watch = "solving", work.watch(POLICY_WAIT_SECONDS)
    while True:
        with work.services.database.read() as connection:
            status = views.policy_status(connection, resources.get(connection, work.subject_id), work.services.clock())
        if status.status != "solving" or watch.expired:
            return status
        watch.report(status.progress or 0)
        time.sleep(POLL_SECONDS)


def _backtest(work: Work) -> Backtest:
    request = BacktestRequest.model_validate(work.payload["request"])
    resource, past = _past(work, request)
    work.warm_up(lambda: warm_up(resource))
    return backtest(resource, past, request, work.watch())


def _capacity(work: Work) -> CapacityRecommendation:
    request = CapacityRequest.model_validate(work.payload["request"])
    with work.services.database.read() as connection:
        resource = resources.get(connection, work.subject_id).definition
    if resource.forecast is None:
        advice = "Send one to PUT .../forecast, or import a history and POST .../forecast/fit with apply."
        raise Problem(409, "no_forecast", f"The resource has no forecast. {advice}")
    work.warm_up(routing.warm_up if resource.work_centres else acceptance.warm_up)
    return recommend_capacity(resource, work.services.clock(), request, work.watch(request.time_limit))


HANDLERS: dict[str, Handler] = {
    "forecast-fit": _forecast,
    "win-curve-fit": _win_curve,
    "backtest": _backtest,
    "capacity-recommendation": _capacity,
}
