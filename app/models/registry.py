"""Every stateless model. A line here gives it its route, its job, its sweep and its cached results."""

from app.models import (
    assignment,
    budget,
    make_to_order,
    make_to_stock,
    order_selection,
    pricing,
    production,
    start_times,
)

MODELS = (
    make_to_stock.MODEL,
    make_to_order.MODEL,
    budget.MODEL,
    order_selection.MODEL,
    production.MODEL,
    pricing.MODEL,
    assignment.MODEL,
    start_times.MODEL,
)
