"""Every stateless model. A line here gives it its route, its job, its sweep and its cached results."""

from app.models import assignment, make_to_order, order_selection, pricing, production, start_times

MODELS = (
    make_to_order.MODEL,
    order_selection.MODEL,
    production.MODEL,
    pricing.MODEL,
    assignment.MODEL,
    start_times.MODEL,
)
