"""What happens to a book as time passes, put on record."""

import sqlalchemy as sa

from app.resources.books import plans
from app.resources.books.orders import orders
from app.resources.books.unit_of_work import unit_of_work
from app.shared.access import SYSTEM
from app.shared.services import Services


def expire_holds(services: Services, resource_id: str | None = None) -> None:
    """On one resource, or on all. Quotes have stopped counting them already."""
    query = sa.select(orders.c.resource_id).where(orders.c.status == "held", orders.c.expires_at <= services.clock())
    with services.database.read() as connection:
        due = connection.scalars(query.where(orders.c.resource_id == resource_id) if resource_id else query).all()
    for each in set(due):
        with unit_of_work(services, each, SYSTEM):
            pass


def review_plans(services: Services) -> None:
    """Plan each moving book again now and then, so that overtime is reconsidered and slipping orders are announced."""
    with services.database.read() as connection:
        due = plans.due_for_review(connection, services.clock())
    for each in due:
        with unit_of_work(services, each, SYSTEM) as work:
            work.book.plan_again()
            work.save()
