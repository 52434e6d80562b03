"""The problems that benchmarks.seats solves, and the peer that it is compared with."""

import csv
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import shortest_path

from engine.network.distances import Distances
from engine.network.places import Municipality, Places
from engine.planning.seats.problem import Floats
from engine.runtime.municipalities import shipped_municipalities
from engine.sources.orlib import read_orlib
from tests.support.shared_data import ROOT

EVEN_NUMBERED_SIZES = [
    (100, 10), (100, 20), (200, 5), (200, 20), (200, 67), (300, 10), (300, 60), (400, 5), (400, 40), (400, 133),
    (500, 10), (500, 100), (600, 5), (600, 60), (600, 200), (700, 10), (700, 140), (800, 10), (900, 5), (900, 90),
]  # fmt: skip
"""The vertices and seats of pmed2, pmed4 and so on to pmed40."""


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    distances: Floats
    p: int
    weights: Floats | None = None
    demands: Floats | None = None
    capacity: float | None = None
    published: float | None = None


def towns_of(uf: str | None) -> list[Municipality]:
    return [town for town in shipped_municipalities() if uf in (None, town.uf)]


def on_the_map(name: str, towns: list[Municipality], *seats: int, by_population: bool) -> Iterator[Case]:
    codes = [town.ibge for town in towns]
    km = Distances(Places(towns)).table(codes, codes).km
    people = np.array([town.population for town in towns], dtype=np.float64) if by_population else None
    for p in seats:
        yield Case(f"{name}{' by population' * by_population}, p = {p}", km, p, people)


def or_library(*, capacitated: bool, most_vertices: int = 900) -> Iterator[Case]:
    with (ROOT / "orlib/optima.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        if bool(row["capacity"]) == capacitated and int(row["n"]) <= most_vertices:
            found = read_orlib(ROOT / "orlib" / row["file"], int(row["instance"][-2:]) if capacitated else None)
            yield Case(
                row["instance"], found.distances, found.p, None, found.demands, found.capacity, float(row["value"])
            )


def look_alike(vertices: int, p: int, seed: int) -> Case:
    """Like OR-Library's graphs: a ring through every vertex, then random edges up to n²/50, costing 1 to 100."""
    chance = np.random.default_rng([vertices, p, seed])
    ring = np.column_stack([np.arange(vertices), np.roll(np.arange(vertices), -1)])
    ends = np.sort(np.vstack([ring, chance.integers(0, vertices, (vertices**2 // 50 - len(ring), 2))]), axis=1)
    graph = np.zeros((vertices, vertices))
    graph[ends[:, 0], ends[:, 1]] = chance.integers(1, 101, len(ends))
    return Case(f"random graph of {vertices}, p = {p}", shortest_path(sparse.csr_array(graph), directed=False), p)


def compact_mip(case: Case, time_limit: float) -> tuple[float, bool]:
    """The textbook model (ReVelle and Swain, 1970) in HiGHS: its best objective, and whether that is proved."""
    size = len(case.distances)
    costs = case.distances if case.weights is None else case.distances * case.weights[:, None]
    each, every = sparse.eye_array(size), np.ones((1, size))
    blocks = [
        [sparse.kron(each, every), None],
        [None, sparse.csr_array(every)],
        [sparse.eye_array(size**2), -sparse.kron(every.T, each)],
    ]
    if case.demands is not None and case.capacity is not None:
        blocks.append([sparse.kron(case.demands[None], each), -case.capacity * each])
    matrix = sparse.block_array(blocks, format="csr")
    equal, inequalities = np.append(np.ones(size), case.p), matrix.shape[0] - size - 1
    result = milp(
        np.append(costs.ravel(), np.zeros(size)),
        constraints=LinearConstraint(
            matrix, np.append(equal, np.full(inequalities, -np.inf)), np.append(equal, np.zeros(inequalities))
        ),
        integrality=np.append(np.full(size**2, case.demands is not None), np.ones(size)),
        bounds=Bounds(0, 1),
        options={"time_limit": time_limit, "mip_rel_gap": 1e-9},
    )
    return np.inf if result.fun is None else float(result.fun), bool(result.success)


def by_spopt(case: Case, time_limit: float) -> tuple[float, float]:
    """Its objective and processor seconds, with the model built by PuLP and solved by HiGHS."""
    import pulp
    from spopt.locate import PMedian

    started = time.process_time()
    weights = np.ones(len(case.distances)) if case.weights is None else case.weights
    model = PMedian.from_cost_matrix(case.distances, weights, case.p)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=time_limit, gapRel=1e-9))
    seats = [site for site, opened in enumerate(model.fac_vars) if (opened.value() or 0) > 0.5]
    return _cost(case, seats), time.process_time() - started


def by_fasterpam(case: Case, _time_limit: float) -> tuple[float, float]:
    """The best of ten random starts, and their processor seconds."""
    import kmedoids

    costs = case.distances if case.weights is None else case.distances * case.weights[:, None]
    kmedoids.fasterpam(costs, case.p, random_state=0, n_cpu=1)
    started = time.process_time()
    runs = [kmedoids.fasterpam(costs, case.p, random_state=seed, n_cpu=1) for seed in range(10)]
    return min(_cost(case, run.medoids.tolist()) for run in runs), time.process_time() - started


def _cost(case: Case, seats: list[int]) -> float:
    if len(seats) != case.p:
        return np.inf
    return float((case.distances[:, seats].min(axis=1) * (1 if case.weights is None else case.weights)).sum())
