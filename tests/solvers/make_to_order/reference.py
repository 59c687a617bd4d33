"""The model written out plainly: every state, dense matrices, a matrix exponential and all policies."""

import itertools

import numpy as np
from scipy import linalg, stats

from solvers.make_to_order import MakeToOrderOvertime, MakeToOrderPolicy, MakeToOrderProblem


def random_shop(seed, max_workload, max_capacity):
    """Sixteen seeds in a row cover every variant."""
    rng = np.random.default_rng(seed)
    overtime = seed % 8 in (0, 5)
    return MakeToOrderProblem(
        arrival_rate=rng.uniform(0.2, 0.9 * max_capacity),
        service_rate=rng.uniform(0.7, 1.3),
        lead_time=rng.uniform(0.3, 4),
        max_workload=max_workload,
        max_capacity=max_capacity,
        min_permanent=int(rng.random() < 0.3),
        max_contingent=1 if rng.random() < 0.15 else None,
        permanent_cost=100,
        contingent_cost=rng.uniform(80, 160),
        hiring_cost=rng.uniform(0, 30),
        firing_cost=rng.uniform(0, 30),
        lost_sale_cost=rng.uniform(100, 500),
        wip_cost=rng.uniform(0, 10),
        earliness_cost=rng.uniform(0, 20),
        tardiness_cost=rng.uniform(0, 200),
        contingent_productivity=rng.uniform(0.6, 1.2),
        processing="one_to_one" if seed % 2 and not overtime else "joint",
        contingent_billing="whole_crew" if seed % 8 in (2, 3) else "per_worker",
        overtime=MakeToOrderOvertime(rng.uniform(0.1, 0.5), rng.uniform(1, 2)) if overtime else None,
        throughput_model="gamma" if seed % 16 >= 8 else "exact",
    )


def all_policies(shop):
    """In the order of the tie rule."""
    for permanent in range(max(shop.min_permanent, bool(shop.overtime)), shop.max_capacity + 1):
        most = 1 if shop.overtime else shop.max_capacity - permanent
        for extra in range(permanent == 0, min(most, 99 if shop.max_contingent is None else shop.max_contingent) + 1):
            for up in itertools.combinations_with_replacement(range(shop.max_workload), extra):
                for down in itertools.combinations_with_replacement(range(1, shop.max_workload + 1), extra):
                    if all(release <= call + 1 for call, release in zip(up, down, strict=True)):
                        yield MakeToOrderPolicy(permanent, up, down)


def performance(shop, policy):
    """The six costs, the lost and on-time shares, and the mean and deviation of the time in the shop."""
    permanent, full, arrivals, lead_time = policy.permanent, shop.max_workload, shop.arrival_rate, shop.lead_time
    output = shop.overtime.share * permanent if shop.overtime else shop.contingent_productivity

    def speeds(orders, extra):
        if shop.processing == "joint":
            workers = [permanent + output * extra]
        else:
            workers = [min(permanent - i, 1) for i in range(int(np.ceil(permanent)))] + [output] * extra
        return [shop.service_rate * worker for worker in workers[:orders]]

    def arrive(orders, extra):
        return orders + 1, max(extra, sum(point <= orders for point in policy.up))

    def complete(orders, extra):
        return orders - 1, min(extra, sum(point < orders for point in policy.down))

    def pay(extra):
        if shop.overtime:
            return shop.permanent_cost * (permanent + extra * output * shop.overtime.premium)
        if shop.contingent_billing == "whole_crew" and extra:
            return shop.contingent_cost * (permanent + output * extra)
        return shop.permanent_cost * permanent + shop.contingent_cost * extra

    # A full shop with nobody in it could never move, and no policy gets there.
    states = [(w, j) for w in range(full + 1) for j in range(len(policy.up) + 1) if (w, permanent + j) != (full, 0)]
    index = {state: row for row, state in enumerate(states)}
    generator = np.zeros((len(states), len(states)))
    for state, row in index.items():
        if state[0] < full:
            generator[row, index[arrive(*state)]] += arrivals
        if state[0]:
            generator[row, index[complete(*state)]] += sum(speeds(*state))
    generator -= np.diag(generator.sum(axis=1))
    generator[:, 0] = 1
    shares = dict(zip(states, np.linalg.solve(generator.T, np.eye(len(states))[0]), strict=True))
    open_states = [state for state in states if state[0] < full]
    accepted = sum(shares[state] for state in open_states)

    followed = [(*state, place) for state in states for place in range(1, state[0] + 1)]
    index = {state: row for row, state in enumerate(followed)}
    moves, start = np.zeros((len(index), len(index))), np.zeros(len(index))
    for (orders, extra, place), row in index.items():
        if orders < full:
            moves[row, index[*arrive(orders, extra), place]] += arrivals
            moves[row, row] -= arrivals
        for finished, rate in enumerate(speeds(orders, extra), 1):
            moves[row, row] -= rate
            if finished != place:
                moves[row, index[*complete(orders, extra), place - (finished < place)]] += rate
    for state in open_states:
        start[index[*arrive(*state), state[0] + 1]] += shares[state] / accepted
    remaining = np.linalg.solve(-moves, np.ones(len(index)))
    mean = start @ remaining
    variance = 2 * start @ np.linalg.solve(-moves, remaining) - mean**2
    if shop.throughput_model == "gamma":
        shape, scale = mean**2 / variance, variance / mean
        late = stats.gamma.sf(lead_time, shape, scale=scale)
        tardiness = mean * stats.gamma.sf(lead_time, shape + 1, scale=scale) - lead_time * late
    else:
        still_in = start @ linalg.expm(moves * lead_time)
        late, tardiness = still_in.sum(), still_in @ remaining

    hires = arrivals * sum(shares[state] * (arrive(*state)[1] - state[1]) for state in open_states)
    costs = [
        sum(share * pay(extra) for (_, extra), share in shares.items()),
        (shop.hiring_cost + shop.firing_cost) * hires,
        shop.lost_sale_cost * arrivals * (1 - accepted),
        shop.wip_cost * arrivals * accepted * mean,
        shop.earliness_cost * arrivals * accepted * (lead_time - mean + tardiness),
        shop.tardiness_cost * arrivals * accepted * tardiness,
    ]
    return [*costs, 1 - accepted, 1 - late, mean, variance**0.5]


def cost(shop, policy):
    return sum(performance(shop, policy)[:6])
