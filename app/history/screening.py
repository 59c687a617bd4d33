"""Which past orders a resource could have been asked to do."""

from collections import Counter
from dataclasses import replace

from app.exports import OperationRow, OrderRow
from app.history.timeline import Past, day_of
from app.orders.rows import centre_names, terms_of
from app.resources.schema import Resource
from solvers.common.checks import require
from solvers.common.errors import InvalidInput
from solvers.routing.problem import MAX_STEPS_IN_LINE

SHOWN = 5


def screened(resource: Resource, past: Past) -> tuple[Past, list[str]]:
    """Without the orders that the order book would refuse, with work centres by their ids, and warnings."""
    if not resource.work_centres:
        advice = "To count each on its own, give the resource work_centres."
        text = f"The orders name work centres ({_listed_centres(past.rows)}), and all their work counts as one's."
        return past, [f"{text} {advice}"] * any(map(_crosses_centres, past.rows))
    centres, kept, faults = centre_names(resource), list[OrderRow](), dict[str, list[OrderRow]]()
    for row in past.rows:
        try:
            # A lost quote is no demand, and often never got a routing.
            kept.append(row if row.outcome == "lost" else _with_ids(row, centres))
        except InvalidInput as error:
            faults.setdefault(error.message, []).append(row)
    if not faults:
        return Past(kept, past.stretches), []
    worst = sorted(faults.items(), key=lambda fault: -len(fault[1]))
    reasons = [f"{named(rows[0])}{f', like {len(rows) - 1:,} more,' * (len(rows) > 1)} {why}" for why, rows in worst]
    demand = Past(kept, []).demand
    require(demand, "history", f"no order can be planned at this resource's work centres: {reasons[0]}")
    # The time before routings were recorded is no time without demand.
    first, last = day_of(demand[0]), day_of(demand[-1])
    missing = sum(first <= day_of(row) <= last for rows in faults.values() for row in rows)
    require(missing <= len(demand), "history", f"most orders cannot be planned at its work centres: {reasons[0]}")
    effect = f"demand is understated by about {missing / (missing + len(demand)):.1%}"
    effect = effect if missing else f"only {first} to {last} counts"
    warnings = [f"{len(past.rows) - len(kept):,} of {len(past.rows):,} orders are left out, so {effect}."]
    warnings += [f"Left out: {reason}" + "." * (not reason.endswith("?")) for reason in reasons[:SHOWN]]
    return Past(kept, past.stretches).between(first, last), warnings


def _crosses_centres(row: OrderRow) -> bool:
    return len({each.work_centre for each in row.operations or () if each.work_centre}) > 1


def _listed_centres(rows: list[OrderRow]) -> str:
    names = Counter(each.work_centre for row in rows for each in row.operations or () if each.work_centre)
    return ", ".join(name for name, _ in names.most_common(SHOWN)) + " and more" * (len(names) > SHOWN)


def _with_ids(row: OrderRow, centres: dict[str, str]) -> OrderRow:
    terms = terms_of(row, centres)
    limit = f"has more than the limit of {MAX_STEPS_IN_LINE} operations in a line"
    require(max(map(len, terms.by_line)) <= MAX_STEPS_IN_LINE, "", limit)
    steps = (
        OperationRow(each.work_centre, each.workload, each.wait, each.name, each.line) for each in terms.operations
    )
    return replace(row, operations=tuple(steps))


def named(row: OrderRow) -> str:
    return f"order {row.order_id!r}" if row.order_id else f"an order of {row.order_date}"
