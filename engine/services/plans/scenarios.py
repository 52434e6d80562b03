"""Running scenario files."""

from collections.abc import Sequence
from dataclasses import replace

from engine.errors import InputError
from engine.planning.regions.carrying import carry
from engine.planning.regions.division import Division
from engine.planning.regions.drawing import divide
from engine.planning.regions.steps import Progress
from engine.planning.regions.territory import Territory
from engine.services.plans.territories import Territories
from engine.sources.scenario import find_scenarios, read_scenario


def run_scenarios(
    territories: Territories, names: Sequence[str], uf: str | None, time_limit: float | None, progress: Progress
) -> tuple[Territory, list[Division]]:
    """All on one territory, so that they can be compared. Every file is checked before any is solved."""
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"A time limit of {time_limit:g} seconds leaves no time. Give more than zero.")
    uf = None if uf is None else uf.strip().upper()
    within = territories.network_towns if uf is None else territories.towns_of(uf)
    scenarios = [read_scenario(path, territories.places, within) for name in names for path in find_scenarios(name)]
    states = {uf or scenario.state for scenario in scenarios}
    if len(states) > 1:
        named = ", ".join(sorted(state or "the network" for state in states))
        raise InputError(f"These scenarios divide different places ({named}). Run them apart, or give --uf.")
    territory = territories.territory(states.pop())
    divisions = []
    for scenario in scenarios:
        if uf and scenario.state not in (None, uf):
            scenario = carry(scenario, len(territories.towns_of(scenario.state)), uf, territory)
        progress(scenario.title)
        divisions.append(divide(replace(scenario, time_limit=time_limit or scenario.time_limit), territory, progress))
    return territory, divisions
