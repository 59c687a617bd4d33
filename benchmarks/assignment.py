"""Assignment beside the plain MILP on HiGHS, on synthetic demands from the paper's generator."""

import math
import statistics
from functools import partial

import numpy as np
from scipy import stats

from app.models.assignment import AssignmentRequest
from benchmarks.measure import measure, table
from benchmarks.plain_milp import HEADINGS, TIME_LIMIT, beside, profit_and_bound
from solvers.assignment import AssignmentProblem, solve, warm_up
from solvers.assignment.network import Network, expected_profit
from solvers.assignment.problem import MAX_DEMANDS, MAX_FACILITIES, MAX_PAIRS
from solvers.common.formulation import Formulation
from solvers.common.watch import Watch

SIDE_BY_SIDE = [(5, 15), (10, 60), (20, 200)]
SEEDS = 8
TANGENTS = np.linspace(-3, 3, 25)
ROOT_SEGMENTS = 10


def generated(facilities: int, demands: int, seed: int = 0) -> dict:
    """The seed also picks the low or high spread, and the low or high overflow cost."""
    rng = np.random.default_rng([facilities, demands, seed])
    weights = rng.integers(5, 26, (facilities, demands))
    means = 2 * rng.uniform(0.001, 1, demands) * weights.mean(axis=0)
    spread, dearest = (0.5, 0.1)[seed % 2], (35, 25)[seed // 2 % 2]
    return {
        "facilities": [
            {
                "id": f"f{index}",
                "capacity": round(0.8 * int(row.sum()) / facilities, 2),
                "overflow_cost": dearest - int(rng.integers(0, 6)),
            }
            for index, row in enumerate(weights)
        ],
        "demands": [
            {
                "id": f"d{index}",
                "quantity": {"kind": "normal", "mean": mean, "std": spread * mean},
                "unit_price": int(rng.integers(10, 26)),
                "unit_cost": {f"f{site}": int(cost) for site, cost in enumerate(rng.integers(0, 6, facilities))},
            }
            for index, mean in enumerate(means.round(2).tolist())
        ],
    }


def knapsack(demands: int) -> dict:
    body = generated(1, demands) | {"must_assign": False}
    body["facilities"][0]["capacity"] /= 2
    return body


def plain_milp(problem: AssignmentProblem, watch: Watch) -> tuple[float, float]:
    """A binary for each pair; overflow above fixed tangents; and each standard deviation on chords of the root of the
    variance, with a binary for each chord. Returns the true profit of its assignment, and its bound.
    """
    network, model = Network.of(problem), Formulation()
    sites, demands = (np.arange(count) for count in network.margin.shape)
    site = sites[:, None]
    placed = model.columns(network.earnings, 0, 1, True)
    excess, std = model.columns(-network.overflow_cost), model.columns(0.0 * sites)
    model.rows(len(demands), (demands, placed, 1), low=1, high=1)
    knots = np.linspace(0, math.sqrt(network.variance.sum()), ROOT_SEGMENTS + 1)
    chord = model.columns(np.zeros((len(sites), ROOT_SEGMENTS)), 0, 1, True)
    along, each = model.columns(0.0 * chord), np.arange(chord.size).reshape(chord.shape)
    model.rows(len(sites), (site, chord, 1), low=1, high=1)
    model.rows(chord.size, (each, along, 1), (each, chord, -1))
    model.rows(
        len(sites),
        (site, placed, network.variance),
        (site, chord, -(knots[:-1] ** 2)),
        (site, along, -np.diff(knots**2)),
    )
    model.rows(len(sites), (site, chord, knots[:-1]), (site, along, np.diff(knots)), (sites, std, -1))
    for chance, density in [*zip(stats.norm.sf(TANGENTS), stats.norm.pdf(TANGENTS), strict=True), (1, 0)]:
        terms = (site, placed, chance * network.mean), (sites, std, density), (sites, excess, -1)
        model.rows(len(sites), *terms, high=chance * network.capacity)
    highs = model.load()
    promised, bound = profit_and_bound(highs, watch)
    if promised == -math.inf:
        return promised, bound
    return expected_profit(network, np.array(highs.getSolution().col_value)[placed].argmax(axis=0)), bound


def at_limit() -> list[tuple[dict, dict]]:
    shapes = [(MAX_PAIRS // MAX_DEMANDS, MAX_DEMANDS), (MAX_FACILITIES, MAX_PAIRS // MAX_FACILITIES)]
    return [(generated(facilities, demands), generated(facilities, demands + 1)) for facilities, demands in shapes]


def _problem(body: dict) -> AssignmentProblem:
    return AssignmentRequest.model_validate(body).build()


def _over_seeds(facilities: int, demands: int) -> list[str]:
    def solved(problem: AssignmentProblem) -> object:
        return solve(problem, Watch(TIME_LIMIT))

    runs = [measure(partial(solved, _problem(generated(facilities, demands, seed)))) for seed in range(SEEDS)]
    seconds, answers = [run.seconds for run in runs], [run.result for run in runs]
    return [
        f"{facilities} x {demands}",
        f"{statistics.median(seconds):.2f}",
        f"{max(seconds):.2f}",
        f"{sum(answer.method == 'exact' for answer in answers)} of {SEEDS}",
        f"{max(answer.gap for answer in answers):.4%}",
        f"{statistics.mean(answer.greedy.expected_profit / answer.expected_profit for answer in answers):.1%}",
    ]


def main() -> None:
    warm_up()
    print("## Assignment\n\nThe MILP approximates overflow from below, so its gap never quite closes.")
    bodies = {f"{sites} facilities, {demands} demands": generated(sites, demands) for sites, demands in SIDE_BY_SIDE}
    bodies["1 facility, 1,000 demands that may be declined"] = knapsack(1000)
    table(
        HEADINGS, (beside(name, _problem(body), solve, plain_milp, "expected_profit") for name, body in bodies.items())
    )
    headings = ["Facilities x demands", "Median seconds", "Worst", "Proved", "Worst gap", "Greedy over best"]
    table(headings, (_over_seeds(*size) for size in [(5, 15), (8, 32), (10, 50), (10, 60)]))


if __name__ == "__main__":
    main()
