"""Carrying a scenario to a state that it was not written for."""

from dataclasses import replace

from engine.planning.regions.current import current_seats
from engine.planning.regions.scenario import LevelRules, Order, Scenario
from engine.planning.regions.territory import Territory


def carry(scenario: Scenario, towns_at_home: int, state: str, territory: Territory) -> Scenario:
    """The same method, with its counts in proportion and today's seats in place of the towns that it fixes."""
    levels: list[LevelRules] = []
    for rules in scenario.levels:
        above = [level.seats or 0 for level in levels]
        fewest = 1 if scenario.order is Order.INDEPENDENT else max([1, *above])
        barred = sum(above) if rules.bar_higher_seats else 0
        levels.append(_carry_level(rules, territory, towns_at_home, fewest, barred))
    note = (
        f"Carried from {scenario.state} to {state}. Counts are in proportion to today's regions, or else to the towns. "
        "Today's seats, the most populous first, replace the fixed ones where today's division has the level, and "
        "other named towns are dropped."
    )
    return replace(scenario, state=state, levels=tuple(levels), assumptions=(note,))


def _carry_level(rules: LevelRules, territory: Territory, towns_at_home: int, fewest: int, barred: int) -> LevelRules:
    today = current_seats(territory, rules.level)
    scale = len(today) / rules.replaces if today and rules.replaces else len(territory.towns) / towns_at_home
    if rules.seats is None:
        return replace(rules, fixed=(), candidates=(), capacities={})
    seats = min(max(round(rules.seats * scale), fewest), len(territory.towns))
    by_size = sorted(set(today.values()), key=lambda seat: (-territory.places[seat].population, seat))
    return replace(
        rules,
        seats=seats,
        fixed=tuple(by_size[: round(len(rules.fixed) * seats / rules.seats)]),
        candidates=(),
        largest=rules.largest and max(round(rules.largest * seats / rules.seats), seats + barred),
        capacities={},
    )
