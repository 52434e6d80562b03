"""The graph of highways that ships, and the distances that a deployment's settings ask for."""

from functools import cache, lru_cache
from importlib.resources import files
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from config.settings import Settings
from engine.network.distances import RoadSource
from engine.network.places import Places

if TYPE_CHECKING:
    from engine.network.roads import Roads


@cache
def shipped_highways() -> NDArray[np.float64]:
    """A row of (lat, lon, lat, lon, km) for each stretch. © OpenStreetMap contributors, under the ODbL."""
    with (files("config") / "data" / "highways.csv").open(encoding="utf-8") as file:
        return np.loadtxt(file, delimiter=",", skiprows=1)


def road_source(settings: Settings) -> RoadSource | None:
    return _roads_between if settings.distance_estimate == "roads" else None


def _roads_between(places: Places) -> "Roads":
    return _roads(tuple((town.ibge, town.lat, town.lon) for town in places))


# The paths already found outlive a reload of the network, unless a town has moved.
@lru_cache(maxsize=2)
def _roads(seats: tuple[tuple[int, float, float], ...]) -> "Roads":
    from engine.network.roads import Roads

    return Roads([ibge for ibge, _, _ in seats], np.array(seats)[:, 1:], shipped_highways())
