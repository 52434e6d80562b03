"""Which towns can be a seat. As in Scarpin et al. (2008), a seat is a town that can give the care of its level."""

import math
from typing import NamedTuple

import numpy as np

from engine.network.regions import Level
from engine.planning.regions.territory import Indices, Territory

# Of what the median seat offers today, the share that a new seat must offer.
_SHARE_OF_A_SEATS_CARE = 0.5
_RESERVES_A_SEAT = 2


class Eligibility(NamedTuple):
    # How many different procedures of the level's complexity a new seat must offer. Today's seats need only one.
    least_procedures: int
    able: Indices
    # Today's seats and the best equipped of the others, for when the able towns are too few or badly placed.
    reserves: Indices


def eligibility(territory: Territory, level: Level, seats: int, among: Indices, today: Indices) -> Eligibility:
    """Towns are positions in the territory. `among` are those that may be a seat at all."""
    care = territory.care_of(level)
    best_first = among[np.lexsort((-territory.people[among], -care[among]))]
    usual = care[today if len(today) else best_first[:seats]]
    least = math.ceil(_SHARE_OF_A_SEATS_CARE * np.median(usual[usual > 0])) if usual.any() else 1
    able = among[care[among] >= np.where(np.isin(among, today), 1, least)]
    others = best_first[~np.isin(best_first, able)]
    return Eligibility(least, able, np.union1d(others[: _RESERVES_A_SEAT * seats], np.intersect1d(others, today)))
