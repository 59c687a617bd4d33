"""A forecast of demand from past orders: how often they come, and what kinds they are."""

from solvers.forecasting.arrivals import ArrivalPattern, fit_arrivals
from solvers.forecasting.history import OrderHistory, Routing
from solvers.forecasting.mix import OrderGroup, fit_mix

__all__ = ["ArrivalPattern", "OrderGroup", "OrderHistory", "Routing", "fit_arrivals", "fit_mix"]
