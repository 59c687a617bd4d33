"""Brute force, the greedy heuristic and an audit of an answer, all straight from the model's definition."""

import itertools
import math
from statistics import NormalDist

import numpy as np
import pytest

STANDARD = NormalDist()


def random_body(seed, facilities=None, demands=None):
    """Has certain and erratic demands, barred pairs, losses, free overflow, no capacity, and twins of both kinds."""
    rng = np.random.default_rng(seed)
    sites = [f"f{index}" for index in range(facilities or rng.integers(1, 4))]
    count, twins, must_assign = demands or rng.integers(1, 7), seed % 4 == 0, bool(rng.random() < 0.5)
    plants, customers = [], []
    for name in sites:
        capacity = int(rng.integers(0, 30 * count // len(sites) + 1))
        plant = {"capacity": capacity, "overflow_cost": int(rng.choice([0, 5, 20, 25, 30, 35, 200]))}
        plants.append((plants[0] if twins and plants else plant) | {"id": name})
    for index in range(count):
        mean, spread = int(rng.integers(1, 40)), float(rng.choice([0, 0.1, 0.5, 2]))
        served = [name for name in sites if rng.random() < 0.8] or sites[:must_assign]
        customer = {
            "quantity": {"kind": "normal", "mean": mean, "std": spread * mean} if spread else mean,
            "unit_price": int(rng.integers(0, 25)),
            "unit_cost": 2 if twins else {name: int(rng.integers(0, 6)) for name in served},
        }
        customers.append((customers[-1] if twins and index % 2 else customer) | {"id": f"d{index}"})
    return {"facilities": plants, "demands": customers, "must_assign": must_assign}


def moments(demand):
    quantity = demand["quantity"]
    return (quantity["mean"], quantity["std"] ** 2) if isinstance(quantity, dict) else (quantity, 0)


def margins(body, demand):
    cost = demand.get("unit_cost", 0)
    names = [facility["id"] for facility in body["facilities"]]
    costs = (
        {name: cost[name] for name in names if name in cost} if isinstance(cost, dict) else dict.fromkeys(names, cost)
    )
    offered = {name: demand.get("unit_price", 0) - cost for name, cost in costs.items()}
    return offered if body.get("must_assign", True) else offered | {None: 0}


def load(body, choice, facility):
    """Mean, standard deviation, expected overflow and overflow probability."""
    served = [moments(demand) for demand, name in zip(body["demands"], choice, strict=True) if name == facility["id"]]
    mean, std = sum(each[0] for each in served), math.sqrt(sum(each[1] for each in served))
    if std == 0:
        return mean, 0, max(mean - facility["capacity"], 0), float(mean > facility["capacity"])
    z = (facility["capacity"] - mean) / std
    chance = math.erfc(z / math.sqrt(2)) / 2
    return mean, std, std * (STANDARD.pdf(z) - z * chance), chance


def profit(body, choice):
    pairs = zip(body["demands"], choice, strict=True)
    earned = sum(margins(body, demand)[name] * moments(demand)[0] for demand, name in pairs)
    return earned - sum(facility["overflow_cost"] * load(body, choice, facility)[2] for facility in body["facilities"])


def best_profit(body):
    return max(profit(body, choice) for choice in itertools.product(*(margins(body, each) for each in body["demands"])))


def greedy_profit(body):
    offers = [margins(body, demand) for demand in body["demands"]]
    choice = [max(offer, key=offer.get) for offer in offers]
    while True:
        risks = {each["id"]: each["overflow_cost"] * load(body, choice, each)[3] for each in body["facilities"]}
        scores = []
        for demand, offer, name in zip(body["demands"], offers, choice, strict=True):
            (mean, variance), rate = moments(demand), offer[name] - risks.get(name, 0)
            scores.append(rate * mean / variance if variance else rate and rate * math.inf)
        now = profit(body, choice)
        for index in sorted(range(len(choice)), key=scores.__getitem__):
            gains = {name: profit(body, [*choice[:index], name, *choice[index + 1 :]]) - now for name in offers[index]}
            if max(gains.values()) > 1e-9:
                choice[index] = next(name for name, gain in gains.items() if gain >= max(gains.values()) - 1e-9)
                break
        else:
            return now


def audit(body, answer):
    """The assignment is allowed, and loads and earns what the answer says."""
    assert [line.id for line in answer.demands] == [demand["id"] for demand in body["demands"]]
    choice = [line.facility for line in answer.demands]
    assert all(name in margins(body, demand) for demand, name in zip(body["demands"], choice, strict=True))
    for facility, line in zip(body["facilities"], answer.facilities, strict=True):
        figures = line.mean_load, line.std_load, line.expected_overflow, line.overflow_probability
        assert line.id == facility["id"] and figures == pytest.approx(load(body, choice, facility), abs=1e-9)
    assert answer.expected_profit == pytest.approx(profit(body, choice), rel=1e-9, abs=1e-7)
    assert answer.greedy.expected_profit <= answer.expected_profit <= answer.bound < math.inf
    assert answer.gap == pytest.approx((answer.bound - answer.expected_profit) / max(1, abs(answer.expected_profit)))
    assert (answer.method == "exact") == (answer.gap <= 1e-6)
