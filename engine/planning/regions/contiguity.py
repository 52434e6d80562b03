"""Which towns share a border, and which are cut off from their region's seat."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.network.places import Municipality

# Vertices are compared to about ten metres.
_CELLS_A_DEGREE = 10_000
# A guessed border is doubtful if a third seat stands nearly between the two: the squares of its distances to them add
# up to less than this share of the square of theirs. A share of 1 would give Gabriel's graph.
_CLEAR = 0.8
# It is also doubtful if the road is this many times the straight line, as across a lagoon or a river with no bridge.
_DETOUR = 2.2
_KM_A_DEGREE = 111.2


@dataclass(frozen=True, eq=False)
class Borders:
    # A sparse square matrix, true for neighbours.
    touching: Any
    estimated: bool
    # Those of `touching` that a region may rely on: all that outlines show, and the guesses that aren't doubtful.
    reliable: Any

    def pieces(self, towns: NDArray[np.intp]) -> NDArray[np.intp]:
        """A label for each of the towns, the same for those joined without leaving the group."""
        from scipy.sparse.csgraph import connected_components

        return np.asarray(connected_components(self.touching[towns][:, towns], directed=False)[1], dtype=np.intp)

    def links(self, group_of: NDArray[np.intp], km: NDArray[np.float64]) -> Any:
        """A sparse matrix of `km` between the groups of towns that are neighbours.

        Groups that would be cut off, such as an island's, are joined to the rest by the shortest ways.
        """
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import minimum_spanning_tree

        # Never zero, which a sparse matrix takes for no link.
        km = np.maximum((km + km.T) / 2, 0.1)
        first, second = (group_of[towns] for towns in self.reliable.nonzero())
        linked = np.zeros(km.shape, dtype=bool)
        linked[first, second] = True
        linked |= minimum_spanning_tree(np.where(linked | linked.T, 0.01, km)).toarray() > 0
        np.fill_diagonal(linked, val=False)
        return csr_array(km * (linked | linked.T))


def find_borders(
    towns: Sequence[Municipality], outlines: Mapping[int, NDArray[np.float64]], km: NDArray[np.float64]
) -> Borders:
    """`outlines` has each town's vertices, as rows of longitude and latitude.

    A town with no outline, or whose outline touches no other (an island), gets its neighbours by estimate.
    """
    from scipy.sparse import csr_array

    pairs = _sharing_vertices([outlines.get(town.ibge, np.empty((0, 2))) for town in towns])
    alone = ~np.isin(np.arange(len(towns)), pairs)
    guessed = _facing_seats(towns) if alone.any() else pairs[:0]
    guessed = guessed[alone[guessed].any(axis=1)]

    def matrix(guesses: NDArray[np.intp]) -> Any:
        both = np.concatenate([pairs, guesses])
        return csr_array((np.ones(len(both), dtype=bool), tuple(both.T)), shape=(len(towns),) * 2)

    return Borders(matrix(guessed), bool(alone.any()), matrix(guessed[_likely(towns, guessed, km)]))


def _likely(towns: Sequence[Municipality], pairs: NDArray[np.intp], km: NDArray[np.float64]) -> NDArray[np.bool_]:
    from scipy.spatial import KDTree

    points = _flat(towns) * _KM_A_DEGREE
    first, second = points[pairs[:, 0]], points[pairs[:, 1]]
    straight = np.linalg.norm(first - second, axis=1)
    # By Apollonius's theorem, a seat stands nearly between two others if it is this near to their midpoint.
    nearest_to_midpoint = KDTree(points).query((first + second) / 2)[0]
    clear = nearest_to_midpoint >= straight * np.sqrt(_CLEAR / 2 - 0.25)
    return np.asarray(clear & (km[pairs[:, 0], pairs[:, 1]] <= _DETOUR * straight))


def _flat(towns: Sequence[Municipality]) -> NDArray[np.float64]:
    lat, lon = np.array([(town.lat, town.lon) for town in towns]).T
    return np.column_stack([lon * np.cos(np.radians(lat.mean())), lat])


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
    # "QJ" nudges the points, so that seats in a line or on one spot still triangulate.
    triangles = Delaunay(_flat(towns), qhull_options="QJ").simplices
    return np.asarray(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), dtype=np.intp)
