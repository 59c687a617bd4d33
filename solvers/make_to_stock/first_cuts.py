"""Cuts known before any training, without which a long horizon takes thousands of passes to make sense.

Let each period buy and sell capacity at a price that no booking undercuts, and let stock be undone as freely as it is
made. Every period is then a newsvendor problem of its own, and their costs, less the worth of the stock and the
workers in hand, lie below the true cost (Lagrangian relaxation).
"""

import numpy as np

from solvers.make_to_stock.problem import MakeToStockProblem
from solvers.make_to_stock.stage import LEVEL, ONE, PIPELINE, STOCK, Horizon


def add_first_cuts(problem: MakeToStockProblem, horizon: Horizon, usual_crew: int) -> None:
    """Price a worker at each of the two wages, on the output curve's tangent at `usual_crew`."""
    piece = min(max(usual_crew - 1, 0), len(horizon.output) - 2)
    per_worker = horizon.output[piece + 1] - horizon.output[piece]
    if per_worker > 0:
        for wage in (min(problem.permanent_cost, problem.contingent_cost), problem.contingent_cost):
            _add_cut(problem, horizon, wage / per_worker, per_worker, horizon.output[piece] - per_worker * piece)


def _add_cut(problem: MakeToStockProblem, horizon: Horizon, price: float, per_worker: float, height: float) -> None:
    lead, stages = horizon.lead_time, len(horizon.wages)
    prices, means = np.zeros(stages + lead + 1), (horizon.demands * horizon.chances).sum(axis=1)
    later = 0.0
    for stage in range(stages - 1, 0, -1):
        if stage >= lead:
            # Near the end a unit is worth no more than the backorders that it can still avoid.
            weight = problem.discount_factor ** (stage - lead)
            prices[stage] = min(weight * price, prices[stage + 1] + weight * problem.backorder_cost)
            kinks = horizon.kinks[stage][np.isfinite(horizon.kinks[stage])]
            slopes = horizon.slopes[stage, : len(kinks)] + prices[stage] - prices[stage + 1]
            later += (horizon.intercepts[stage, : len(kinks)] + slopes * kinks).min()
            later += prices[stage] * (means[stage - 1] - height)
        cut = horizon.cuts[stage - 1, :, horizon.counts[stage - 1]]
        cut[ONE], cut[STOCK], cut[LEVEL] = later, -prices[max(stage, lead)], -per_worker * prices[stage:].sum()
        cut[PIPELINE : PIPELINE + lead] = -per_worker * prices[stage : stage + lead]
        horizon.counts[stage - 1] += 1
