"""From a resource as it is written to the shop that the order book keeps, and the problem that the solver is given."""

import math
from dataclasses import replace
from datetime import date

import numpy as np

from app.book import capacity
from app.book.shop import Shop
from app.resources.schema import Capacity, Forecast, Resource
from app.shared.schema import built
from solvers import acceptance


def shop_of(resource: Resource) -> Shop:
    calendar, step = resource.calendar.worked_out(), round(resource.step * capacity.MILLIONTHS)
    return Shop(
        periods=resource.calendar.periods,
        centres=(capacity.WorkCentre(_capacity(resource.capacity), calendar, step, resource.minimum_margin),),
        calendar=calendar,
        rolling=resource.calendar.rolling,
        replan=resource.replan,
        progress=resource.progress,
        max_lead_time=resource.max_lead_time,
        has_forecast=resource.forecast is not None,
        win_curve=built("win_curve", resource.win_curve),
        unit=resource.unit,
        currency=resource.currency,
    )


def problem_of(resource: Resource, now: float) -> acceptance.Shop | None:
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
    (centre,) = horizon.centres
    return acceptance.Shop(
        periods=shop.periods,
        regular=tuple(map(shop.units, centre.regular.tolist())),
        overtime=tuple(map(shop.units, centre.overtime.tolist())),
        overtime_cost=tuple(centre.overtime_cost.tolist()),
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
    return new.has_forecast and (old.numbering, old.step) == (new.numbering, new.step)


def _capacity(given: Capacity) -> capacity.Capacity:
    exceptions = [capacity.CapacityException(**dict(each)) for each in given.exceptions]
    return capacity.Capacity(given.regular, given.overtime, given.overtime_cost, given.bookable_share, exceptions)


def _demand_factor(forecast: Forecast, day: date) -> float:
    month = forecast.month_factors[day.month - 1] if forecast.month_factors else 1
    weekday = forecast.weekday_factors[day.weekday()] if forecast.weekday_factors else 1
    return month * weekday * math.prod(each.factor for each in forecast.seasons if each.first <= day <= each.last)
