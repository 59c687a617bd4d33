"""The best levels that never call anyone in: what flexibility is measured against."""

import numpy as np

from solvers.common.watch import Watch
from solvers.make_to_order.evaluation import Policy, figures_of
from solvers.make_to_order.problem import MakeToOrderProblem
from solvers.make_to_order.shop import Shop
from solvers.make_to_order.shortlist import Shortlist

LEAST_FRACTION = 0.01
PRECISION = 0.0005


def whole_levels(problem: MakeToOrderProblem, shop: Shop, watch: Watch) -> Shortlist:
    shortlist = Shortlist()
    for level in range(max(1, problem.min_permanent), problem.max_capacity + 1):
        shortlist.offer(Policy(level), figures_of(shop, Policy(level), shortlist.ceiling).cost)
        watch.report(level / problem.max_capacity)
    return shortlist


def best_fractional_level(problem: MakeToOrderProblem, shop: Shop, whole: Policy, watch: Watch) -> Policy:
    """The cost can have several dips, and kinks at whole numbers: scan a grid, then close in on the lowest dips."""
    shortlist = Shortlist()

    def cost_at(level: float) -> float:
        cost = figures_of(shop, Policy(level), 2 * shortlist.ceiling).cost
        shortlist.offer(Policy(level), cost)
        return cost

    cost_at(float(whole.permanent))
    levels = np.r_[np.geomspace(LEAST_FRACTION, 1, 30), np.arange(1.125, problem.max_capacity + 0.1, 0.125)]
    grid = levels[levels >= problem.min_permanent].tolist()
    costs = []
    for level in grid:
        costs.append(cost_at(level))
        watch.report(len(costs) / len(grid))
    dips = [index for index, cost in enumerate(costs) if cost <= min(costs[max(index - 1, 0) : index + 2])]
    for index in sorted(dips, key=costs.__getitem__)[:4]:
        level, cost, step = grid[index], costs[index], min(grid[index], 1) / 8
        while step > PRECISION * min(level, 1):
            nearby = (max(level - step, grid[0]), min(level + step, grid[-1]))
            cost, level = min((cost, level), *((cost_at(other), other) for other in nearby))
            step /= 2
    return shortlist.winner
