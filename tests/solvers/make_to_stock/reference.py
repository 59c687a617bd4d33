"""The model as it is stated: every quantity and booking is tried in every state, with no frame and no convexity."""

from functools import cache
from itertools import product

from solvers.common.distributions import Discrete
from solvers.make_to_stock import MakeToStockProblem


def first_least(options):
    """The first (cost, ...) that ties for the least cost."""
    least = min(option[0] for option in options)
    return next(option for option in options if option[0] <= least + 1e-9)


class Enumeration:
    def __init__(self, problem, level, flexible=True):
        self.problem, self.level = problem, level
        self.lead = problem.contingent_lead_time if flexible else 0
        self.crews = range(max(largest_crew(problem) - level, 0) + 1 if flexible else 1)
        self.best, self.after, self.actual = cache(self.best), cache(self.after), cache(self.actual)
        given = flexible and problem.pipeline is not None
        pipelines = [tuple(problem.pipeline)] if given else product(self.crews, repeat=self.lead)
        options = [(self.best(0, problem.initial_inventory, pipeline)[0], pipeline) for pipeline in pipelines]
        self.cost, self.pipeline = first_least(options)
        _, self.produce, self.book = self.best(0, problem.initial_inventory, self.pipeline)

    def actual_cost(self):
        return self.actual(0, self.problem.initial_inventory, self.pipeline)

    def best(self, period, stock, pipeline):
        problem, options = self.problem, []
        if period == problem.periods:
            return 0, 0, 0
        for book in self.crews if period + self.lead < problem.periods else [0]:
            present, *coming = (*pipeline, book)
            workers = self.level + present
            for made in range((problem.output[workers] if problem.output else workers) + 1):
                options.append((self.wages(present) + self.after(period, stock + made, tuple(coming)), made, book))
        return first_least(sorted(options, key=lambda option: option[1:]))

    def after(self, period, stock, coming):
        return self.expected(self.problem.demand[period], stock, lambda left: self.best(period + 1, left, coming)[0])

    def actual(self, period, stock, pipeline):
        if period == self.problem.periods:
            return 0
        _, made, book = self.best(period, stock, pipeline)
        present, *coming = (*pipeline, book)
        return self.wages(present) + self.expected(
            self.problem.actual_demand[period], stock + made, lambda left: self.actual(period + 1, left, tuple(coming))
        )

    def wages(self, present):
        return self.problem.permanent_cost * self.level + self.problem.contingent_cost * present

    def expected(self, demand, stock, later):
        problem, total = self.problem, 0
        for value, chance in zip(demand.values, demand.probabilities, strict=True):
            left = stock - value
            held = problem.holding_cost * max(left, 0) + problem.backorder_cost * max(-left, 0)
            total += chance * (held + problem.discount_factor * later(left))
        return total


def largest_crew(problem):
    if problem.output:
        return len(problem.output) - 1
    pairs = zip(problem.demand, problem.actual_demand or problem.demand, strict=True)
    return sum(max(*planned.values, *real.values) for planned, real in pairs) + max(-problem.initial_inventory, 0)


def best_plan(problem, flexible=True):
    highest = largest_crew(problem) - (max(problem.pipeline or [0]) if problem.output and flexible else 0)
    levels = range(highest + 1) if problem.permanent is None else [problem.permanent]
    plans = [Enumeration(problem, level, flexible) for level in levels]
    return first_least([(plan.cost, plan) for plan in plans])[1]


def random_problem(rng, with_output):
    """Round costs, so that ties are common."""
    periods = rng.randint(1, 4 if with_output else 3)
    lead = rng.randint(0, min(periods, 3 if with_output else 2))

    def demands():
        drawn = [rng.sample(range(10 if with_output else 4), rng.randint(1, 3)) for _ in range(periods)]
        return [Discrete(values, [[1], [0.7, 0.3], [0.25, 0.5, 0.25]][len(values) - 1]) for values in drawn]

    output = [0]
    for step in sorted((rng.randint(-1, 6) for _ in range(4)), reverse=True):
        output.append(output[-1] + step)
    return MakeToStockProblem(
        demand=demands(),
        permanent_cost=rng.choice([0, 1, 2.5, 2.5, 6]),
        contingent_cost=rng.choice([0, 2.5, 3, 3, 8]),
        holding_cost=rng.choice([0, 0.5, 1, 1]),
        backorder_cost=rng.choice([0, 1, 3, 10, 10, 50]),
        discount_factor=rng.choice([1, 1, 0.9]),
        contingent_lead_time=lead,
        initial_inventory=rng.choice([0, 0, -3, 4]),
        permanent=rng.choice([None, None, rng.randint(0, 2)]),
        pipeline=rng.choice([None, None, [rng.randint(0, 2) for _ in range(lead)]]),
        output=([0, 0, 0, 0, 0] if min(output) < 0 else output) if with_output else None,
        actual_demand=rng.choice([None, demands()]),
    )
