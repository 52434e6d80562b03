"""The transportation problem against PuLP, and a real month from the database to a stored plan.

python -m benchmarks.flows [--quick]     (--quick leaves out the peer's minute on the national problem)
"""

import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import numpy as np
import pulp

from config.settings import Settings
from engine.network.distances import Distances
from engine.network.places import Places
from engine.planning.flows.baseline import apportion
from engine.planning.flows.problem import Problem
from engine.planning.flows.solver import solve
from engine.runtime.deployment import Deployment
from engine.runtime.municipalities import shipped_municipalities
from engine.services.imports import ImportOptions, run_import
from engine.services.operations.setup import initialize
from engine.services.plans.flow_plans import plan_month, plan_what_if
from engine.services.plans.storage import load_flow_plan
from engine.services.plans.what_if import WhatIf
from tests.support.shared_data import ROOT

PEOPLE_A_PROCEDURE = 483
SPARE_CAPACITY = 0.1

Result = TypeVar("Result")


def timed(job: Callable[[], Result]) -> tuple[Result, float]:
    """Processor seconds, counting child processes, since CBC is one."""

    def clock() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    started = clock()
    return job(), clock() - started


def by_population(uf: str | None, centres: int) -> Problem:
    """Real towns, with centres in the largest. Capacity goes by their own size, so that most of it binds."""
    towns = sorted((t for t in shipped_municipalities() if uf in (None, t.uf)), key=lambda t: -t.population)
    codes, people = [town.ibge for town in towns], np.array([town.population for town in towns])
    km = np.maximum(2 * Distances(Places(towns)).table(codes, codes[:centres]).km, 7).round(3)
    demand = np.maximum(people // PEOPLE_A_PROCEDURE, 1)
    return Problem(demand, apportion(int(demand.sum() * (1 + SPARE_CAPACITY)), people[:centres]), km)


def peer(problem: Problem) -> tuple[str, float]:
    model = pulp.LpProblem("transport")
    origins, centres = (range(size) for size in problem.km.shape)
    flow = [[model.add_variable(f"x_{i}_{j}", 0) for j in centres] for i in origins]
    costs = problem.km.tolist()
    model += pulp.lpSum(flow[i][j] * costs[i][j] for i in origins for j in centres)
    for i in origins:
        model += pulp.lpSum(flow[i]) == int(problem.demand[i])
    for j in centres:
        model += pulp.lpSum(flow[i][j] for i in origins) <= int(problem.capacity[j])
    # PuLP 4 no longer ships CBC, and PuLP 3 warns of that.
    name = "PULP_CBC_CMD" if hasattr(pulp, "PULP_CBC_CMD") else "HiGHS"
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        model.solve(getattr(pulp, name)(msg=False))
    return name, pulp.value(model.objective)


def compare(uf: str | None, centres: int, target: float, *, with_peer: bool) -> bool:
    runs = [timed(partial(solve, by_population(uf, centres))) for _ in range(9 if uf else 3)]
    solution, seconds = runs[0][0], float(np.median([seconds for _, seconds in runs]))
    line = f"{len(solution.flows):,} × {centres}: {seconds * 1000:,.1f} ms (target {target * 1000:,.0f})"
    agrees = True
    if with_peer:
        (name, km), peer_seconds = timed(partial(peer, by_population(uf, centres)))
        agrees = bool(np.isclose(km, solution.km, rtol=1e-7))
        line += f"; {name} {peer_seconds:.2f} s, {peer_seconds / seconds:.0f} times as long; same optimum: {agrees}"
    print(line)
    return agrees and solution.proved and seconds <= target


@contextmanager
def rio_grande_do_sul(*years: int) -> Iterator[Deployment]:
    """The state's health regions and its admissions of those years, in a database that is thrown away."""
    with TemporaryDirectory() as folder:
        settings = Settings(data_dir=Path(folder)).model_copy(update={"data_dir": Path(folder), "database_url": None})
        with closing(initialize(settings, datetime.now(UTC))) as deployment:
            files = {
                "regions": [ROOT / "geo/health_hierarchy.csv"],
                "production": [ROOT / f"health/flows_sih_rs_{year}.csv.gz" for year in years],
            }
            for kind, paths in files.items():
                if problems := run_import(deployment, kind, paths, ImportOptions(("RS",))).problems:
                    raise SystemExit(f"Can't import {kind}: {problems[0]}")
            yield deployment


def real_month(target: float) -> bool:
    now, met = datetime.now(UTC), True
    with rio_grande_do_sul(2022) as deployment:
        jobs = {
            "--month 2022-12": partial(plan_what_if, deployment, WhatIf(month="2022-12"), now),
            "the monthly job": partial(plan_month, deployment, "2022-12", now),
        }
        for name, job in jobs.items():
            plan_id, seconds = timed(job)
            with deployment.read() as work:
                plan = load_flow_plan(work, plan_id)
            print(f"{name}: {len(plan.problems)} problems stored in {seconds:.2f} s (target {target:.0f})")
            met &= plan.proved and seconds <= target
    return met


def main() -> None:
    met = [
        compare("RS", 20, 0.010, with_peer=True),
        compare(None, 300, 3, with_peer="--quick" not in sys.argv),
        real_month(5),
    ]
    raise SystemExit(0 if all(met) else "A target was missed.")


if __name__ == "__main__":
    main()
