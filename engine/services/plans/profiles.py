"""The towns, people and services of each region of a division, by the offers as they stand."""

from collections import Counter, defaultdict
from typing import NamedTuple

from engine.network.text import natural_key
from engine.planning.regions.division import DividedLevel
from engine.runtime.deployment import Work
from engine.services.plans.territories import offers_of_level


class Profile(NamedTuple):
    seat: int
    # In alphabetical order.
    towns: list[int]
    people: int
    # Places with any offer.
    facilities: int
    # Different procedures of the level's complexity or above, in the region and in its seat.
    procedures: int
    seat_procedures: int


def profiles(work: Work, level: DividedLevel) -> list[Profile]:
    """In the alphabetical order of their seats."""
    places, facilities = work.network.places, Counter(place.ibge for place in work.network.destinations)
    offered: dict[int, set[str]] = defaultdict(set)
    for town, code in offers_of_level(work, level.level):
        offered[town].add(code)
    found = [
        Profile(
            seat=seat,
            towns=sorted(towns, key=lambda town: natural_key(places[town].name)),
            people=sum(places[town].population for town in towns),
            facilities=sum(facilities[town] for town in towns),
            procedures=len({code for town in towns for code in offered[town]}),
            seat_procedures=len(offered[seat]),
        )
        for seat, towns in level.regions.items()
    ]
    return sorted(found, key=lambda profile: natural_key(places[profile.seat].name))
