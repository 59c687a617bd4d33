"""The paper's season, synthetic ones, and the recursion written out plainly."""

import math
from functools import cache

import numpy as np

from solvers.admission import Prospect, Season, Target
from solvers.common.distributions import Discrete, Normal

TABLE_1 = [
    (1.0, 10, 15),
    (1.05, 5, 10),
    (1.1, 5, 10),
    (1.15, 6, 10),
    (1.2, 5, 7),
    (1.2, 4, 6),
    (1.2, 3, 3),
    (1.25, 2, 6),
    (1.3, 0, 6),
    (1.4, 0, 4),
]


def saw_maker(probability):
    prospects = [
        Prospect(f"o{number}", margin, Normal((low + high) / 2, (high - low) / 5.15, low, high))
        for number, (margin, low, high) in enumerate(TABLE_1, 1)
    ]
    return Season(48, prospects, Target(0.9, probability))


def two_prospects(target):
    return Season(10, [Prospect("a", 1, 10), Prospect("b", 3, Discrete((7, 8), (0.5, 0.5)))], target)


def small_season(seed):
    """Has twins, losses, drop-outs and orders above the capacity."""
    rng = np.random.default_rng(seed)
    prospects = []
    for number in range(rng.integers(1, 6)):
        if not prospects or rng.random() < 0.7:
            margin = float(rng.uniform(-0.5, 3))
            size = Discrete(rng.integers(0, 9, 3).tolist(), rng.dirichlet(np.ones(3)).tolist())
        prospects.append(Prospect(f"p{number}", margin, size))
    target = Target(rng.uniform(0.4, 1), rng.uniform(0.3, 1)) if seed % 5 else None
    return Season(int(rng.integers(0, 15)), prospects, target)


def ids(season):
    return [prospect.id for prospect in season.prospects]


def plain_recursion(season, bonus, threshold=None):
    """(waiting, free) -> (margin, probability), for the best policy or the one with the given thresholds."""
    wanted = math.ceil(season.target.utilization * season.capacity - 1e-9) if season.target else 0
    prospects = {prospect.id: prospect for prospect in season.prospects}

    @cache
    def outcome(waiting, free):
        if not waiting:
            return 0.0, float(season.capacity - free >= wanted)
        margin = probability = 0.0
        for name in waiting:
            prospect = prospects[name]
            for size, chance in zip(prospect.size.values, prospect.size.probabilities, strict=True):
                result = outcome(waiting - {name}, free)
                if size <= free:
                    after, offer = outcome(waiting - {name}, free - size), prospect.unit_margin * size
                    price = result[0] - after[0] + bonus * (result[1] - after[1])
                    if offer >= (threshold(list(waiting), name, size, free) if threshold else price) - 1e-9:
                        result = offer + after[0], after[1]
                margin += chance * result[0] / len(waiting)
                probability += chance * result[1] / len(waiting)
        return margin, probability

    return lambda waiting, free: outcome(frozenset(waiting), free)
