"""Estimated road kilometres between towns: the length of the quickest way over highways and supposed minor roads."""

import threading
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from engine.network.road_links import Floats, Links, RoadModel, highway_links, minor_roads

# Each takes 22 KB. This is more than the towns of the largest state.
_ORIGINS_KEPT = 1200
# A link's weight is its effort times this, plus its length, both in whole hundreds of metres. So one search
# finds the path of least effort, and the remainder of its weight is its length.
_EFFORT = 1_000_000
# Towns further apart than this are not taken to have a road between them unless another way joins them too.
_SURE_NEIGHBOURS_KM = 60


class Roads:
    """Safe to share between threads. Paths from an origin are found when first asked for, and kept."""

    def __init__(self, towns: Sequence[int], seats: Floats, highways: Floats, model: RoadModel | None = None) -> None:
        """`seats` has each town's (lat, lon), and `highways` a row of (lat, lon, lat, lon, km) for each stretch."""
        model = model or RoadModel()
        self._straying = model.straying
        self._position = {town: position for position, town in enumerate(towns)}
        main, minor = highway_links(seats, highways, model), minor_roads(seats, model)
        part = connected_components(_graph([*main, minor.where(minor.km <= _SURE_NEIGHBOURS_KM)], len(seats)))[1]
        self._graph = _graph([*main, minor.where(part[minor.start] == part[minor.end])], len(seats))
        self._on_the_main_network = part == np.bincount(part).argmax()
        self._paths: dict[int, NDArray[np.float32]] = {}
        self._finding = threading.Lock()

    def reaches(self, town: int) -> bool:
        """Whether the town can be driven to from most of the country."""
        return bool(self._on_the_main_network[self._position[town]])

    def table(self, origins: Sequence[int], destinations: Sequence[int]) -> Floats:
        """NaN where no road joins the two."""
        if len(destinations) < len(origins):
            return self.table(destinations, origins).T
        columns = np.array([self._position[town] for town in destinations], dtype=np.int64)
        hundreds_of_metres = np.empty((len(origins), len(columns)))
        for row, town in enumerate(origins):
            hundreds_of_metres[row] = self._paths_from(town)[columns]
        km = hundreds_of_metres / 10
        return np.asarray(km * (1 + self._straying * np.log10(np.maximum(km / 300, 1))))

    def _paths_from(self, town: int) -> NDArray[np.float32]:
        with self._finding:
            if (paths := self._paths.get(town)) is None:
                if len(self._paths) >= _ORIGINS_KEPT:
                    del self._paths[next(iter(self._paths))]
                weights = dijkstra(self._graph, indices=self._position[town])[: len(self._position)]
                weights[np.isinf(weights)] = np.nan
                paths = self._paths[town] = (weights - weights // _EFFORT * _EFFORT).astype(np.float32)
            return paths


def _graph(links: list[Links], towns: int) -> csr_array:
    """Every link in both directions, and only the easiest of those between the same two nodes."""
    start, end, km, effort = (np.concatenate(part) for part in zip(*links, strict=True))
    weight = np.tile(np.maximum((10 * effort).round(), 1) * _EFFORT + (10 * km).round(), 2)
    start, end = np.append(start, end), np.append(end, start)
    nodes = max(towns, start.max() + 1)
    easiest = weight.argsort()
    kept = easiest[np.unique((start * nodes + end)[easiest], return_index=True)[1]]
    return csr_array((weight[kept], (start[kept].astype(np.int32), end[kept].astype(np.int32))), shape=(nodes, nodes))
