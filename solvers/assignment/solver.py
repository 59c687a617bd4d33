"""Assigning uncertain demands to facilities, each whole and before its volume is known.

Demands are independent and normal, so a facility's load is normal too. The assignment maximises

    sum over demands of margin * mean - sum over facilities of overflow cost * E[max(load - capacity, 0)].

Annealing finds assignments, fees on the demands give a bound at any size, and branch and price closes the gap. On a
short list, a recursion over subsets takes over if the tree is slow.
"""

import math

import numpy as np

from solvers.assignment.annealing import Annealer
from solvers.assignment.answer import AssignedDemand, AssignmentAnswer, FacilityLoad, GreedyAssignment
from solvers.assignment.branching import Tree
from solvers.assignment.greedy import greedy_assignment
from solvers.assignment.knapsack import best_sets
from solvers.assignment.network import Incumbent, Network, loads, overflow, overflow_probability
from solvers.assignment.problem import AssignmentProblem, CustomerDemand, Facility
from solvers.assignment.relaxation import better_fees, plain_fees
from solvers.assignment.subsets import best_by_subsets, subset_work
from solvers.common.distributions import Normal
from solvers.common.formulation import ticker
from solvers.common.proof import is_proved, method_for, profit_gap, reported_bound
from solvers.common.watch import Watch

KNAPSACK_EFFORTS = (1e6, 1e7, 5e7)
MOVES_A_PAIR = 200
MOST_FIRST_MOVES = 2_000_000
MOST_MOVES = 300_000_000
LENGTHENING = 1.2
MOST_FEE_STEPS = 1_500
# With more demands than this the master programme takes minutes to match the bound from the fees alone.
MAX_TREE_DEMANDS = 300
TREE_WORK_A_MOVE = 30
# The recursion over subsets takes over once the tree has had about half the time that the recursion needs.
PARTS_A_NODE = 25


def solve(problem: AssignmentProblem, watch: Watch | None = None) -> AssignmentAnswer:
    watch = watch or Watch()
    network, clock = Network.of(problem), _by_time(watch)
    sites, finished = greedy_assignment(network, clock)
    best = Incumbent(network, sites)
    greedy = GreedyAssignment(best.profit, finished)
    bound = _knapsack(network, best, clock) if len(problem.facilities) == 1 else math.inf
    if not best.meets(bound):
        bound = min(bound, _search(network, best, clock))
    watch.report(1)
    return _answer(problem, network, best, bound, greedy)


def warm_up() -> None:
    facilities = [Facility("first", 20, 9), Facility("second", 17, 8)]
    demands = [CustomerDemand(str(size), Normal(size, 1), 5) for size in range(2, 10)]
    solve(AssignmentProblem(facilities, demands))
    best_by_subsets(Network.of(AssignmentProblem(facilities, demands, must_assign=False)), Watch())


def _by_time(watch: Watch) -> Watch:
    """The length of the search is unknown, so any report passes on the share of the time limit that is spent."""
    tick = ticker(watch)

    def report(_: float) -> None:
        tick()

    return Watch(watch.seconds_left, report)


def _knapsack(network: Network, best: Incumbent, watch: Watch) -> float:
    """With one facility: the best set of demands for it, and a bound."""
    if len(network.capacity) == 1:
        return best.profit
    for effort in KNAPSACK_EFFORTS:
        bound, sets, _ = best_sets(network, 0, network.earnings[0], max(best.profit, 0.0), effort)
        best.offer(np.where(sets[:1].any(axis=0), 0, 1))
        watch.report(0)
        if best.meets(bound) or watch.expired:
            break
    return bound


def _search(network: Network, best: Incumbent, watch: Watch) -> float:
    """Take turns between the tree and ever longer runs of annealing. Returns a bound."""
    root, demands = plain_fees(network), len(best.sites)
    if best.meets(root.bound):
        return root.bound
    annealer, moves = Annealer(network, best), min(MOVES_A_PAIR * network.margin.size, MOST_FIRST_MOVES)
    annealer.run(moves, root.bound, watch.part(0, 0, 1 / 3))
    root = better_fees(network, root, best, min(demands**2 // 40, MOST_FEE_STEPS), watch.part(0, 0, 0.6))
    if demands > MAX_TREE_DEMANDS or best.meets(root.bound):
        while moves <= MOST_MOVES and not best.meets(root.bound) and not watch.expired:
            annealer.run(moves, root.bound, watch)
            moves *= 2
        return root.bound
    tree = Tree(network, best, root, watch)
    tree.suggest(best.sites)
    spent, needed = 0.0, subset_work(network)
    while tree.search(TREE_WORK_A_MOVE * moves):
        spent += TREE_WORK_A_MOVE * moves
        if needed <= PARTS_A_NODE * spent and (sites := best_by_subsets(network, watch)) is not None:
            best.offer(sites)
            return best.profit
        tree.suggest(annealer.run(moves, tree.bound, watch))
        moves = min(int(moves * LENGTHENING), MOST_MOVES)
    return tree.bound


def _answer(
    problem: AssignmentProblem, network: Network, best: Incumbent, bound: float, greedy: GreedyAssignment
) -> AssignmentAnswer:
    bound = reported_bound(best.profit, bound)
    gap = profit_gap(best.profit, bound)
    names = [*(facility.id for facility in problem.facilities), None]
    demands = [AssignedDemand(demand.id, names[site]) for demand, site in zip(problem.demands, best.sites, strict=True)]
    means, variances = loads(network, best.sites)
    facilities = []
    for site, facility in enumerate(problem.facilities):
        load = network.capacity[site], float(means[site]), variances[site]
        facilities.append(
            FacilityLoad(facility.id, load[1], math.sqrt(load[2]), overflow(*load), overflow_probability(*load))
        )
    return AssignmentAnswer(
        method=method_for(gap),
        expected_profit=best.profit,
        bound=bound,
        gap=gap,
        demands=demands,
        facilities=facilities,
        greedy=greedy,
        explanation=_explanation(demands, best.profit, bound),
    )


def _explanation(demands: list[AssignedDemand], profit: float, bound: float) -> str:
    served = sum(demand.facility is not None for demand in demands)
    text = f"Serve {served} of {len(demands)} demands, for an expected profit of {profit:,.2f}"
    return text + ("." if is_proved(profit, bound) else f"; this is not proved best, but none is above {bound:,.2f}.")
