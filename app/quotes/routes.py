from collections.abc import Sequence
from typing import Annotated

from fastapi import Query, Response
from starlette.concurrency import run_in_threadpool

from app.book import order, quoter, wording
from app.book.book import OrderBook
from app.book.quote import Plans, Quote, Thresholds
from app.parts import store as parts
from app.quotes import answers
from app.quotes.lines import Parts
from app.quotes.schema import Batch, PlansRequest, Rfq, Terms
from app.resources import store as resources
from app.resources import views
from app.resources.books import cache
from app.resources.books.cache import open_book, with_book
from app.resources.books.terms import parse_time
from app.resources.routes import RESOURCE, Centre, ResourceId
from app.resources.store import subject_of
from app.shared import metrics
from app.shared.answers import respond, timestamp
from app.shared.dates import When
from app.shared.examples import example
from app.shared.gaps import relative_gap
from app.shared.routing import Call, Context, make_router, operation
from solvers.acceptance import PolicySummary
from solvers.common.errors import InvalidInput

AsOf = Annotated[When | None, Query(description="A timestamp, for replays. The default is now.")]
router = make_router("Quotes", RESOURCE)

_RFQ = example("rfq")


def _parts(call: Context, resource_id: str, rfqs: Sequence[Terms]) -> Parts:
    if not (ids := set().union(*(rfq.part_ids() for rfq in rfqs))):
        return {}
    with call.services.database.read() as connection:
        resources.get(connection, resource_id)
        return parts.named(connection, resource_id, ids)


def _quote(call: Context, book: OrderBook, terms: order.Terms, now: float) -> Quote:
    answer = book.as_of(terms.at, now).quote(terms)
    if not call.caller.has("book"):
        answer.moves = None
    return answer


@router.post("/quotes", **operation("quote", Quote, _RFQ))
async def quote(call: Call, resource_id: ResourceId, rfq: Rfq) -> Response:
    """Whether to take an order, the lowest price worth taking, and when to run it. Nothing is reserved."""
    terms = rfq.terms(await run_in_threadpool(_parts, call, resource_id, [rfq]) if rfq.part or rfq.lines else {})
    answer = await with_book(call.services, resource_id, lambda book: _quote(call, book, terms, call.services.clock()))
    metrics.count_decision(subject_of(resource_id), "quote", answer.decision)
    return respond(answer)


@router.post("/quotes/batch", **operation("quote", answers.Quotes, {"rfqs": [_RFQ, _RFQ | {"price": 1500}]}))
def quote_batch(call: Call, resource_id: ResourceId, batch: Batch) -> Response:
    """Price up to 1,000 RFQs, each on its own against the same state of the book. Answers keep their order."""
    book, now, quotes = open_book(call.services, resource_id), call.services.clock(), []
    named = _parts(call, resource_id, batch.rfqs)
    for index, rfq in enumerate(batch.rfqs):
        try:
            quotes.append(_quote(call, book, rfq.terms(named), now))
        except InvalidInput as error:
            raise error.within(f"rfqs.{index}") from None
    for answer in quotes:
        metrics.count_decision(subject_of(resource_id), "quote", answer.decision)
    return respond(answers.Quotes(quotes))


@router.post("/thresholds", **operation("quote", Thresholds, {"workload": 24, "variable_cost": 900}))
def thresholds(call: Call, resource_id: ResourceId, request: Terms) -> Response:
    """The lowest price for every lead time. The steps between rows are what a later date is worth."""
    terms = request.terms(_parts(call, resource_id, [request]))
    book = open_book(call.services, resource_id).as_of(terms.at, call.services.clock())
    return respond(quoter.thresholds(book.enquire(terms), book.position.period, book.policy.used))


@router.post("/plans", **operation("quote", Plans, _RFQ | {"limit": 3}))
def plans(call: Call, resource_id: ResourceId, request: PlansRequest) -> Response:
    """Ways to run an order, best first. A moving plan has only one: the one that the order would get."""
    terms, given = request.terms(_parts(call, resource_id, [request])), request.candidates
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
    expected_profit = book.planner.expected_profit()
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
            expected_profit=expected_profit,
            bound=summary.bound,
            gap=summary.gap,
            relative_gap=relative_gap(summary.expected_profit, summary.bound),
            benchmarks=None if summary.method == "exact" else benchmarks,
            solved_at=timestamp(record.solved_at),
            solve_seconds=record.solve_seconds,
            job=status.job,
            error=status.error,
        )
    )


@router.get("/capacity-values", **operation("quote", answers.CapacityValues))
def capacity_values(call: Call, resource_id: ResourceId, at: AsOf = None, work_centre: Centre = None) -> Response:
    """What one more unit of capacity would be worth in each period, and at which work centre it pays most."""
    book = open_book(call.services, resource_id).as_of(parse_time(at), call.services.clock(), survey=True)
    centre = None if work_centre is None else book.shop.centre_number("work_centre", work_centre)
    values = book.planner.capacity_worth(centre)
    rows = [
        answers.CapacityValueRow(period, *book.shop.dates(period), *worth)
        for period, worth in enumerate(zip(values.regular, values.overtime, strict=True), book.position.period)
    ]
    answer = answers.CapacityValues(rows, values.overtime_option, quoter.as_used(book.policy.used, values.exact))
    if values.centres:
        ranked = sorted(values.centres.items(), key=lambda each: -each[1])
        answer.work_centres = [answers.CentreValue(*each) for each in ranked]
        answer.explanation = wording.best_centre(book.shop, ranked)
    return respond(answer)
