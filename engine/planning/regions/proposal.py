"""A division that a committee could agree on, as the monthly job and the console propose it.

Seats give the care of their level, regions are contiguous and of bounded size, and a town keeps its seat unless
changing saves enough to matter. Within those rules, residents travel least. Levels are drawn from the lowest up,
because sharing seats from the top starves a crowded region.
"""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from engine.errors import InputError, Phrase
from engine.network.regions import Level
from engine.planning.regions.current import seat_of_each_town
from engine.planning.regions.division import DividedLevel, Division, Rules
from engine.planning.regions.drawing import measure
from engine.planning.regions.eligibility import eligibility
from engine.planning.regions.partition import Sizes, Units, partition
from engine.planning.regions.scenario import HIGHEST_FIRST, Order, Weight
from engine.planning.regions.territory import Floats, Indices, Territory

SECONDS = 60.0
# What each resident must save, one way, for a town to change its seat.
CHANGE_KM = {Level.MICRO: 5, Level.REGION: 15, Level.MACRO: 30}
# A seat that lacks its level's care counts as this much farther, for the residents of an average region.
_UNEQUIPPED_KM = 50
_NAMES = {
    Level.MICRO: Phrase("Micro-regions"),
    Level.REGION: Phrase("Health regions"),
    Level.MACRO: Phrase("Macro-regions"),
}


@dataclass(frozen=True)
class DivisionRequest:
    """Towns are IBGE codes. A level with no number of seats stays as it is."""

    seats: Mapping[Level, int]
    fixed: Mapping[Level, tuple[int, ...]] = field(default_factory=dict)
    # These are a seat at no level.
    barred: tuple[int, ...] = ()
    # By default a region has from a third of the average number of towns to twice it, or to today's largest.
    fewest_towns: Mapping[Level, int] = field(default_factory=dict)
    most_towns: Mapping[Level, int] = field(default_factory=dict)
    most_people: Mapping[Level, int] = field(default_factory=dict)


def propose(
    request: DivisionRequest, territory: Territory, advance: Callable[[float], None] = lambda _share: None
) -> Division:
    """Levels nest where their numbers allow it. `advance` hears what share of the work is done."""
    levels = [level for level in Level if level in request.seats]
    counts = [request.seats[level] for level in levels]
    nested = counts == sorted(counts, reverse=True)
    deadline, every_town = time.monotonic() + SECONDS, np.arange(len(territory.towns))
    drawn: list[DividedLevel] = []
    unit_seat = every_town
    for done, level in enumerate(levels):
        advance(done / len(levels))
        # A higher level chooses among the seats of this one, so its fixed seats are fixed here too.
        fixed = [town for above in levels[done : None if nested else done + 1] for town in request.fixed.get(above, ())]
        seconds = (deadline - time.monotonic()) / math.sqrt(len(levels) - done)
        try:
            seat_of, rules = _draw(request, territory, level, unit_seat, fixed, seconds)
        except InputError as error:
            raise InputError(Phrase("{level}: {reason}", level=_NAMES[level], reason=error)) from None
        drawn.insert(0, replace(measure(territory, level, Weight.POPULATION, territory.people, seat_of), rules=rules))
        unit_seat = seat_of if nested else every_town
    seats = ", ".join(f"{request.seats[level]} {level}" for level in HIGHEST_FIRST if level in levels)
    return Division(
        title=f"{seats} seats, by population",
        order=Order.BOTTOM_UP if nested else Order.INDEPENDENT,
        levels=tuple(drawn),
        distances_estimated=territory.km_estimated,
        contiguity_estimated=territory.borders.estimated,
    )


def _draw(
    request: DivisionRequest,
    territory: Territory,
    level: Level,
    unit_seat: Indices,
    fixed_towns: list[int],
    seconds: float,
) -> tuple[Indices, Rules]:
    """Each town's seat. Towns that share a `unit_seat` go together, and only those seats can be chosen."""
    deadline, seats = time.monotonic() + seconds, request.seats[level]
    heads, unit_of = np.unique(unit_seat, return_inverse=True)
    fixed, barred = territory.positions(fixed_towns), territory.positions(request.barred)
    _check_seats(request, territory, seats, fixed_towns, len(np.setdiff1d(heads, barred)))
    today = seat_of_each_town(territory, level)
    eligible = eligibility(territory, level, seats, np.setdiff1d(heads, barred), np.unique(today[today >= 0]))
    units = Units(
        towns=np.bincount(unit_of).astype(float),
        people=np.bincount(unit_of, territory.people).astype(float),
        links=territory.borders.links(unit_of, territory.km[np.ix_(heads, heads)]),
        seat_today=np.where(np.isin(today[heads], heads), unit_of[today[heads]], -1),
    )
    usual, asked = _sizes(request, territory, level, today)
    able = np.union1d(eligible.able, fixed)
    with_reserves = np.union1d(able, eligible.reserves)
    with_some_care = np.union1d(able, eligible.reserves[territory.care_of(level)[eligible.reserves] > 0])
    # With offers on record in too few towns, as when a network covers one service, they can't unseat today's seats.
    preferred = able if len(with_some_care) >= seats else np.union1d(able, today)
    # The defaults give way, one at a time, where the map leaves no answer. What was asked for never does.
    attempts = [(able, usual), (with_some_care, usual), (with_reserves, usual), (with_reserves, asked)]
    for position, (candidates, sizes) in enumerate(attempts):
        if len(candidates) < seats:
            continue
        costs = np.zeros((len(heads), len(candidates)))
        np.add.at(costs, unit_of, _costs(territory, level, candidates, today))
        unequipped = np.flatnonzero(~np.isin(candidates, preferred))
        costs[unit_of[candidates[unequipped]], unequipped] += _UNEQUIPPED_KM * territory.people.sum() / seats
        left = (deadline - time.monotonic()) / (1 if position == len(attempts) - 1 else 1.5)
        found = partition(units, unit_of[candidates], costs, seats, unit_of[fixed], sizes, left)
        if found is not None:
            seat_of = heads[found[unit_of]]
            lacking = tuple(territory.codes[seat] for seat in np.setdiff1d(seat_of, eligible.able))
            named = request.fixed.get(level, ())
            former = np.setdiff1d(today[today >= 0], seat_of)
            unseated = tuple(territory.codes[seat] for seat in former[territory.care_of(level)[former] == 0])
            rules = Rules(*sizes, CHANGE_KM[level], eligible.least_procedures, lacking, named, request.barred, unseated)
            return seat_of, rules
    raise InputError(
        Phrase(
            "No division into {seats:,} contiguous regions of these sizes was found. Widen the sizes, or fix or bar "
            "fewer seats.",
            seats=seats,
        )
    )


def _costs(territory: Territory, level: Level, candidates: Indices, today: Indices) -> Floats:
    changes = (today[:, None] != candidates) & (today[:, None] >= 0)
    km: Floats = territory.km[:, candidates] + CHANGE_KM[level] * changes
    return km * np.maximum(territory.people, 1)[:, None]


def _check_seats(request: DivisionRequest, territory: Territory, seats: int, fixed: list[int], possible: int) -> None:
    for ibge in fixed:
        if ibge not in territory.position:
            raise InputError(
                Phrase("{town} lies outside the regions, so it can't be a seat.", town=territory.places[ibge])
            )
        if ibge in request.barred:
            raise InputError(Phrase("{town} is both fixed and barred. Choose one.", town=territory.places[ibge].name))
    if len(set(fixed)) > seats:
        raise InputError(
            Phrase(
                "{fixed:,} seats are fixed, counting those of higher levels, and only {seats:,} are asked for.",
                fixed=len(set(fixed)),
                seats=seats,
            )
        )
    if possible < seats:
        raise InputError(
            Phrase("{seats:,} seats are asked for, and only {towns:,} towns can be one.", seats=seats, towns=possible)
        )


def _sizes(request: DivisionRequest, territory: Territory, level: Level, today: Indices) -> tuple[Sizes, Sizes]:
    """With the defaults, and with only what was asked for."""
    seats, towns = request.seats[level], len(territory.towns)
    asked = Sizes(
        request.fewest_towns.get(level, 1), request.most_towns.get(level, towns), request.most_people.get(level)
    )
    if not asked.fewest_towns * seats <= towns <= asked.most_towns * seats:
        raise InputError(
            Phrase(
                "{towns:,} municipalities in {seats:,} regions are {average:,.1f} on average, which is outside the "
                "sizes asked for.",
                towns=towns,
                seats=seats,
                average=towns / seats,
            )
        )
    largest = max(territory.towns, key=lambda town: town.population)
    needed = max(largest.population, math.ceil(territory.people.sum() / seats))
    if asked.most_people and asked.most_people < needed:
        raise InputError(
            Phrase(
                "Some region must hold at least {needed:,} people, as {town} alone has {population:,} and an even "
                "share is {even:,.0f}. Raise the most people in a region.",
                needed=needed,
                town=largest.name,
                population=largest.population,
                even=territory.people.sum() / seats,
            )
        )
    sizes_today = np.unique(today[today >= 0], return_counts=True)[1]
    largest_today = int(sizes_today.max()) if len(sizes_today) == seats else 0
    usual = asked._replace(
        fewest_towns=request.fewest_towns.get(level, math.ceil(towns / seats / 3)),
        most_towns=request.most_towns.get(level, min(max(math.ceil(2 * towns / seats), largest_today), towns)),
    )
    return usual, asked
