from typing import Annotated

from fastapi import Query, Response

from app.quotes import answers, timing
from app.quotes.opening import at_desk, desk_in, open_desk
from app.quotes.schema import Batch, PlansRequest, Rfq, Terms
from app.resources import views
from app.resources.routes import RESOURCE, ResourceId
from app.shared import metrics
from app.shared.answers import respond, timestamp
from app.shared.dates import When
from app.shared.examples import example
from app.shared.routing import Call, make_router, operation
from solvers.acceptance import PolicySummary
from solvers.common.errors import InvalidInput

AsOf = Annotated[When | None, Query(description="A timestamp, for replays. The default is now.")]
router = make_router("Quotes", RESOURCE)

_RFQ = example("rfq")
_DECISIONS = {decision: metrics.decisions.labels("quote", decision) for decision in ("accept", "reject", "offer")}


@router.post("/quotes", **operation("quote", answers.Quote, _RFQ))
async def quote(call: Call, resource_id: ResourceId, rfq: Rfq) -> Response:
    """Whether to take an order, the lowest price worth taking, and when to run it. Nothing is reserved."""
    answer = await at_desk(call.services, resource_id, lambda desk: desk.quote(desk.ask(rfq)))
    _DECISIONS[answer.decision].inc()
    return respond(answer)


@router.post("/quotes/batch", **operation("quote", answers.Quotes, {"rfqs": [_RFQ, _RFQ | {"price": 1500}]}))
def quote_batch(call: Call, resource_id: ResourceId, batch: Batch) -> Response:
    """Price up to 1,000 RFQs, each on its own against the same state of the book. Answers keep their order."""
    desk, quotes = open_desk(call.services, resource_id), []
    for index, rfq in enumerate(batch.rfqs):
        try:
            quotes.append(desk.quote(desk.ask(rfq)))
        except InvalidInput as error:
            raise error.within(f"rfqs.{index}") from None
    for answer in quotes:
        _DECISIONS[answer.decision].inc()
    return respond(answers.Quotes(quotes))


@router.post("/thresholds", **operation("quote", answers.Thresholds, {"workload": 24, "variable_cost": 900}))
def thresholds(call: Call, resource_id: ResourceId, terms: Terms) -> Response:
    """The lowest price for every lead time. The steps between rows are what a later date is worth."""
    return respond(open_desk(call.services, resource_id).thresholds(terms))


@router.post("/plans", **operation("quote", answers.Plans, _RFQ | {"limit": 3}))
def plans(call: Call, resource_id: ResourceId, request: PlansRequest) -> Response:
    """Ways to run an order, best first."""
    return respond(open_desk(call.services, resource_id).plans(request))


@router.get("/policy", **operation("quote", answers.Policy))
def policy(call: Call, resource_id: ResourceId, at: AsOf = None) -> Response:
    """The policy in use, what it is expected to earn, and how far from the best it may be."""
    with call.services.database.read() as connection:
        desk = desk_in(connection, call.services, resource_id)
        status = views.policy_status(connection, desk.resource, desk.now)
    position = timing.survey(desk.plant, desk.horizon, at, desk.now)
    stage, book = desk.stage_for(position.period), desk.ledger.free(desk.plant, position, desk.now)
    record = desk.resource.policy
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
            **vars(desk.policy_used()),
            expected_profit=stage.expected_profit(book, position.moment),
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
    desk = open_desk(call.services, resource_id)
    position = timing.survey(desk.plant, desk.horizon, at, desk.now)
    stage, book = desk.stage_for(position.period), desk.ledger.free(desk.plant, position, desk.now)
    values = stage.capacity_values(book, position.moment)
    rows = [
        answers.CapacityValueRow(period, *desk.plant.dates(period), *worth)
        for period, worth in enumerate(zip(values.regular, values.overtime, strict=True), position.period)
    ]
    return respond(answers.CapacityValues(rows, values.overtime_option, desk.policy_used(values.exact)))
