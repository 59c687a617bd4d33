import json
import math
from dataclasses import asdict, astuple, replace

import numpy as np
import pytest
from pytest import approx

from solvers.common.errors import InvalidInput, TooLarge
from solvers.common.watch import Watch
from solvers.make_to_order import MakeToOrderOvertime, MakeToOrderPolicy, MakeToOrderProblem, solve
from solvers.make_to_order.bound import relax, wage_bound
from solvers.make_to_order.enumeration import count_policies, enumerate_level
from solvers.make_to_order.fixed import whole_levels
from solvers.make_to_order.search import Search
from solvers.make_to_order.shop import shop_of
from solvers.make_to_order.shortlist import Shortlist
from tests.solvers.make_to_order import reference

SMALL = MakeToOrderProblem(
    arrival_rate=0.07,
    service_rate=0.04,
    lead_time=50,
    max_workload=6,
    max_capacity=3,
    contingent_productivity=0.9,
    permanent_cost=100,
    contingent_cost=110,
    hiring_cost=1000,
    firing_cost=1000,
    lost_sale_cost=3000,
    wip_cost=5,
    earliness_cost=5,
    tardiness_cost=100,
)
LARGE = MakeToOrderProblem(
    arrival_rate=3.8,
    service_rate=1,
    lead_time=4,
    max_workload=40,
    min_permanent=3,
    max_capacity=9,
    permanent_cost=2000,
    lost_sale_cost=3000,
    wip_cost=5,
    earliness_cost=5,
    tardiness_cost=100,
)
AGENCY = replace(LARGE, max_contingent=5, contingent_cost=2500, hiring_cost=100, firing_cost=100)


def policy_of(staffing):
    return staffing.permanent, staffing.up, staffing.down


def figures_in(staffing):
    shares = staffing.lost_sale_probability, staffing.on_time_probability
    return [*astuple(staffing.costs), *shares, *astuple(staffing.throughput_time)]


def test_the_published_policy_has_the_costs_of_tables_3_3_and_3_4():
    answer = solve(replace(SMALL, contingent_billing="whole_crew", policy=MakeToOrderPolicy(1, (3, 4), (1, 2))))
    assert astuple(answer.costs) == approx((193.0, 17.9, 11.4, 12.39, 5.55, 27.71), abs=0.05)
    assert astuple(answer.throughput_time) == approx((37.43, 21.588), abs=0.001)
    assert (answer.fixed.permanent, answer.fixed.costs.lost_sales) == approx((2, 19.4), abs=0.05)
    assert answer.continuous_fixed.permanent == approx(2.198, abs=0.005)
    assert answer.flexibility_value == approx(0.074, abs=0.0005)


def test_a_cheaper_policy_than_the_published_one_is_found():
    answer = solve(replace(SMALL, contingent_billing="whole_crew"))
    assert (policy_of(answer), answer.expected_cost) == ((1, [2, 4], [1, 1]), approx(267.10, abs=0.005))


def test_a_small_shop_is_solved_exactly():
    answer = solve(SMALL)
    assert (answer.method, answer.bound, policy_of(answer)) == ("exact", None, (1, [2, 4], [1, 2]))
    assert (answer.expected_cost, answer.fixed.expected_cost) == approx((270.87448, 289.31261))


def test_a_quiet_shop_closes_between_orders():
    answer = solve(replace(SMALL, arrival_rate=0.01))
    assert (answer.permanent, answer.expected_cost) == (0, approx(54.84989))


def test_policies_chosen_for_the_estimate_are_costed_at_the_actual_rate():
    costs = {"hiring_cost": 3000, "firing_cost": 3000, "lost_sale_cost": 5000, "wip_cost": 1, "earliness_cost": 1}
    shop = replace(SMALL, arrival_rate=0.03, lead_time=60, contingent_billing="whole_crew", **costs)
    answer = solve(replace(shop, actual_arrival_rate=0.021))
    assert (answer.flexibility_value, answer.actual.flexibility_value) == approx((0.1997, 0.0622), abs=1e-4)
    assert answer.actual.expected_cost == approx(123.7812)


def test_local_search_beats_the_published_agency_policy():
    published = solve(replace(AGENCY, policy=MakeToOrderPolicy(3, (14, 16, 18, 21, 23), (10, 11, 13, 14, 15))))
    answer = solve(AGENCY)
    assert published.expected_cost == approx(8203.68103)
    assert (answer.method, answer.permanent) == ("approximate", 3)
    assert 8100 < answer.bound < answer.expected_cost < 8200.6
    assert answer.gap == approx(1 - answer.bound / answer.expected_cost)


def test_the_gamma_fit_gives_the_published_overtime_points():
    answer = solve(replace(LARGE, max_capacity=5, overtime=MakeToOrderOvertime(0.125, 1.5), throughput_model="gamma"))
    assert (answer.method, policy_of(answer)) == ("approximate", (4, [21], [22]))
    assert (answer.expected_cost, answer.fixed.expected_cost) == approx((8424.96633, 8507.28255))


@pytest.mark.parametrize("seed", range(32))
def test_any_policy_performs_as_the_dense_model_says(seed):
    shop = reference.random_shop(seed, max_workload=1 + seed % 7, max_capacity=3)
    policies = list(reference.all_policies(shop))
    for index in np.random.default_rng(seed).integers(len(policies), size=3):
        answer = solve(replace(shop, policy=policies[index]))
        assert figures_in(answer) == approx(reference.performance(shop, policies[index]), rel=1e-8, abs=1e-9)
    fractional = MakeToOrderPolicy(answer.continuous_fixed.permanent)
    assert figures_in(answer.continuous_fixed) == approx(reference.performance(shop, fractional), rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("seed", range(16))
def test_the_best_policy_is_that_of_brute_force(seed):
    shop = reference.random_shop(seed, max_workload=3 + seed % 2, max_capacity=3 - seed % 2)
    costs = {policy: reference.cost(shop, policy) for policy in reference.all_policies(shop)}
    best = next(policy for policy, cost in costs.items() if cost <= min(costs.values()) + 1e-9)
    answer = solve(shop)
    assert policy_of(answer) == (best.permanent, list(best.up), list(best.down))
    assert answer.fixed.expected_cost == approx(min(cost for policy, cost in costs.items() if not policy.up))
    levels = np.linspace(max(shop.min_permanent, 0.01), shop.max_capacity, 40)
    on_a_grid = min(reference.cost(shop, MakeToOrderPolicy(level)) for level in levels)
    assert answer.continuous_fixed.expected_cost <= on_a_grid + 1e-4


@pytest.mark.parametrize("seed", range(32))
def test_bounds_hold_and_local_search_matches_enumeration(seed):
    problem = reference.random_shop(seed, max_workload=6, max_capacity=4)
    shop = shop_of(problem)
    shortlist = whole_levels(problem, shop, Watch())
    least = shortlist.cost
    for level in filter(problem.most_extra, problem.permanent_levels):
        everything, most = Shortlist(), problem.most_extra(level)
        assert enumerate_level(shop, level, most, everything, Watch())
        assert wage_bound(shop, level, most) <= everything.ceiling
        assert relax(shop, level, most, math.inf, Watch())[0] <= everything.ceiling
        least = min(least, everything.cost)
    Search(problem, shop, shortlist).descend(Watch())
    assert shortlist.cost == approx(least)


def test_policies_are_counted_without_listing_them():
    assert sum(count_policies(6, 3 - level) for level in range(4)) + 3 == len(list(reference.all_policies(SMALL)))


def test_ties_go_to_the_fewest_workers_and_the_earliest_points():
    free = MakeToOrderProblem(1, 1, 1, max_workload=4, max_capacity=3, permanent_cost=0)
    assert policy_of(solve(free)) == (0, [0], [1])
    assert policy_of(solve(replace(free, min_permanent=1))) == (1, [], [])
    assert solve(free).flexibility_value == 0


def test_a_long_fixed_queue_has_the_exponential_time_of_queueing_theory():
    answer = solve(MakeToOrderProblem(0.9, 1, 12, max_workload=1000, max_capacity=1, min_permanent=1, permanent_cost=1))
    assert astuple(answer.throughput_time) == approx((10, 10))
    assert answer.on_time_probability == approx(1 - math.exp(-1.2))


def test_with_no_time_the_fixed_level_comes_back_with_an_honest_bound():
    answer = solve(AGENCY, Watch(0))
    assert (answer.method, policy_of(answer)) == ("approximate", (4, [], []))
    assert 0 < answer.bound < 8200


def test_a_search_can_be_cancelled_from_its_progress_report():
    def cancel(done):
        if done > 0.1:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        solve(AGENCY, Watch(on_progress=cancel))


@pytest.mark.parametrize("model", ["exact", "gamma"])
@pytest.mark.parametrize(
    "change",
    [
        {"lead_time": 0},
        {"lead_time": 1e12},
        {"arrival_rate": 1e-12},
        {"service_rate": 1e-12},
        {"arrival_rate": 1e12, "lead_time": 1e-12},
        {"contingent_productivity": 1e-12, "processing": "one_to_one"},
        {"tardiness_cost": 1e12, "hiring_cost": 1e12},
        {"max_workload": 1, "max_capacity": 1},
    ],
)
def test_extreme_values_give_finite_answers(change, model):
    answer = solve(replace(SMALL, throughput_model=model, **change))
    json.dumps(asdict(answer), allow_nan=False)
    assert 0 <= answer.on_time_probability <= 1
    assert answer.expected_cost <= answer.fixed.expected_cost * (1 + 1e-9)


@pytest.mark.parametrize(
    ("policy", "field"),
    [
        ((1, (2,), (4,)), "down.0"),
        ((1, (2,), (0,)), "down.0"),
        ((1, (3, 2), (1, 1)), "up.1"),
        ((1, (3, 3), (2, 1)), "down.1"),
        ((1, (3,), ()), "down"),
        ((0, (), ()), "up"),
        ((1, (6,), (1,)), "policy.up.0"),
        ((2, (1, 2), (1, 1)), "policy.up"),
        ((4, (), ()), "policy.permanent"),
    ],
)
def test_a_policy_that_breaks_the_rules_is_refused(policy, field):
    with pytest.raises(InvalidInput) as refusal:
        replace(SMALL, policy=MakeToOrderPolicy(*policy))
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("change", "error", "field"),
    [
        ({"min_permanent": 4}, InvalidInput, "min_permanent"),
        ({"arrival_rate": 0}, InvalidInput, "arrival_rate"),
        ({"wip_cost": -1}, InvalidInput, "wip_cost"),
        ({"overtime": MakeToOrderOvertime(0.1, 1.5), "processing": "one_to_one"}, InvalidInput, "processing"),
        ({"max_workload": 1001}, TooLarge, "max_workload"),
        ({"max_capacity": 201}, TooLarge, "max_capacity"),
        ({"arrival_rate": 1e9}, TooLarge, "max_workload"),
    ],
)
def test_a_shop_outside_the_limits_is_refused(change, error, field):
    with pytest.raises(error) as refusal:
        replace(SMALL, **change)
    assert refusal.value.field == field
