"""The choice of seats against its targets, beside the compact model in HiGHS.

python -m benchmarks.seats [SECTION ...] [--peer-limit SECONDS]
"""

import argparse
import math
import multiprocessing
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product

import numpy as np

from benchmarks.seats_cases import (
    EVEN_NUMBERED_SIZES,
    Case,
    by_fasterpam,
    by_spopt,
    compact_mip,
    look_alike,
    on_the_map,
    or_library,
    towns_of,
)
from bot.cli.plan_seats import SECONDS, SECONDS_WITH_CAPACITIES
from config.settings import Settings
from engine.network.distances import Distances
from engine.network.places import Places
from engine.planning.seats import Seating, choose_capacitated_seats, choose_seats
from engine.runtime.highways import road_source
from engine.runtime.municipalities import shipped_municipalities

PARANA_SEATS = (6, 22, 83)
REPEATED_BELOW_SECONDS = 0.3


@dataclass(frozen=True)
class Run:
    """Times are processor seconds."""

    seating: Seating
    seconds: float
    peer_seconds: float | None
    is_right: bool
    """Proved, and at odds with neither the published value nor the peer."""


def solve(case: Case, method: str) -> tuple[Seating, float]:
    started = time.process_time()
    if case.demands is None or case.capacity is None:
        seating = choose_seats(case.distances, case.p, weights=case.weights, method=method, time_limit=SECONDS)
    else:
        seating = choose_capacitated_seats(
            case.distances, case.p, case.demands, case.capacity, time_limit=SECONDS_WITH_CAPACITIES
        )
    return seating, time.process_time() - started


def measure(case: Case, peer_limit: float, method: str = "auto") -> Run:
    seating, seconds = solve(case, method)
    if seconds < REPEATED_BELOW_SECONDS:
        seconds = statistics.median([seconds, *(solve(case, method)[1] for _ in range(2))])
    line = f"  {case.name}: {seating.objective:,.1f} {'proved' if seating.proved else f'(gap {seating.gap:.2%})'}"
    line += f" in {seconds:.3f} s"
    is_right, peer_seconds = seating.proved, None
    if case.published not in (None, seating.objective):
        is_right, line = False, f"{line}; published {case.published:,.0f}"
    if peer_limit:
        started = time.process_time()
        objective, proved = compact_mip(case, peer_limit)
        peer_seconds = time.process_time() - started
        same = math.isclose(objective, seating.objective, rel_tol=1e-7)
        is_right &= same or (not proved and objective > seating.objective)
        line += f"; compact MIP {'the same' if same else f'{objective:,.1f}'}, {'proved' if proved else 'unproved'}"
        line += f" in {peer_seconds:.1f} s ({peer_seconds / seconds:,.1f} times as long)"
    print(line, flush=True)
    return Run(seating, seconds, peer_seconds, is_right)


def each_within(seconds: float, cases: Iterable[Case], peer_limit: float = 0, method: str = "auto") -> bool:
    runs = [measure(case, peer_limit, method) for case in cases]
    return all(run.is_right and run.seconds <= seconds for run in runs)


def weighted(peer_limit: float) -> bool:
    """Paraná by population: proved, 50 times faster than the compact MIP."""
    runs = [measure(case, peer_limit) for case in on_the_map("PR", towns_of("PR"), *PARANA_SEATS, by_population=True)]
    if not peer_limit:
        print("  With no peer, only the proofs are checked.")
    return all(run.is_right and (run.peer_seconds or math.inf) >= 50 * run.seconds for run in runs)


def unweighted(peer_limit: float) -> bool:
    """Paraná unweighted: proved, 3 s each."""
    return each_within(3, on_the_map("PR", towns_of("PR"), *PARANA_SEATS, by_population=False), peer_limit)


def orlib(peer_limit: float) -> bool:
    """OR-Library's 20 odd-numbered graphs: every published optimum proved, 10 s in all."""
    runs = [measure(case, peer_limit) for case in or_library(capacitated=False)]
    print(f"  In all: {(seconds := sum(run.seconds for run in runs)):.2f} s")
    return all(run.is_right for run in runs) and seconds <= 10


def look_alikes(peer_limit: float) -> bool:
    """Random graphs of the sizes of OR-Library's even-numbered ones: proved."""
    runs = [measure(look_alike(vertices, p, seed=0), peer_limit) for vertices, p in EVEN_NUMBERED_SIZES]
    print(f"  In all: {sum(run.seconds for run in runs):.2f} s")
    return all(run.is_right for run in runs)


def branch_and_price(peer_limit: float) -> bool:
    """Branch-and-price: 151 towns in 1 s, Paraná by population in 5 s, graphs of up to 200 vertices in 20 s."""
    towns = towns_of("PR")
    northern = sorted(towns, key=lambda town: -town.lat)[:151]
    targets = [
        (1, on_the_map("151 towns", northern, 6, by_population=False)),
        (1, on_the_map("151 towns", northern, 6, by_population=True)),
        (5, on_the_map("PR", towns, *PARANA_SEATS, by_population=True)),
        (20, or_library(capacitated=False, most_vertices=200)),
        (20, (look_alike(vertices, p, seed=0) for vertices, p in EVEN_NUMBERED_SIZES if vertices <= 200)),
    ]
    met = [each_within(seconds, cases, peer_limit, "branch-and-price") for seconds, cases in targets]
    return all(met)


def brazil(_peer_limit: float) -> bool:
    """Brazil by population: proved, 20 s each and 2 GB. The compact MIP would have 31 million variables."""
    met = each_within(20, on_the_map("Brazil", towns_of(None), 120, 450, by_population=True))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"  Peak memory, with the distances: {peak / 1e9:.2f} GB")
    return met and peak <= 2e9


def capacitated(peer_limit: float) -> bool:
    """pmedcap1: the published value on 18 of 20 and within 1% on the rest, 30 s each."""
    cases = list(or_library(capacitated=True))
    runs = [measure(case, peer_limit) for case in cases]
    seatings = [run.seating for run in runs]
    excess = [found.objective / (case.published or 0) - 1 for case, found in zip(cases, seatings, strict=True)]
    matched = sum(share <= 0 for share in excess)
    print(f"  {matched} published values, {sum(found.proved for found in seatings)} proved, worst {max(excess):+.2%}")
    return matched >= 18 and max(excess) <= 0.01 and all(run.seconds <= 30 for run in runs)


def bounded_regions(_peer_limit: float) -> bool:
    """Paraná by road, in 6 regions of at most 2 million, and in 22 of 1.5 even shares but Curitiba's: 2% in 60 s."""
    towns = towns_of("PR")
    codes, people = [town.ibge for town in towns], np.array([town.population for town in towns], dtype=np.float64)
    km = (
        Distances(Places(shipped_municipalities()), highways=road_source(Settings.model_construct()))
        .table(codes, codes)
        .km
    )
    balanced = np.where(people == people.max(), 2e6, math.ceil(1.5 * people.sum() / 22))
    gaps = []
    for (p, capacity), weights in product(((6, 2e6), (22, balanced)), (None, people)):
        found = choose_capacitated_seats(
            km, p, people, capacity, weights=weights, homes=range(len(towns)), time_limit=SECONDS_WITH_CAPACITIES
        )
        gaps.append(found.gap)
        name = f"p = {p}{'' if weights is None else ' by population'}"
        print(f"  {name}: {found.objective:,.0f}, gap {found.gap:.2%} within {SECONDS_WITH_CAPACITIES} s", flush=True)
    return max(gaps) <= 0.02


def libraries(peer_limit: float) -> bool:
    """Paraná beside spopt, which is exact, and FasterPAM, which is not. They need the `peers` extra."""
    met = True
    for by_population in (True, False):
        for case in on_the_map("PR", towns_of("PR"), *PARANA_SEATS, by_population=by_population):
            run = measure(case, 0)
            for peer in (by_spopt, by_fasterpam):
                objective, seconds = peer(case, peer_limit)
                excess = objective / run.seating.objective - 1
                print(f"    {peer.__name__}: {excess:+.2%}, in {seconds:.3f} s ({seconds / run.seconds:,.2f} times)")
                met &= run.is_right and excess > -1e-7
    return met


SECTIONS: dict[str, Callable[[float], bool]] = {
    section.__name__.replace("_", "-"): section
    for section in (
        weighted,
        unweighted,
        orlib,
        look_alikes,
        branch_and_price,
        brazil,
        capacitated,
        bounded_regions,
        libraries,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--peer-limit", type=float, default=30, help="seconds for each run of the peer; 0 skips it")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()}: choose among {', '.join(SECTIONS)}")
    # Each section has a fresh process, so that it has one thread and its own peak of memory.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    missed = []
    for name in arguments.sections or SECTIONS:
        print(SECTIONS[name].__doc__, flush=True)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            if not process.submit(SECTIONS[name], arguments.peer_limit).result():
                missed.append(name)
    raise SystemExit(f"Missed: {', '.join(missed)}." if missed else 0)


if __name__ == "__main__":
    main()
