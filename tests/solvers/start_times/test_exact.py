import math
from dataclasses import replace

import pytest
from pytest import approx

from solvers.common.distributions import Discrete, Lognormal, Normal, Poisson, Uniform
from solvers.common.errors import InvalidInput, TooLarge
from solvers.start_times import PendingOrder, StartTimesProblem, solve
from tests.solvers.start_times.reference import EXAMPLE_1, ahead, due_alone, due_by_mean, plain_options, random_problem


def one_order(confirmation, period=1, **changes):
    return StartTimesProblem(
        [replace(PendingOrder("a", 2, 1, 5, confirmation=1), confirmation=confirmation, **changes)], period
    )


def test_the_papers_example_gives_the_recomputed_figures():
    answer = solve(StartTimesProblem(EXAMPLE_1))
    assert (answer.method, answer.action, answer.order, answer.gap) == ("exact", "wait", None, 0)
    assert [option.expected_cost for option in answer.options] == approx([14.21171, 14.67384, 19.57324, 38.80743])
    assert [order.stand_alone_start_period for order in answer.orders] == [4, 4, 10]
    assert answer.rules_of_thumb.independent.upper_bound == approx(53.3)


def test_the_papers_policy_and_summed_costs_are_reproduced():
    answers = [solve(StartTimesProblem(EXAMPLE_1, period)) for period in range(1, 13)]
    assert [answer.order for answer in answers] == [None, "o1", None, *["o2"] * 5, "o1", "o1", "o3", "o3"]
    rules = [answer.rules_of_thumb for answer in answers]
    assert sum(answer.expected_cost for answer in answers) == approx(219.877, abs=1e-3)
    assert sum(rule.independent.expected_cost for rule in rules) == approx(241.010, abs=1e-3)
    assert sum(rule.mean_based.expected_cost for rule in rules) == approx(232.542, abs=1e-3)


@pytest.mark.parametrize("seed", range(80))
def test_every_figure_agrees_with_the_recursion_over_joint_outcomes(seed):
    problem = random_problem(seed)
    answer, plain = solve(problem), plain_options(problem.orders, problem.period)
    assert {option.order: option.expected_cost for option in answer.options} == approx(plain)
    assert answer.order == next(name for name, cost in plain.items() if cost <= min(plain.values()) + 1e-9)
    for rule, is_due in (answer.rules_of_thumb.independent, due_alone), (answer.rules_of_thumb.mean_based, due_by_mean):
        assert [rule.expected_cost] == approx(list(plain_options(problem.orders, problem.period, is_due).values()))
    for order, reported in zip(problem.orders, answer.orders, strict=True):
        periods = range(problem.period, int(ahead(order, problem.period)[-1][0]) + 1)
        due = (period for period in periods if order.status != "started" and due_alone(order, period))
        assert reported.stand_alone_start_period == next(due, None)


def test_a_confirmation_while_waiting_costs_one_period_more_than_the_lead_time():
    answer = solve(one_order(5, period=5, lead_time=3, delay_cost=10))
    assert [option.expected_cost for option in answer.options] == [40, 30]


@pytest.mark.parametrize(("risk", "penalty", "costs", "start"), [(0.2, 30, [9, 7.5], 1), (0.5, 40, [7.5, 21.5], None)])
def test_the_risk_of_cancellation_can_rule_out_an_early_start(risk, penalty, costs, start):
    answer = solve(one_order(Discrete((3, 6), (0.5, 0.5)), cancellation_probability=risk, cancellation_cost=penalty))
    assert [option.expected_cost for option in answer.options] == approx(costs)
    assert answer.orders[0].stand_alone_start_period == start


def test_any_number_of_confirmed_orders_is_exact_and_ties_go_to_the_first_listed():
    answer = solve(StartTimesProblem([PendingOrder(f"o{n}", 2, 1, 3, "confirmed") for n in range(200)]))
    assert (answer.method, answer.order, answer.expected_cost) == ("exact", "o0", 3 * 200 * 201)


def test_with_nothing_left_to_start_the_line_waits_at_no_cost():
    answer = solve(one_order(None, status="started"))
    assert (answer.action, answer.expected_cost, len(answer.options)) == ("wait", 0, 1)


@pytest.mark.parametrize("forecast", [Poisson(6), Normal(7, 2), Lognormal(6, 2), Uniform(4.5, 4.5), Normal(6.5, 0)])
def test_a_forecast_costs_what_its_whole_periods_cost(forecast):
    listed = Discrete(*(part.tolist() for part in forecast.whole_units()))
    assert solve(one_order(forecast, 5)).expected_cost == approx(solve(one_order(listed, 5)).expected_cost)


def test_an_order_long_overdue_is_expected_at_once():
    assert solve(one_order(Normal(10, 1), period=30)).expected_cost == approx(2 * 5)


@pytest.mark.parametrize(
    ("build", "error", "field"),
    [
        (lambda: one_order(4, lead_time=0), InvalidInput, "lead_time"),
        (lambda: one_order(4, delay_cost=math.nan), InvalidInput, "delay_cost"),
        (lambda: one_order(4, cancellation_probability=1.5), InvalidInput, "cancellation_probability"),
        (lambda: one_order(4, status="done"), InvalidInput, "status"),
        (lambda: one_order(None), InvalidInput, "confirmation"),
        (lambda: one_order(4, period=0), InvalidInput, "period"),
        (lambda: one_order(Uniform(0.5, 12.5), period=13), InvalidInput, "orders.0.confirmation"),
        (lambda: StartTimesProblem([]), InvalidInput, "orders"),
        (lambda: StartTimesProblem(EXAMPLE_1 * 2), InvalidInput, "orders.3.id"),
        (lambda: one_order(5001), TooLarge, "orders.0.confirmation"),
        (lambda: one_order(Discrete((1, 1e12), (1, 1e-12))), TooLarge, "orders.0.confirmation"),
        (lambda: one_order(4, lead_time=10**9), TooLarge, "lead_time"),
        (lambda: StartTimesProblem([replace(EXAMPLE_1[0], id=str(n)) for n in range(201)]), TooLarge, "orders"),
    ],
)
def test_bad_input_is_refused_by_name(build, error, field):
    with pytest.raises(error) as refusal:
        build()
    assert refusal.value.field == field
