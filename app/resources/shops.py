"""From a resource as it is written to the shop that the order book keeps, and the problem that the solver is given."""

import math
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from app.book import capacity
from app.book.calendar import Calendar, all_hours
from app.book.shop import Shop
from app.resources.calendar import weekly_hours
from app.resources.schema import Capacity, Forecast, Resource
from app.shared.schema import built
from solvers import acceptance, routing
from solvers.common.checks import require
from solvers.common.errors import InvalidInput
from solvers.routing.problem import require_plannable


def shop_of(resource: Resource) -> Shop:
    calendar, step = resource.calendar.worked_out(), round(resource.step * capacity.MILLIONTHS)
    weekdays = frozenset(calendar.hours if calendar else range(7))
    if resource.capacity:
        centres = [capacity.WorkCentre(_capacity(resource.capacity), calendar, step, resource.minimum_margin)]
    else:
        centres = [_centre(resource, name, calendar, step) for name in resource.work_centres or ()]
        weeks = [each.calendar.hours for each in centres if each.calendar]
        if calendar and (hours := all_hours([calendar.hours, *weeks])) != calendar.hours:
            calendar = replace(calendar, hours=hours)
        days = {"day": 1, "week": 7, "month": 31, None: 1}[resource.calendar.period] * resource.calendar.periods
        require_plannable(len(centres), math.ceil(days * len(calendar.hours) / 7) if calendar else days)
    return Shop(
        periods=resource.calendar.periods,
        centres=tuple(centres),
        calendar=calendar,
        handover=resource.handover or 0,
        wait_weekdays=weekdays,
        rolling=resource.calendar.rolling,
        replan=resource.replan,
        progress=resource.progress,
        max_lead_time=resource.max_lead_time,
        has_forecast=resource.forecast is not None,
        win_curve=built("win_curve", resource.win_curve),
        unit=resource.unit,
        currency=resource.currency,
    )


def problem_of(resource: Resource, now: float) -> acceptance.Shop | routing.Shop | None:
    """For the horizon at `now`, whose first period becomes the problem's period 1. None without a forecast."""
    if resource.forecast is None:
        return None
    shop, forecast = shop_of(resource), built("forecast", resource.forecast)
    horizon = shop.horizon(now)
    if shop.calendar and resource.forecast.seasonal_fields:
        periods = map(shop.calendar.period, horizon.periods)
        factors = [np.mean([_demand_factor(resource.forecast, day) for day in each.days]) for each in periods]
        rates = tuple((np.asarray(forecast.arrivals.per_period) * factors).tolist())
        scaled = resource.forecast.arrivals.model_copy(update={"per_period": rates})
        forecast = replace(forecast, arrivals=built("forecast.arrivals", scaled))
    capacities: list[dict[str, Any]] = [
        {
            "regular": tuple(map(shop.units, each.regular.tolist())),
            "overtime": tuple(map(shop.units, each.overtime.tolist())),
            "overtime_cost": tuple(each.overtime_cost.tolist()),
        }
        for each in horizon.centres
    ]
    if shop.is_routed:
        return routing.Shop(
            periods=shop.periods,
            centres=tuple(
                routing.Centre(each.name or "", **amounts, machines=each.machines, minimum_margin=each.minimum_margin)
                for each, amounts in zip(shop.centres, capacities, strict=True)
            ),
            forecast=forecast,
            handover=shop.handover,
            days=tuple(len(shop.calendar.period(each).shifts) for each in horizon.periods) if shop.calendar else 1,
            step=resource.step,
            interest_rate=resource.interest_rate,
            max_lead_time=resource.max_lead_time,
            perishing=shop.calendar is not None,
        )
    return acceptance.Shop(
        periods=shop.periods,
        **capacities[0],
        forecast=forecast,
        step=resource.step,
        interest_rate=resource.interest_rate,
        max_lead_time=resource.max_lead_time,
        method=resource.method,
        perishing=shop.calendar is not None and resource.method != "exact",
        replan=resource.replan,
        minimum_margin=resource.minimum_margin,
    )


def can_share_policy(old: Shop, new: Shop) -> bool:
    """Whether a policy solved for one can stand in for the other's until that is ready."""
    return new.has_forecast and (old.numbering, old.step, old.centre_numbers) == (
        new.numbering,
        new.step,
        new.centre_numbers,
    )


def _centre(resource: Resource, name: str, calendar: Calendar | None, step: int) -> capacity.WorkCentre:
    given, field = (resource.work_centres or {})[name], f"work_centres.{name}"
    if calendar and (given.working_hours or given.closed):
        try:
            hours = weekly_hours(given.working_hours, resource.calendar.working_days) if given.working_hours else None
        except InvalidInput as error:
            raise error.within(field) from None
        closed = calendar.closed | {*given.closed}
        calendar = replace(calendar, hours=hours or calendar.hours, closed=closed, open=calendar.open - closed)
    most = float(np.max(given.capacity.regular)) * given.capacity.bookable_share
    a_day = (
        most / {"week": len(calendar.hours), "month": 4.5 * len(calendar.hours), "day": 1}[calendar.period_length]
        if calendar
        else most
    )
    advice = (
        f"each would have less than one step of {resource.step:g} a day; give their total capacity, or a smaller step"
    )
    require(given.machines == 1 or not most or a_day / given.machines >= resource.step, f"{field}.machines", advice)
    margin = resource.minimum_margin if given.minimum_margin is None else given.minimum_margin
    return capacity.WorkCentre(_capacity(given.capacity), calendar, step, margin, name, given.machines)


def _capacity(given: Capacity) -> capacity.Capacity:
    exceptions = [capacity.CapacityException(**dict(each)) for each in given.exceptions]
    return capacity.Capacity(given.regular, given.overtime, given.overtime_cost, given.bookable_share, exceptions)


def _demand_factor(forecast: Forecast, day: date) -> float:
    month = forecast.month_factors[day.month - 1] if forecast.month_factors else 1
    weekday = forecast.weekday_factors[day.weekday()] if forecast.weekday_factors else 1
    return month * weekday * math.prod(each.factor for each in forecast.seasons if each.first <= day <= each.last)
