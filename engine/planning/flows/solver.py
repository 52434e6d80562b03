"""The one way in: a problem and its limits, to a checked solution with a bound."""

import time
from dataclasses import replace

import numpy as np

from engine.planning.flows.model import FlowModel
from engine.planning.flows.problem import Counts, Limits, Mask, NewCentres, Problem, Progress, Solution, SolverError
from engine.planning.flows.repair import feasible_flows
from engine.planning.flows.sites import open_only, shortlist_sites
from engine.planning.flows.transport import solve_transport

# Past this size PuLP takes longer to build a model than HiGHS has to solve it. A larger problem is searched
# over each origin's nearest centres, and its bound then comes from a relaxation.
MOST_ARCS = 40_000


def solve(
    problem: Problem,
    limits: Limits | None = None,
    new: NewCentres | None = None,
    seconds: float = 60,
    progress: Progress = lambda _: None,
) -> Solution:
    """Serve as many as the limits allow, with the least travel. Out of time, return the best so far."""
    limits = limits or Limits()
    deadline = time.monotonic() + seconds
    if limits.longest_trip_km is not None:
        problem = replace(problem, km=np.where(problem.km <= limits.longest_trip_km, problem.km, np.inf))
    if limits.minimum_volume is not None:
        problem = replace(problem, capacity=problem.capacity * (problem.capacity >= limits.minimum_volume))
    solution = solve_transport(problem) if new is None else _open_centres(problem, new, deadline, progress)
    if limits.broken_by(problem, solution.flows):
        solution = _keep_limits(problem, limits, new, solution, deadline, progress)
    if broken := limits.broken_by(problem, solution.flows):
        raise SolverError(f"The plan breaks its limits: {', '.join(broken)}")
    if replace(limits, longest_trip_km=None) != Limits():
        # The moves that give a slot its value might break these limits.
        return replace(solution, slot_value_km=np.full(len(problem.capacity), np.nan))
    return solution


def _open_centres(problem: Problem, new: NewCentres, deadline: float, progress: Progress) -> Solution:
    progress("Trying sites for new centres")
    shortlist = shortlist_sites(problem, new, deadline)
    flows, bound, proved = shortlist.flows, shortlist.bound_km, True
    if bound < problem.total_km(flows):
        most_served = int(min(problem.demand.sum(), _most_capacity(problem, new)))
        flows, searched_bound, proved = _search(
            problem, Limits(), new, shortlist.arcs, flows, most_served, deadline, progress
        )
        # The shortlist's bound holds only for plans that serve as many as its own.
        bound = max(bound, searched_bound) if flows.sum() == shortlist.flows.sum() else searched_bound
    is_open = ~new.candidates | flows.any(axis=0)
    final = solve_transport(replace(problem, capacity=problem.capacity * is_open))
    return replace(final, bound_km=final.km if proved else min(max(bound, 0.0), final.km), proved=proved)


def _most_capacity(problem: Problem, new: NewCentres) -> int:
    largest = np.sort(problem.capacity[new.candidates])[::-1][: new.count]
    return int(problem.capacity[~new.candidates].sum() + largest.sum())


def _keep_limits(
    problem: Problem,
    limits: Limits,
    new: NewCentres | None,
    relaxed: Solution,
    deadline: float,
    progress: Progress,
) -> Solution:
    is_open = np.ones(len(problem.capacity), dtype=bool) if new is None else ~new.candidates
    is_open |= relaxed.loads > 0
    start = feasible_flows(replace(problem, capacity=problem.capacity * is_open), limits, deadline)
    arcs = problem.reachable & (problem.capacity > 0)
    # Too many sites to weigh together with the limits: keep the ones that were best without them.
    keep_sites = new is not None and arcs.sum() > MOST_ARCS
    most_served = int(relaxed.flows.sum() if new is None or relaxed.proved else problem.demand.sum())
    flows, bound, proved = _search(
        problem, limits, new, arcs & is_open if keep_sites else arcs, start, most_served, deadline, progress
    )
    if keep_sites:
        bound, proved = 0.0, False
    flows = _settled(problem, limits, flows)
    if flows.sum() == relaxed.flows.sum():
        bound = max(bound, relaxed.bound_km)
    km = problem.total_km(flows)
    bound = km if proved else min(max(bound, 0.0), km)
    return replace(
        relaxed, flows=flows, unserved=problem.demand - flows.sum(axis=1), km=km, bound_km=bound, proved=proved
    )


def _search(
    problem: Problem,
    limits: Limits,
    new: NewCentres | None,
    arcs: Mask,
    flows: Counts,
    most_served: int,
    deadline: float,
    progress: Progress,
) -> tuple[Counts, float, bool]:
    """The best flows found from these, a bound on their kilometres, and whether they are optimal."""
    arcs = arcs & (problem.demand > 0)[:, None]
    if not arcs.any():
        return flows, 0.0, True
    complete = arcs.sum() <= MOST_ARCS
    model = FlowModel(problem, (arcs if complete else _nearest(problem, arcs)) | (flows > 0), limits, new, progress)
    serves_most = flows.sum() == most_served
    if not serves_most and time.monotonic() < deadline:
        progress(f"Finding how many can be served ({flows.sum():,} so far)")
        search = model.serve_most(flows, (deadline - time.monotonic()) / 2)
        flows, serves_most = search.flows, search.finished or search.flows.sum() == most_served
    if time.monotonic() >= deadline:
        return flows, 0.0, False
    progress(f"Shortening the trips ({problem.total_km(flows):,.0f} km so far)")
    search = model.travel_least(flows, deadline - time.monotonic())
    proved = bool(complete and serves_most and search.finished)
    return search.flows, search.bound if complete else 0.0, proved


def _nearest(problem: Problem, arcs: Mask) -> Mask:
    each = max(1, MOST_ARCS // len(arcs))
    place = np.argsort(np.argsort(np.where(arcs, problem.km, np.inf), axis=1), axis=1)
    return arcs & (place < each)


def _settled(problem: Problem, limits: Limits, flows: Counts) -> Counts:
    """With nothing gained, prefer today's flows, or else the plain optimum over the same centres."""
    options = [open_only(problem, flows.sum(axis=0) > 0), flows]
    if problem.today is not None:
        options.insert(0, problem.today)
    return min((option for option in options if not limits.broken_by(problem, option)), key=problem.rank)
