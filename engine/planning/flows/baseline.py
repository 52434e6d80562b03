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

    Everyone goes to the nearest listed centre if it can absorb them; otherwise 70% go there and the rest
    are split evenly among the others. The thesis gives no order: here origins with no choice come first,
    then the others from the closest to the farthest.
    """
    flows = np.zeros(km.shape, dtype=np.int64)
    if not listed.any():
        return flows
    distance = np.where(listed, km, np.inf)
    choices = np.isfinite(distance).sum(axis=1)
    room = capacity.copy()
    for origin in np.lexsort((distance.min(axis=1), choices > 1)):
        if not choices[origin]:
            continue
        centres = np.argsort(distance[origin], kind="stable")[: choices[origin]]
        if len(centres) == 1 or demand[origin] <= room[centres[0]]:
            flows[origin, centres[0]] = demand[origin]
        else:
            shares = np.full(len(centres), (1 - NEAREST_SHARE) / (len(centres) - 1))
            shares[0] = NEAREST_SHARE
            flows[origin, centres] = apportion(int(demand[origin]), shares)
        room -= flows[origin]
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
