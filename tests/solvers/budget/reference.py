"""The budget model straight from its definition: money as the state, every call and every level tried."""

from collections import defaultdict
from functools import cache


class Enumeration:
    def __init__(self, problem, level):
        self.problem, self.level = problem, level
        self.money = problem.budget - problem.periods * problem.permanent_cost * level
        self.to_go = cache(self._to_go)

    def penalty(self, shortage, demand):
        forms = {"linear": shortage, "quadratic": shortage**2, "relative_quadratic": shortage**2 / (demand or 1)}
        return self.problem.shortage_cost * forms[self.problem.shortage_penalty]

    def charge(self, money):
        return -money * (self.problem.deficit_cost if money < 0 else self.problem.surplus_reward)

    def decide(self, periods_left, money, demand):
        excess, costs = max(demand - self.level, 0), {}
        for call in range(excess + 1):
            left = round(money - call * self.problem.contingent_cost, 9)
            if left >= 0 or self.problem.deficit_cost is not None:
                costs[call] = self.penalty(excess - call, demand) + self.to_go(periods_left - 1, left)
        least = min(costs.values())
        return max(call for call in costs if costs[call] <= least + 1e-9), least

    def _to_go(self, periods_left, money):
        if periods_left == 0:
            return self.charge(money)
        return sum(p * self.decide(periods_left, money, d)[1] for d, p in outcomes(self.problem.demand))

    def cost(self):
        return self.to_go(self.problem.periods, round(self.money, 9))

    def run(self, demand):
        """Expected cost, spend and shortage by period, and the final balance's distribution."""
        balances, cost, spends, shortages = {round(self.money, 9): 1.0}, 0.0, [], []
        for periods_left in range(self.problem.periods, 0, -1):
            after, spend, shortage = defaultdict(float), 0.0, 0.0
            for money, mass in balances.items():
                for d, p in outcomes(demand):
                    call = self.decide(periods_left, money, d)[0]
                    short = max(d - self.level, 0) - call
                    after[round(money - call * self.problem.contingent_cost, 9)] += mass * p
                    spend += mass * p * call * self.problem.contingent_cost
                    shortage += mass * p * short
                    cost += mass * p * self.penalty(short, d)
            balances = after
            spends.append(spend)
            shortages.append(shortage)
        return cost + sum(p * self.charge(money) for money, p in balances.items()), spends, shortages, balances


def outcomes(demand):
    return zip(demand.values, demand.probabilities, strict=True)


def best_level(problem):
    plans = [Enumeration(problem, level) for level in range(max(problem.demand.values) + 3)]
    plans = [plan for plan in plans if plan.money >= -1e-9 or problem.deficit_cost is not None]
    least = min(plan.cost() for plan in plans)
    return next(plan for plan in plans if plan.cost() <= least + 1e-9)
