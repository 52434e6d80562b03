"""Where patients go today, when the data says it only in part."""

import numpy as np

from engine.planning.flows.problem import Counts, Floats, Mask

NEAREST_SHARE = 0.7


def apportion(total: int, weights: Floats | Counts) -> Counts:
    """Whole shares of a total in proportion to the weights, by largest remainder."""
    exact = weights * (total / weights.sum())
    shares: Counts = np.floor(exact).astype(np.int64)
    shares[np.argsort(shares - exact, kind="stable")[: total - shares.sum()]] += 1
    return shares


def from_observed(demand: Counts, observed: Counts) -> Counts:
    """Each origin's demand, split as its patients were seen to split. Origins never seen get nothing."""
    flows = observed.copy()
    seen = observed.sum(axis=1)
    for origin in np.flatnonzero((seen != demand) & (seen > 0)):
        flows[origin] = apportion(int(demand[origin]), observed[origin])
    return flows


def from_references(demand: Counts, capacity: Counts, km: Floats, listed: Mask) -> Counts:
    """The agreed references, by the rule of Coelho (2016, section 4.3.1).

    Everyone goes to the nearest listed centre if it can absorb all who have it as their nearest. Otherwise
    70% go there, and the rest are split evenly among the origin's other listed centres.
    """
    flows = np.zeros(km.shape, dtype=np.int64)
    listed = listed & np.isfinite(km)
    origins = np.flatnonzero(listed.any(axis=1))
    if not len(origins):
        return flows
    nearest = np.where(listed, km, np.inf)[origins].argmin(axis=1)
    flows[origins, nearest] = demand[origins]
    overflowing = flows.sum(axis=0) > capacity
    for origin, centre in zip(origins, nearest, strict=True):
        if overflowing[centre] and (others := listed[origin].sum() - 1):
            shares = listed[origin] * (1 - NEAREST_SHARE) / others
            shares[centre] = NEAREST_SHARE
            flows[origin] = apportion(int(demand[origin]), shares)
    return flows


def from_option_lists(demand: Counts, capacity: Counts, km: Floats, tiers: Counts) -> Counts:
    """Every origin asks its first option, then its second; a centre short of room shares what it has."""
    flows = np.zeros(km.shape, dtype=np.int64)
    waiting, room = demand.copy(), np.maximum(capacity, 0)
    reachable = np.isfinite(km)
    place = np.where(reachable, tiers * (km.max(where=reachable, initial=0) + 1) + km, np.inf)
    while True:
        open_places = np.where(room > 0, place, np.inf)
        asking = np.flatnonzero((waiting > 0) & np.isfinite(open_places).any(axis=1))
        if not len(asking):
            return flows
        asked = open_places[asking].argmin(axis=1)
        for centre in np.unique(asked):
            origins = asking[asked == centre]
            taken = apportion(int(min(room[centre], waiting[origins].sum())), waiting[origins])
            flows[origins, centre] += taken
            waiting[origins] -= taken
            room[centre] -= taken.sum()
