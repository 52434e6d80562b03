"""A quick plan that keeps every limit, so that a search stopped early still has an answer."""

import time
from dataclasses import replace

import numpy as np

from engine.planning.flows.problem import Counts, Limits, Problem
from engine.planning.flows.transport import marginal_metres, solve_transport


def feasible_flows(problem: Problem, limits: Limits, deadline: float) -> Counts:
    """Start from the plain optimum, and close the smallest centres until those left keep the limits."""
    minimum, capacity = limits.minimum_volume or 0, problem.capacity
    while True:
        current = replace(problem, capacity=capacity)
        flows = solve_transport(current).flows
        if limits.one_centre_per_origin:
            flows = _one_centre_each(current, flows)
        if limits.mean_trip_km is not None:
            flows = _within_mean_trip(current, limits, flows)
        loads = flows.sum(axis=0)
        small = np.flatnonzero((loads > 0) & (loads < minimum))
        if not len(small):
            return flows
        # Closing a few may lift the others over the minimum, so only haste closes them all at once.
        closing = len(small) if time.monotonic() > deadline else 1 + len(small) // 8
        capacity = capacity.copy()
        capacity[small[np.argsort(loads[small], kind="stable")[:closing]]] = 0


def _one_centre_each(problem: Problem, optimum: Counts) -> Counts:
    """The largest origins choose first, at prices that keep them off the slots that others need more."""
    _, prices = marginal_metres(problem, optimum)
    priced = np.where(problem.reachable, problem.metres + prices - (optimum > 0) / 2, np.inf)
    flows, room = np.zeros_like(optimum), problem.capacity.copy()
    for origin in np.argsort(-problem.demand, kind="stable"):
        fits = np.minimum(room, problem.demand[origin]) * problem.reachable[origin]
        centre = np.lexsort((priced[origin], -fits))[0]
        flows[origin, centre] = fits[centre]
        room[centre] -= fits[centre]
    return flows


def _within_mean_trip(problem: Problem, limits: Limits, start: Counts) -> Counts:
    """Each centre gives up its farthest patients, who then go wherever the mean has room for them."""
    flows, excess = start.copy(), limits.metres_over_mean(problem)
    over = (flows * excess).sum(axis=0)
    for centre in np.flatnonzero(over > 0):
        for origin in np.argsort(-excess[:, centre], kind="stable"):
            if over[centre] <= 0:
                break
            leaving = min(flows[origin, centre], -(-over[centre] // excess[origin, centre]))
            flows[origin, centre] -= leaving
            over[centre] -= leaving * excess[origin, centre]

    room, waiting = problem.capacity - flows.sum(axis=0), problem.demand - flows.sum(axis=1)
    arcs = np.argwhere((waiting > 0)[:, None] & (room > 0) & problem.reachable)
    for origin, centre in arcs[np.argsort(excess[arcs[:, 0], arcs[:, 1]], kind="stable")]:
        if limits.one_centre_per_origin and flows[origin].sum() > flows[origin, centre]:
            continue
        joining = min(waiting[origin], room[centre])
        if excess[origin, centre] > 0:
            joining = min(joining, -over[centre] // excess[origin, centre])
        flows[origin, centre] += joining
        waiting[origin] -= joining
        room[centre] -= joining
        over[centre] += joining * excess[origin, centre]
    return flows
