"""Drawing a scenario's levels in its order, and measuring them against today's."""

import time
from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.network.regions import Level
from engine.planning.regions.current import current_seats, measure_current, seat_of_each_town
from engine.planning.regions.division import DividedLevel, Division, Move
from engine.planning.regions.scenario import LevelRules, Order, Scenario, Weight
from engine.planning.regions.steps import Drawn, Progress, join, split
from engine.planning.regions.terms import Terms, level_terms
from engine.planning.regions.territory import Floats, Indices, Territory


def divide(scenario: Scenario, territory: Territory, progress: Progress | None = None) -> Division:
    """Each level is optimal given those drawn before it, or else the best found in its part of the time."""
    deadline = time.monotonic() + scenario.time_limit
    scenario = _with_known_weights(_with_counts(scenario, territory), territory)
    _check_nesting(scenario)
    levels, first = _with_fixed_seats_handed_down(scenario), scenario.first
    drawn: dict[int, Drawn] = {}
    measured: dict[int, DividedLevel] = {}
    # Upwards before downwards, so that a lower level knows every seat that it may have to bar.
    for position in (*range(first, -1, -1), *range(first + 1, len(levels))):
        rules, now = levels[position], time.monotonic()
        until = now + (deadline - now) / (len(levels) - len(drawn))
        report = _reporter(progress, rules.level)
        report(f"choosing {rules.seats} seats for {len(territory.towns):,} towns")
        higher = np.unique([drawn[above].seat_of for above in drawn if above < position]).astype(np.intp)
        nested = position > first and scenario.order is not Order.INDEPENDENT
        parent_of = drawn[position - 1].seat_of if nested else None
        try:
            terms = level_terms(rules, territory, higher, parent_of)
            if position < first:
                drawn[position] = join(territory, terms, drawn[position + 1].seat_of, until, report)
            else:
                drawn[position] = split(territory, terms, parent_of, until, report)
        except InputError as error:
            raise InputError(f"{scenario.title}, level {rules.level}: {error}") from None
        measured[position] = _checked(territory, rules, terms, drawn[position])
    return Division(
        title=scenario.title,
        order=scenario.order,
        levels=tuple(measured[position] for position in sorted(measured)),
        distances_estimated=territory.km_estimated,
        contiguity_estimated=territory.borders.estimated,
        assumptions=scenario.assumptions,
    )


def _reporter(progress: Progress | None, level: Level) -> Progress:
    return (lambda line: progress(f"{level}: {line}")) if progress else lambda _line: None


def _with_counts(scenario: Scenario, territory: Territory) -> Scenario:
    levels = []
    for rules in scenario.levels:
        seats = len(current_seats(territory, rules.level)) if rules.seats is None else rules.seats
        if not seats:
            raise InputError(
                f"{scenario.title} gives no number of {rules.level} seats, and today's division of {territory.name} "
                "has no such level. Give `seats`, or run `encaminha import regions`."
            )
        levels.append(replace(rules, seats=seats))
    return replace(scenario, levels=tuple(levels))


def _with_known_weights(scenario: Scenario, territory: Territory) -> Scenario:
    if territory.offered.any() or all(Weight.PROCEDURES not in (r.weight, r.largest_by) for r in scenario.levels):
        return scenario
    stand_in = scenario.without_offers
    if stand_in is None:
        raise InputError(
            f"{scenario.title} goes by procedures offered, and no town of {territory.name} is known to offer any. "
            'Run `encaminha import offers FILE`, or add without_offers = "population" to the scenario.'
        )
    levels = (replace(r, weight=stand_in) if r.weight is Weight.PROCEDURES else r for r in scenario.levels)
    # Towns that offer equally few are ranked by population anyway.
    note = f'No offers are known in {territory.name}, so "{stand_in}" stands in for procedures offered.'
    return replace(scenario, levels=tuple(levels), assumptions=(*scenario.assumptions, note))


def _check_nesting(scenario: Scenario) -> None:
    if scenario.order is Order.INDEPENDENT:
        return
    for position, (above, below) in enumerate(pairwise(scenario.levels), 1):
        if (above.seats or 0) > (below.seats or 0):
            raise InputError(
                f"{scenario.title}: {above.seats} regions at level {above.level} can't be made of {below.seats} at "
                f"level {below.level}. Give the lower level at least as many seats."
            )
        if below.bar_higher_seats and position <= scenario.first:
            raise InputError(
                f'{scenario.title}: with order = "{scenario.order}", {above.level} seats are chosen among the '
                f"{below.level} seats, so they can't be barred there. Drop `bar_higher_seats`, or change the order."
            )


def _with_fixed_seats_handed_down(scenario: Scenario) -> list[LevelRules]:
    """A level that joins regions chooses among their seats, so its fixed seats must be theirs too."""
    levels = list(scenario.levels)
    for position in range(1, scenario.first + 1):
        above, below = levels[position - 1], levels[position]
        fixed = tuple(dict.fromkeys((*below.fixed, *above.fixed)))
        if len(fixed) > (below.seats or 0):
            raise InputError(
                f'{scenario.title}: with order = "{scenario.order}", fixed {above.level} seats are {below.level} seats '
                f"too. That makes {len(fixed)}, and {below.seats} are asked for. Fix fewer, or ask for more."
            )
        levels[position] = replace(below, fixed=fixed)
    return levels


def _checked(territory: Territory, rules: LevelRules, terms: Terms, drawn: Drawn) -> DividedLevel:
    seats = np.unique(drawn.seat_of)
    if len(seats) != terms.seats or (drawn.seat_of[seats] != seats).any() or not np.isin(terms.fixed, seats).all():
        raise RuntimeError(f"The {rules.level} seats break the scenario's rules.")
    level = measure(territory, rules.level, rules.weight, terms.weights, drawn.seat_of)
    bound = level.objective if drawn.proved else min(drawn.bound, level.objective)
    return replace(level, bound=bound, proved=drawn.proved)


def measure(territory: Territory, level: Level, weight: Weight, weights: Floats, seat_of: Indices) -> DividedLevel:
    """A level beside today's, with nothing proved about it."""
    codes, seats, today = territory.codes, np.unique(seat_of), seat_of_each_town(territory, level)
    km = territory.km[np.arange(len(codes)), seat_of]
    cut_off = {}
    for seat in seats:
        members = np.flatnonzero(seat_of == seat)
        pieces = territory.borders.pieces(members)
        if pieces.any():
            cut_off[codes[seat]] = tuple(codes[town] for town in members[pieces != pieces[members == seat]])
    return DividedLevel(
        level=level,
        seat_of={town: codes[seat] for town, seat in zip(codes, seat_of, strict=True)},
        total_km=round(float(km.sum()), 3),
        mean_km=round(territory.per_resident(km), 3),
        weight=weight,
        objective=float(km @ weights),
        bound=0.0,
        proved=False,
        non_contiguous=cut_off,
        current=measure_current(territory, level),
        moves=tuple(
            Move(codes[town], codes[today[town]], round(territory.km[town, today[town]], 1), round(km[town], 1))
            for town in np.flatnonzero((today >= 0) & (today != seat_of))
        ),
    )
