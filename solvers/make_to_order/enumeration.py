"""Every policy of one permanent level, in the order of the tie rule."""

import math

import numpy as np

from solvers.common.kernels import Ints, kernel
from solvers.common.watch import Watch
from solvers.make_to_order.evaluation import Policy, evaluate
from solvers.make_to_order.shop import Shop
from solvers.make_to_order.shortlist import Shortlist

WORK_BETWEEN_REPORTS = 20_000_000


def count_policies(max_workload: int, most_extra: int) -> int:
    """Policies with at least one extra worker. `up` and `down` are paths that do not cross: a Narayana number."""
    return sum(
        math.comb(max_workload + extra - 1, extra) * math.comb(max_workload + extra, extra) // (extra + 1)
        for extra in range(1, most_extra + 1)
    )


def enumerate_level(shop: Shop, permanent: int, most_extra: int, shortlist: Shortlist, watch: Watch) -> bool:
    """Offer every policy that could win. True if none was left out, for lack of time or for its size."""
    total, seen = count_policies(shop.max_workload, most_extra), 0
    record = math.inf
    for extra in range(1, most_extra + 1):
        up, down = np.zeros(extra, np.int64), np.ones(extra, np.int64)
        more = True
        while more:
            # A later policy loses a tie, so it matters only if it is cheaper than all before it.
            ceiling = min(shortlist.ceiling, math.nextafter(record, -math.inf))
            cost, complete, scanned = _scan(shop, float(permanent), up, down, ceiling)
            if cost <= ceiling:
                if not complete:
                    return False
                record = cost
                shortlist.offer(Policy(permanent, tuple(up.tolist()), tuple(down.tolist())), cost)
            seen += scanned
            watch.report(seen / total)
            if watch.expired and seen < total:
                return False
            more = _advance(up, down, shop.max_workload)
    return True


@kernel
def _scan(shop: Shop, permanent: float, up: Ints, down: Ints, ceiling: float) -> tuple[float, bool, int]:
    """Advance to a policy within the ceiling, to the last one, or until a report is due."""
    work = scanned = 0
    while True:
        figures = evaluate(shop, permanent, up, down, ceiling)
        work += figures.work
        scanned += 1
        if figures.cost <= ceiling or work > WORK_BETWEEN_REPORTS or not _advance(up, down, shop.max_workload):
            return figures.cost, figures.complete, scanned


@kernel
def _advance(up: Ints, down: Ints, max_workload: int) -> bool:
    """Step to the next policy with as many workers, if there is one."""
    for worker in range(len(up) - 1, -1, -1):
        if down[worker] <= up[worker]:
            point = down[worker] + 1
            for later in range(worker, len(up)):
                down[later] = point
            return True
    for worker in range(len(up) - 1, -1, -1):
        if up[worker] < max_workload - 1:
            point = up[worker] + 1
            for other in range(len(up)):
                up[other], down[other] = point if other >= worker else up[other], 1
            return True
    return False
