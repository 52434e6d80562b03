"""A level's rules as arrays over the territory's towns, and the reasons in numbers why they can't be met."""

import math
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.planning.regions.scenario import LevelRules, Weight
from engine.planning.regions.territory import Floats, Indices, Territory


@dataclass(frozen=True, eq=False)
class Terms:
    """Towns are positions in the territory."""

    seats: int
    fixed: Indices
    # The fixed seats are among them.
    candidates: Indices
    weights: Floats
    # The most people in each town's region, were it a seat. None where there is no limit at all.
    capacities: Floats | None


def level_terms(rules: LevelRules, territory: Territory, higher_seats: Indices) -> Terms:
    assert rules.seats is not None
    fixed = territory.positions(rules.fixed)
    candidates = territory.positions(rules.candidates)
    if rules.largest is not None:
        ranking = np.lexsort((-territory.people, -_weights(rules.largest_by, territory)))
        candidates = np.union1d(candidates, ranking[: rules.largest])
    elif not rules.candidates:
        candidates = np.arange(len(territory.towns))
    if rules.bar_higher_seats:
        for town in np.intersect1d(fixed, higher_seats)[:1]:
            raise InputError(
                f"{territory.towns[town].name} is a fixed seat, but it is barred as the seat of a higher level. "
                "Take it out of `fixed`, or drop `bar_higher_seats`."
            )
        candidates = np.setdiff1d(candidates, higher_seats)
    candidates = fixed if len(fixed) == rules.seats else np.union1d(candidates, fixed)
    if len(candidates) < rules.seats:
        barred = ", once the higher seats are barred" if rules.bar_higher_seats and len(higher_seats) else ""
        raise InputError(
            f"{rules.seats:,} seats are asked for, and only {len(candidates):,} of the {len(territory.towns):,} towns "
            f"can be one{barred}. Ask for fewer seats, or allow more candidates."
        )
    capacities = _capacities(rules, rules.seats, territory)
    terms = Terms(rules.seats, fixed, candidates, _weights(rules.weight, territory), capacities)
    _refuse_a_town_too_large(terms, territory)
    return terms


def _weights(weight: Weight, territory: Territory) -> Floats:
    """Never zero, or the seats of towns that weigh nothing would be left to chance."""
    if weight is Weight.NONE:
        return np.ones(len(territory.towns))
    return np.maximum(territory.people if weight is Weight.POPULATION else territory.offered, 1)


def _capacities(rules: LevelRules, seats: int, territory: Territory) -> Floats | None:
    everybody = float(territory.people.sum())
    usual = math.ceil(rules.balance * everybody / seats) if rules.balance else rules.capacity
    if usual is None and not rules.capacities:
        return None
    return np.array([rules.capacities.get(town, usual or everybody) for town in territory.codes], dtype=np.float64)


def _refuse_a_town_too_large(terms: Terms, territory: Territory) -> None:
    if terms.capacities is None:
        return
    largest, room = territory.towns[territory.people.argmax()], terms.capacities[terms.candidates].max()
    if largest.population > room:
        everybody = territory.people.sum()
        even = everybody / terms.seats
        raise InputError(
            f"{largest.name} alone has {largest.population:,} people, and a region may hold {room:,.0f}. An even share "
            f"of {territory.name}'s {everybody:,.0f} people in {terms.seats} regions is {even:,.0f}. Raise `capacity` "
            f"to {largest.population:,} or `balance` to {math.ceil(100 * largest.population / even) / 100:g}, "
            f"or give {largest.name} its own figure in `capacities`."
        )
