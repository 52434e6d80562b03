"""One-way kilometres: an imported figure, else the shortest path over imported roads, else an estimate.

The estimate follows the highways, or the straight line where there is no road or the deployment prefers it.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.network.globe import great_circle_km
from engine.network.places import Municipality, Places

if TYPE_CHECKING:
    from engine.network.roads import Roads

RoadSource = Callable[[Places], "Roads"]

# Roads are typically this much longer than the straight line.
STRAIGHT_LINE_FACTOR = 1.3
# Municipalities in the Amazon reach this far.
_FURTHEST_FROM_A_SEAT_KM = 400


class Distance(NamedTuple):
    km: float
    estimated: bool


class DistanceTable(NamedTuple):
    """Origins down, destinations across."""

    km: NDArray[np.float64]
    estimated: NDArray[np.bool_]


def nearest_town(places: Places, lat: float, lon: float) -> Municipality | None:
    """The town whose seat is nearest. None for a point that can't be in Brazil."""
    towns = list(places)
    km = great_circle_km(lat, lon, [town.lat for town in towns], [town.lon for town in towns])
    return towns[int(km.argmin())] if km.min() <= _FURTHEST_FROM_A_SEAT_KM else None


class _KnownPairs:
    """Kilometres between some of the towns, NaN where unknown, from rows of (from, to, km)."""

    def __init__(self, rows: ArrayLike) -> None:
        table = np.asarray(rows, dtype=np.float64).reshape(-1, 3)
        towns, ends = np.unique(table[:, :2].astype(np.int64), return_inverse=True)
        start, end = ends.reshape(-1, 2).T
        self._index = {int(town): position for position, town in enumerate(towns)}
        # The spare last row and column stand for every town that has no figure.
        self._km = np.full((len(towns) + 1, len(towns) + 1), np.nan)
        # A pair serves both ways unless the reverse is given.
        self._km[end, start] = table[:, 2]
        self._km[start, end] = table[:, 2]

    def __bool__(self) -> bool:
        return bool(self._index)

    def close_by_shortest_paths(self) -> None:
        from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

        self._km = dijkstra(csgraph_from_dense(self._km, null_value=np.nan), directed=False)
        self._km[np.isinf(self._km)] = np.nan
        self._km[-1, -1] = np.nan

    def table(self, origins: Sequence[int], destinations: Sequence[int]) -> NDArray[np.float64]:
        rows, columns = ([self._index.get(town, -1) for town in towns] for towns in (origins, destinations))
        return self._km[np.ix_(rows, columns)]


class Distances:
    def __init__(
        self,
        places: Places,
        pairs: ArrayLike = (),
        roads: ArrayLike = (),
        estimates: ArrayLike = (),
        *,
        highways: RoadSource | None = None,
    ) -> None:
        """`pairs`, `roads` and imported `estimates` are rows of (from, to, km)."""
        self._places = places
        self._road_source = highways
        by_road = _KnownPairs(roads)
        if by_road:
            by_road.close_by_shortest_paths()
        sources = ((by_road, False), (_KnownPairs(estimates), True), (_KnownPairs(pairs), False))
        self._weakest_first = [(known, estimated) for known, estimated in sources if known]

    def table(self, origins: Sequence[int], destinations: Sequence[int]) -> DistanceTable:
        """A town is zero kilometres from itself."""
        (from_lat, from_lon), (to_lat, to_lon) = self._coordinates(origins), self._coordinates(destinations)
        km = STRAIGHT_LINE_FACTOR * great_circle_km(from_lat[:, None], from_lon[:, None], to_lat, to_lon)
        if self._highways:
            by_highway = self._highways.table(origins, destinations)
            km = np.where(np.isfinite(by_highway), by_highway, km)
        same_town = np.equal.outer(origins, destinations)
        estimated = ~same_town
        for source, is_estimate in self._weakest_first:
            figures = source.table(origins, destinations)
            known = ~np.isnan(figures)
            km[known] = figures[known]
            estimated[known & ~same_town] = is_estimate
        km[same_town] = 0
        return DistanceTable(km, estimated)

    def between(self, origin: int, destination: int) -> Distance:
        km, estimated = self.table([origin], [destination])
        return Distance(float(km[0, 0]), bool(estimated[0, 0]))

    def prepare(self) -> None:
        """Builds the highways' graph now, so that the first patient doesn't wait for it."""
        _ = self._highways

    def has_no_road(self, town: int) -> bool:
        """Estimates follow the highways, but none reaches this town, so its own are by the straight line."""
        return self._highways is not None and not self._highways.reaches(town)

    @cached_property
    def _highways(self) -> "Roads | None":
        """Built at the first distance, which most commands never ask for."""
        return self._road_source(self._places) if self._road_source else None

    def _coordinates(self, towns: Sequence[int]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        seats = [self._places[town] for town in towns]
        return np.array([seat.lat for seat in seats]), np.array([seat.lon for seat in seats])
