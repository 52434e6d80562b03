"""Made-up territories, and scenario files, for the tests of divisions."""

import numpy as np

from engine.network.places import Municipality, Places
from engine.network.regions import Hierarchy
from engine.planning.regions.contiguity import find_borders
from engine.planning.regions.drawing import divide
from engine.planning.regions.scenario import Scenario
from engine.planning.regions.territory import Territory


def territory(km, people=None, offered=None, today=()):
    """Town n is called "Town n". On the map they are squares in a row, whatever the distances."""
    count = len(km)
    people = [1000] * count if people is None else people
    towns = tuple(Municipality(n, f"Town {n}", "PR", -25, -50 + n, int(people[n])) for n in range(count))
    squares = {n: np.array([(n + x, y) for x in (0, 1) for y in (0, 1)], dtype=float) for n in range(count)}
    offers = np.zeros(count) if offered is None else np.array(offered, dtype=float)
    borders = find_borders(towns, squares, np.array(km, dtype=float))
    return Territory("PR", towns, np.array(km, dtype=float), False, offers, borders, Hierarchy(today), Places(towns))


def along_a_road(*kilometres, **facts):
    return territory(np.abs(np.subtract.outer(kilometres, kilometres)), **facts)


def scattered(seed, count=12):
    """Distances differ by direction."""
    chance = np.random.default_rng(seed)
    points = chance.uniform(0, 300, (count, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2) * chance.uniform(1, 1.5, (count, count))
    return territory(km, chance.integers(1000, 50_000, count), chance.integers(0, 40, count))


def draw(land, *levels, **options):
    return divide(Scenario("Trial", levels, **options), land).levels


def scenario_file(folder, text):
    path = folder / "scenario.toml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path
