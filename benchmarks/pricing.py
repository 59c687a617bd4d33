"""Pricing beside the plain MILP on HiGHS, on synthetic seasonal demand."""

import numpy as np

from app.models.pricing import PricingRequest
from benchmarks.measure import table
from benchmarks.plain_milp import HEADINGS, beside, profit_and_bound
from solvers.common.formulation import Formulation
from solvers.common.watch import Watch
from solvers.pricing import PricingProblem, solve, warm_up
from solvers.pricing.market import Curves, Market, best_sales
from solvers.pricing.problem import MAX_PERIODS

KINDS = ("linear", "exponential", "constant_elasticity")
TANGENTS = 40


def seasons(periods: int, kind: str, policy: str, unequal: bool = False, seed: int = 0) -> dict:
    rng = np.random.default_rng(seed)
    size = (200 + 70 * np.sin(np.arange(periods) * np.pi / 13)) * rng.uniform(0.7, 1.3, periods)
    curves = {
        "linear": {"market_size": size.round().tolist(), "price_sensitivity": rng.uniform(4, 6, periods).tolist()},
        "exponential": {"market_size": (2 * size).round().tolist(), "price_sensitivity": 0.07},
        "constant_elasticity": {"market_size": (200 * size).round().tolist(), "elasticity": 2},
    }
    return {
        "periods": periods,
        "price_policy": policy,
        "demand": {"kind": kind, **curves[kind]},
        "setup_cost": rng.integers(200, 501, periods).tolist(),
        "unit_cost": rng.uniform(8, 12, periods).round(2).tolist(),
        "holding_cost": 0.5,
        "capacity": rng.integers(100, 161, periods).tolist() if unequal else 130,
    }


def plain_milp(problem: PricingProblem, watch: Watch) -> tuple[float, float]:
    """Setup binaries, stock balances and revenue under fixed tangents. One price needs a non-linear kind.

    Returns the true profit of its plan, and its bound.
    """
    market, model = Market.of(problem), Formulation()
    curves, periods = market.curves, np.arange(problem.periods)
    curve_of, share = periods, np.ones(problem.periods)
    if problem.price_policy == "constant":
        curve_of, share = 0 * periods, curves.size / curves.size.sum()
        curves = Curves(curves.kind, curves.size.sum(keepdims=True), curves.response[:1])
    each = np.arange(len(curves.size))
    most = best_sales(curves, np.full(len(each), market.unit_cost.min()))[0]
    setups = model.columns(-market.setup_cost, 0, 1, True)
    produce, stock = model.columns(-market.unit_cost), model.columns(-market.holding_cost)
    sold, revenue = model.columns(0 * most, 0, most), model.columns(np.ones(len(each)))
    model.rows(len(periods), (periods, produce, 1), (periods, setups, -market.capacity))
    flows = (periods, produce, 1), (periods[1:], stock[:-1], 1), (periods, stock, -1), (periods, sold[curve_of], -share)
    model.rows(len(periods), *flows, low=0)
    for point in np.linspace(most / TANGENTS, most, TANGENTS):
        slope = curves.marginal_revenue(point)
        model.rows(len(each), (each, revenue, 1), (each, sold, -slope), high=point * (curves.price(point) - slope))
    highs = model.load()
    promised, bound = profit_and_bound(highs, watch)
    values = np.array(highs.getSolution().col_value)
    return promised - values[revenue].sum() + values[sold] @ curves.price(values[sold]), bound


def at_limit() -> list[tuple[dict, dict]]:
    variants = [("constant_elasticity", "per_period", False), ("linear", "constant", True)]
    return [(seasons(MAX_PERIODS, *variant), seasons(MAX_PERIODS + 1, *variant)) for variant in variants]


def main() -> None:
    warm_up()
    print(f"## Pricing, 52 periods\n\nThe MILP holds revenue under {TANGENTS} tangents, so its gap never quite closes.")
    bodies = {f"A price per period, {kind}": seasons(52, kind, "per_period") for kind in KINDS}
    bodies |= {f"One price, {kind}": seasons(52, kind, "constant") for kind in KINDS[1:]}
    bodies["A price per period, linear, unequal capacities"] = seasons(52, "linear", "per_period", unequal=True)
    bodies["One price, exponential, unequal capacities"] = seasons(52, "exponential", "constant", unequal=True)
    problems = {name: PricingRequest.model_validate(body).build() for name, body in bodies.items()}
    rows = [beside(name, problem, solve, plain_milp) for name, problem in problems.items()]
    # With one price and linear demand, the periods that sell depend on the price: no single plain MILP covers it.
    linear = PricingRequest.model_validate(seasons(52, "linear", "constant")).build()
    table(HEADINGS, [*rows, beside("One price, linear", linear, solve, None)])


if __name__ == "__main__":
    main()
