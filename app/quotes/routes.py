from typing import Annotated

from fastapi import Query, Response

from app.book import quoter
from app.book.book import OrderBook
from app.book.quote import Plans, Quote, Thresholds
from app.quotes import answers
from app.quotes.schema import Batch, PlansRequest, Rfq, Terms
from app.resources import views
from app.resources.books import cache
from app.resources.books.cache import open_book, with_book
from app.resources.books.terms import parse_time
from app.resources.routes import RESOURCE, ResourceId
from app.shared import metrics
from app.shared.answers import respond, timestamp
from app.shared.dates import When
from app.shared.examples import example
from app.shared.routing import Call, Context, make_router, operation
from solvers.acceptance import PolicySummary
from solvers.common.errors import InvalidInput

AsOf = Annotated[When | None, Query(description="A timestamp, for replays. The default is now.")]
router = make_router("Quotes", RESOURCE)

_RFQ = example("rfq")
_DECISIONS = {decision: metrics.decisions.labels("quote", decision) for decision in ("accept", "reject", "offer")}


def _quote(call: Context, book: OrderBook, rfq: Rfq, now: float) -> Quote:
    terms = rfq.terms()
    answer = book.as_of(terms.at, now).quote(terms)
    if not call.caller.has("book"):
        answer.moves = None
    return answer


@router.post("/quotes", **operation("quote", Quote, _RFQ))
async def quote(call: Call, resource_id: ResourceId, rfq: Rfq) -> Response:
    """Whether to take an order, the lowest price worth taking, and when to run it. Nothing is reserved."""
    answer = await with_book(call.services, resource_id, lambda book: _quote(call, book, rfq, call.services.clock()))
    _DECISIONS[answer.decision].inc()
    return respond(answer)


@router.post("/quotes/batch", **operation("quote", answers.Quotes, {"rfqs": [_RFQ, _RFQ | {"price": 1500}]}))
def quote_batch(call: Call, resource_id: ResourceId, batch: Batch) -> Response:
    """Price up to 1,000 RFQs, each on its own against the same state of the book. Answers keep their order."""
    book, now, quotes = open_book(call.services, resource_id), call.services.clock(), []
    for index, rfq in enumerate(batch.rfqs):
        try:
            quotes.append(_quote(call, book, rfq, now))
        except InvalidInput as error:
            raise error.within(f"rfqs.{index}") from None
    for answer in quotes:
        _DECISIONS[answer.decision].inc()
    return respond(answers.Quotes(quotes))


@router.post("/thresholds", **operation("quote", Thresholds, {"workload": 24, "variable_cost": 900}))
def thresholds(call: Call, resource_id: ResourceId, request: Terms) -> Response:
    """The lowest price for every lead time. The steps between rows are what a later date is worth."""
    terms = request.terms()
    book = open_book(call.services, resource_id).as_of(terms.at, call.services.clock())
    return respond(quoter.thresholds(book.enquire(terms), book.position.period, book.policy.used))


@router.post("/plans", **operation("quote", Plans, _RFQ | {"limit": 3}))
def plans(call: Call, resource_id: ResourceId, request: PlansRequest) -> Response:
    """Ways to run an order, best first. A moving plan has only one: the one that the order would get."""
    terms, given = request.terms(), request.candidates
    book = open_book(call.services, resource_id).as_of(terms.at, call.services.clock())
    candidates = [[(row.period, row.regular + row.overtime) for row in rows] for rows in given] if given else None
    enquiry = book.enquire(terms)
    return respond(
        Plans(*enquiry.alternatives(request.limit, candidates), quoter.as_used(book.policy.used, enquiry.exact))
    )


@router.get("/policy", **operation("quote", answers.Policy))
def policy(call: Call, resource_id: ResourceId, at: AsOf = None) -> Response:
    """The policy in use, what it is expected to earn, and how far from the best it may be."""
    with call.services.database.read() as connection:
        loaded, now = cache.load(connection, call.services, resource_id), call.services.clock()
        status = views.policy_status(connection, loaded.resource, now)
    book, record = loaded.book.as_of(parse_time(at), now, survey=True), loaded.resource.policy
    stage = book.policy.stage(book.position.period)
    assert record
    summary = PolicySummary(**record.summary)
    benchmarks = answers.Benchmarks(
        policy=summary.expected_profit,
        standard_error=summary.standard_error,
        first_come=summary.first_come_profit,
        flat_rate=summary.flat_rate_profit,
        flat_unit_margin=summary.flat_rate,
        hindsight_bound=summary.hindsight_bound,
    )
    return respond(
        answers.Policy(
            **vars(book.policy.used),
            expected_profit=stage.expected_profit(book.planner.free(), book.position.moment),
            bound=summary.bound,
            gap=summary.gap,
            benchmarks=None if summary.method == "exact" else benchmarks,
            solved_at=timestamp(record.solved_at),
            solve_seconds=record.solve_seconds,
            job=status.job,
            error=status.error,
        )
    )


@router.get("/capacity-values", **operation("quote", answers.CapacityValues))
def capacity_values(call: Call, resource_id: ResourceId, at: AsOf = None) -> Response:
    """What one more unit of capacity would be worth in each period."""
    book = open_book(call.services, resource_id).as_of(parse_time(at), call.services.clock(), survey=True)
    position = book.position
    values = book.policy.stage(position.period).capacity_values(book.planner.free(), position.moment)
    rows = [
        answers.CapacityValueRow(period, *book.shop.dates(period), *worth)
        for period, worth in enumerate(zip(values.regular, values.overtime, strict=True), position.period)
    ]
    return respond(answers.CapacityValues(rows, values.overtime_option, quoter.as_used(book.policy.used, values.exact)))
