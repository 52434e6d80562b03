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


def level_terms(rules: LevelRules, territory: Territory, higher_seats: Indices, parent_of: Indices | None) -> Terms:
    assert rules.seats is not None
    fixed = territory.positions(rules.fixed)
    barred = higher_seats if rules.bar_higher_seats else higher_seats[:0]
    if len(clashes := np.intersect1d(fixed, barred)):
        raise InputError(
            f"{territory.towns[clashes[0]].name} is a fixed seat, but it is barred as the seat of a higher level. "
            "Take it out of `fixed`, or drop `bar_higher_seats`."
        )
    candidates = fixed if len(fixed) == rules.seats else _candidates(rules, territory, barred, parent_of)
    if len(candidates) < rules.seats:
        why = ", once the higher seats are barred" if len(barred) else ""
        raise InputError(
            f"Only {len(candidates):,} of the {len(territory.towns):,} towns can be a seat{why}, and the level needs "
            f"{rules.seats:,}. Ask for fewer seats, or allow more candidates."
        )
    capacities = _capacities(rules, rules.seats, territory)
    terms = Terms(rules.seats, fixed, candidates, _weights(rules.weight, territory), capacities)
    _refuse_a_town_too_large(terms, territory)
    return terms


def _candidates(rules: LevelRules, territory: Territory, barred: Indices, parent_of: Indices | None) -> Indices:
    named = territory.positions((*rules.fixed, *rules.candidates))
    if rules.largest is None:
        return np.setdiff1d(named if rules.candidates else np.arange(len(territory.towns)), barred)
    ranking = np.lexsort((-territory.people, -_weights(rules.largest_by, territory)))
    candidates = np.setdiff1d(np.union1d(named, ranking[: rules.largest]), barred)
    if parent_of is None:
        return candidates
    # A parent region with none of the largest towns still needs a seat, and puts up its own largest.
    others = ranking[~np.isin(ranking, barred) & ~np.isin(parent_of[ranking], parent_of[candidates])]
    return np.union1d(candidates, others[np.unique(parent_of[others], return_index=True)[1]])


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
