"""Seeded p-median cases, and their answers by trying everything."""

from itertools import combinations, product

import numpy as np


def random_case(seed, most=13):
    """Rectangular, asymmetric, tied, weightless, forbidden and fixed, each in some of the seeds."""
    chance = np.random.default_rng(seed)
    clients, candidates = chance.integers(1, 3 * most), chance.integers(1, most + 1)
    shape = (clients, candidates)
    if seed % 4 == 0:
        distances = chance.uniform(0, 100, shape)
    elif seed % 4 == 1:
        distances = chance.integers(0, 6, shape).astype(float)
    elif seed % 4 == 2:
        distances = 0.1 * chance.integers(10, 14, shape)
    else:
        distances = between(chance.uniform(0, 500, (max(shape), 2)))[:clients, :candidates]
    if seed % 5 == 0:
        distances[chance.random(shape) < 0.3] = np.inf
    weights = [None, chance.integers(0, 4, clients), 10 ** chance.uniform(-3, 6, clients)][seed % 3]
    p = int(chance.integers(1, candidates // 2 + 2)) if candidates > 1 else 1
    fixed = chance.permutation(candidates)[: chance.integers(0, p + 1) * (seed % 7 < 2)].tolist()
    return {"distances": distances, "p": p, "weights": weights, "fixed": fixed}


def between(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def choices(candidates, p, fixed):
    return (list(seats) for seats in combinations(range(candidates), p) if set(fixed) <= set(seats))


def weighed(distances, weights):
    allowed = np.isfinite(distances)
    scale = 1 if weights is None else np.asarray(weights)[:, None]
    return np.where(allowed, np.where(allowed, distances, 0) * scale, np.inf)


def brute_force(distances, p, weights=None, fixed=()):
    costs = weighed(distances, weights)
    return min(costs[:, seats].min(axis=1).sum() for seats in choices(costs.shape[1], p, fixed))


def brute_force_capacitated(distances, p, demands, capacities, weights=None, fixed=(), homes=None):
    costs = weighed(distances, weights)
    places = np.array(list(product(range(p), repeat=len(costs))))
    loads = np.stack([(places == place) @ demands for place in range(p)], axis=1)
    best = np.inf
    for seats in choices(costs.shape[1], p, fixed):
        valid = (loads <= capacities[seats] + 1e-9).all(axis=1)
        if homes is not None:
            valid &= (places[:, homes[seats]] == np.arange(p)).all(axis=1)
        totals = costs[:, seats][np.arange(len(costs)), places[valid]].sum(axis=1)
        best = min(best, totals.min(initial=np.inf))
    return best
