"""From what an order would cost to a decision, with counter-offers and a bid."""

from bisect import bisect_left
from dataclasses import replace
from functools import cache

from app.book import wording
from app.book.enquiry import Enquiry
from app.book.quote import CounterOffer, PolicyUsed, Quote, RecommendedBid, ThresholdRow, Thresholds
from solvers import bidding

TOLERANCE = 1e-9


def quote(enquiry: Enquiry, policy: PolicyUsed) -> Quote:
    offer, price = enquiry.offer(), enquiry.order.terms.price
    threshold = enquiry.threshold(offer.lowest_cost) if offer else None
    rejected = threshold is None or (price is not None and price < threshold - TOLERANCE * abs(threshold))
    answer = Quote(
        decision="reject" if rejected else "offer" if price is None else "accept",
        reason="no_capacity" if offer is None else "below_threshold" if rejected else "worthwhile",
        threshold=threshold,
        expected_gain=enquiry.gain(offer.cost) if offer else None,
        explanation="",
        plan=offer.plan if offer else None,
        breakdown=enquiry.breakdown(offer.lowest_cost) if offer else None,
        counter_offers=_counter_offers(enquiry, threshold) if rejected else [],
        available=enquiry.shop.units(enquiry.available),
        lead_time=enquiry.lead_time,
        recommended=_recommended(enquiry),
        policy=as_used(policy, offer.exact if offer else True),
        moves=offer.moves if offer else [],
        move_count=offer.move_count if offer else 0,
        limited_by=None if offer else enquiry.limited_by,
    )
    answer.explanation = wording.explain(answer, enquiry)
    return answer


def thresholds(enquiry: Enquiry, first_period: int, policy: PolicyUsed) -> Thresholds:
    rows = [
        ThresholdRow(period - first_period + 1, period, enquiry.shop.finish_date(period), threshold)
        for period, threshold in enumerate(enquiry.thresholds_by(enquiry.period_ends()), first_period)
    ]
    return Thresholds(rows, as_used(policy, enquiry.exact))


def as_used(policy: PolicyUsed, exact: bool) -> PolicyUsed:
    """An exact policy gives only estimates for a book outside its tables."""
    return replace(policy, method="approximate") if policy.method == "exact" and not exact else policy


def _counter_offers(enquiry: Enquiry, threshold: float | None) -> list[CounterOffer]:
    """A later date never costs more, so the first that fits and the first that pays are found by halving."""
    price, later, threshold_by = enquiry.order.terms.price, enquiry.later_dates(), cache(enquiry.threshold_by)

    def first_within(most: float) -> int | None:
        def is_within(due: int) -> bool:
            lowest = threshold_by(due)
            return lowest is not None and lowest <= most

        return (
            later[bisect_left(later, True, hi=len(later) - 1, key=is_within)]
            if len(later) and is_within(later[-1])
            else None
        )

    offers = []
    if threshold is not None:
        offers.append(CounterOffer("price", wording.round_up(threshold), enquiry.lead_time, enquiry.due_date))
    elif (due := first_within(float("inf"))) is not None:
        lowest = threshold_by(due) or 0.0
        if price is None or lowest > price:
            offers.append(CounterOffer("price_and_date", wording.round_up(lowest), *enquiry.date_of(due)))
    if price is not None and (due := first_within(price)) is not None:
        offers.append(CounterOffer("date", price, *enquiry.date_of(due)))
    return offers


def _recommended(enquiry: Enquiry) -> RecommendedBid | None:
    curve = enquiry.shop.win_curve
    if curve is None or enquiry.steps <= 0:
        return None
    dates = enquiry.period_ends()[: min(enquiry.reach, curve.max_lead_time or enquiry.reach)]
    bid = bidding.recommend(curve, enquiry.shop.units(enquiry.steps), enquiry.bid_thresholds(dates))
    if not bid:
        return None
    _, due_date = enquiry.date_of(dates[bid.lead_time - 1])
    return RecommendedBid(bid.price, bid.lead_time, due_date, bid.win_probability, bid.expected_gain)
