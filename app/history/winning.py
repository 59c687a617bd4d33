"""A resource's win curve, fitted from its won and lost quotes."""

from dataclasses import asdict, dataclass

import numpy as np

from app.history.timeline import Past, Timeline
from app.resources.schema import WinCurve
from app.shared.schema import LARGEST
from solvers import bidding
from solvers.common.errors import InvalidInput

BANDS, QUOTES_IN_A_BAND = 10, 10
FEW_QUOTES = 100


@dataclass(frozen=True)
class PriceBand:
    """Quotes of like price, to hold the curve against."""

    unit_price: float
    """Their mean."""
    quotes: int
    share_won: float
    fitted_share_won: float


@dataclass(frozen=True)
class WinCurveFit:
    explanation: str
    won: int
    lost: int
    win_curve: WinCurve
    """As `PUT /win-curve` takes it."""
    bands: list[PriceBand]
    warnings: list[str]
    applied: bool = False


def fit_win_curve(timeline: Timeline, past: Past) -> WinCurveFit:
    """A declined order says nothing of what the customer would have done, so only won and lost ones count."""
    rows = [row for row in past.rows if row.outcome in ("won", "lost")]
    prices = np.minimum([(row.price or 0) / row.workload for row in rows], LARGEST)
    lead_times, won = timeline.stream(rows).lead_time, np.array([row.outcome == "won" for row in rows], dtype=np.bool_)
    try:
        curve = bidding.fit_win_curve(prices, lead_times.astype(np.float64), won)
    except InvalidInput as error:
        raise InvalidInput("history", error.message) from None
    fitted = np.array([curve.chance(*quote) for quote in zip(prices.tolist(), lead_times.tolist(), strict=True)])
    bands = [
        PriceBand(float(prices[band].mean()), len(band), float(won[band].mean()), float(fitted[band].mean()))
        for band in np.array_split(np.argsort(prices), min(len(rows) // QUOTES_IN_A_BAND, BANDS))
    ]
    low, high = np.quantile(prices, [0.1, 0.9]).tolist()
    usual = round(float(np.median(lead_times)))
    explanation = (
        f"At a lead time of {usual}, the chance of winning falls from {curve.chance(low, usual):.0%} at {low:,.2f} "
        f"per {timeline.resource.unit} to {curve.chance(high, usual):.0%} at {high:,.2f}."
    )
    warnings = [f"There is little data: {len(rows)} won and lost quotes."] * (len(rows) < FEW_QUOTES)
    return WinCurveFit(explanation, int(won.sum()), int((~won).sum()), WinCurve(**asdict(curve)), bands, warnings)
