"""What to bid: a win curve fitted from won and lost quotes, and the price and lead time that earn most on it."""

from solvers.bidding.bid import Bid, recommend
from solvers.bidding.curve import WinCurve
from solvers.bidding.fit import fit_win_curve

__all__ = ["Bid", "WinCurve", "fit_win_curve", "recommend"]
