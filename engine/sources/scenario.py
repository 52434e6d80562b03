"""Scenario files, which docs/regions.md describes."""

from collections.abc import Collection
from dataclasses import fields
from pathlib import Path

import config
from engine.errors import InputError
from engine.network.places import Places
from engine.network.regions import Level
from engine.planning.regions.scenario import HIGHEST_FIRST, USUAL_SECONDS, LevelRules, Order, Scenario, Weight
from engine.sources.files import Source
from engine.sources.problems import quoted
from engine.sources.toml_table import TomlTable, read_toml

SHIPPED = Path(config.__file__).with_name("scenarios")
# Stands for all that ship, in the paper's order.
TABLE_1 = "table-1"

_KEYS = (*(field.name for field in fields(Scenario) if field.name != "levels"), *HIGHEST_FIRST)
_LEVEL_KEYS = tuple(field.name for field in fields(LevelRules) if field.name != "level")


def find_scenarios(name: str) -> list[Path]:
    """The file of that name, else the shipped scenario with that stem."""
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.toml"), key=lambda p: ("proposal" in p.stem, p))}
    if Path(name).is_file():
        return [Path(name)]
    if name == TABLE_1:
        return list(shipped.values())
    if path := shipped.get(name.removesuffix(".toml")):
        return [path]
    raise InputError(
        f"There is no scenario file {name}. Give the path of one, or one of those that ship: {', '.join(shipped)}, "
        f"or {TABLE_1} for them all."
    )


def read_scenario(path: Path, places: Places, network_towns: Collection[int] = ()) -> Scenario:
    """Its towns must lie in its state or, if it names none, among `network_towns` where there are any."""
    source = Source(path)
    top = TomlTable(read_toml(source), "", source.problems)
    top.allow_only(_KEYS, _LEVEL_KEYS, "under a level's heading, such as [region]")
    state = (top.text("state") or "").upper() or None
    within = {town.ibge for town in places if town.uf == state} if state else network_towns
    if state and not within:
        states = ", ".join(sorted({town.uf for town in places}))
        top.complain("state", f"There is no state {quoted(state)}. Give one of {states}.")
    towns = _Towns(places, within, state or "the network")
    scenario = Scenario(
        title=top.text("title") or path.stem,
        state=state,
        order=top.choice("order", Order) or Order.TOP_DOWN,
        without_offers=top.choice("without_offers", (Weight.POPULATION, Weight.NONE)),
        time_limit=top.number("time_limit", least=0.1) or USUAL_SECONDS,
        assumptions=tuple(top.texts("assumptions")),
        levels=tuple(_level(level, table, towns) for level in HIGHEST_FIRST if (table := top.table(level))),
    )
    if not scenario.levels:
        raise source.problems.fatal("It describes no level. Add [macro], [region] or [micro], with seats = a number.")
    if scenario.order is Order.MIDDLE_OUT and len(scenario.levels) < len(Level):
        top.complain("order", '"middle-out" needs all three levels. Use "top-down" or "bottom-up".')
    source.problems.raise_if_any()
    return scenario


class _Towns:
    def __init__(self, places: Places, within: Collection[int], name: str) -> None:
        self._places, self._within, self._name = places, within, name

    def listed(self, table: TomlTable, key: str, texts: list[str]) -> dict[int, str]:
        """Each town, with the text that named it."""
        towns: dict[int, str] = {}
        for text in texts:
            try:
                named = self._places.matching(text, self._within)
                # One that lies outside is refused below, in the scenario's own terms.
                town = named[0] if len(named) == 1 else self._places.resolve(text, prefer=self._within)
            except InputError as error:
                table.complain(key, str(error))
                continue
            if self._within and town.ibge not in self._within:
                guesses = " or ".join(map(str, self._places.similar(town.name, self._within, limit=3)))
                remedy = f"Did you mean {guesses}?" if guesses else "Take it out, or change `state`."
                table.complain(key, f"{town} is not in {self._name}. {remedy}")
            elif town.ibge in towns:
                table.complain(key, f"{town} is there twice. Take one out.")
            towns[town.ibge] = text
        return towns


def _level(level: Level, table: TomlTable, towns: _Towns) -> LevelRules:
    table.allow_only(_LEVEL_KEYS, _KEYS, "at the top of the file, before any heading")
    fixed = tuple(towns.listed(table, "fixed", table.texts("fixed")))
    rules = LevelRules(
        level=level,
        seats=table.count("seats") or len(fixed) or None,
        fixed=fixed,
        candidates=tuple(towns.listed(table, "candidates", table.texts("candidates"))),
        largest=table.count("largest"),
        largest_by=table.choice("largest_by", (Weight.POPULATION, Weight.PROCEDURES)) or Weight.POPULATION,
        bar_higher_seats=table.flag("bar_higher_seats"),
        weight=table.choice("weight", Weight) or Weight.NONE,
        capacity=table.count("capacity"),
        balance=table.number("balance", least=1),
        capacities=_capacities(table, towns),
        replaces=table.count("replaces"),
    )
    if len(fixed) > (rules.seats or 0):
        table.complain("fixed", f"It lists {len(fixed)} towns, and `seats` is {rules.seats}. Fix fewer, or raise it.")
    if rules.capacity and rules.balance:
        table.complain("balance", "It sets the same limit as `capacity`. Keep one of them.")
    if "largest_by" in table.values and "largest" not in table.values:
        table.complain("largest_by", "It ranks the towns for `largest`, which is missing. Add it, as in largest = 40.")
    return rules


def _capacities(level: TomlTable, towns: _Towns) -> dict[int, int]:
    table = level.table("capacities")
    if table is None:
        return {}
    named = towns.listed(level, "capacities", list(table.values))
    return {town: people for town, text in named.items() if (people := table.count(text))}
