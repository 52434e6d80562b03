"""Which towns share a border, and which are cut off from their region's seat."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.network.places import Municipality

# Vertices are compared to about ten metres.
_CELLS_A_DEGREE = 10_000


@dataclass(frozen=True, eq=False)
class Borders:
    # A sparse square matrix, true for neighbours.
    touching: Any
    estimated: bool

    def pieces(self, towns: NDArray[np.intp]) -> NDArray[np.intp]:
        """A label for each of the towns, the same for those joined without leaving the group."""
        from scipy.sparse.csgraph import connected_components

        return np.asarray(connected_components(self.touching[towns][:, towns], directed=False)[1], dtype=np.intp)


def find_borders(towns: Sequence[Municipality], outlines: Mapping[int, NDArray[np.float64]]) -> Borders:
    """`outlines` has each town's vertices, as rows of longitude and latitude.

    A town with no outline, or whose outline touches no other (an island), gets its neighbours by estimate.
    """
    from scipy.sparse import csr_array

    pairs = _sharing_vertices([outlines.get(town.ibge, np.empty((0, 2))) for town in towns])
    alone = ~np.isin(np.arange(len(towns)), pairs)
    if estimated := bool(alone.any()):
        guessed = _facing_seats(towns)
        pairs = np.concatenate([pairs, guessed[alone[guessed].any(axis=1)]])
    return Borders(csr_array((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), shape=(len(towns),) * 2), estimated)


def _sharing_vertices(outlines: Sequence[NDArray[np.float64]]) -> NDArray[np.intp]:
    """Two shared vertices make a border. One is only a corner."""
    from scipy.sparse import csr_array, triu

    grid = np.rint(np.concatenate(outlines) * _CELLS_A_DEGREE).astype(np.int64)
    cells, vertex = np.unique(grid[:, 0] * 360 * _CELLS_A_DEGREE + grid[:, 1], return_inverse=True)
    town = np.repeat(np.arange(len(outlines)), [len(outline) for outline in outlines])
    has = csr_array((np.ones(len(town), dtype=bool), (town, vertex)), shape=(len(outlines), len(cells))).astype(int)
    return np.column_stack(triu(has @ has.T >= 2, k=1).nonzero()).astype(np.intp)


def _facing_seats(towns: Sequence[Municipality]) -> NDArray[np.intp]:
    """The pairs that would share a border if all land belonged to the nearest seat: Delaunay's edges."""
    from scipy.spatial import Delaunay

    if len(towns) < 4:
        return np.column_stack(np.triu_indices(len(towns), k=1))
    lat, lon = np.array([(town.lat, town.lon) for town in towns]).T
    flat = np.column_stack([lon * np.cos(np.radians(lat.mean())), lat])
    # "QJ" nudges the points, so that seats in a line or on one spot still triangulate.
    triangles = Delaunay(flat, qhull_options="QJ").simplices
    return np.asarray(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), dtype=np.intp)
