"""Where to open new centres: a good first choice, and the sites and arcs that could still beat it."""

import time
from dataclasses import dataclass

import numpy as np

from engine.planning.flows.problem import Counts, Mask, NewCentres, Problem
from engine.planning.flows.transport import marginal_metres, solve_transport, unserved_cost

# Sites solved exactly at each greedy step, after which the best of them is taken.
SITES_TRIED_A_STEP = 40


@dataclass(frozen=True, slots=True)
class Shortlist:
    flows: Counts
    # Some optimum uses these arcs alone.
    arcs: Mask
    bound_km: float


def shortlist_sites(problem: Problem, new: NewCentres, deadline: float) -> Shortlist:
    """Open sites greedily, then rule out the others that provably can't do better."""
    nothing_opened = open_only(problem, ~new.candidates)
    origin_prices, _ = marginal_metres(problem, nothing_opened)
    most_saved = _most_saved(problem, origin_prices) * new.candidates

    is_open, flows = ~new.candidates, nothing_opened
    for _ in range(new.count):
        site, flows = _best_site(problem, is_open, flows, deadline)
        if site is None:
            break
        is_open[site] = True

    saved = _cost(problem, nothing_opened) - _cost(problem, flows)
    best = np.sort(most_saved)[::-1][: new.count]
    promising = most_saved + best[:-1].sum() > saved
    # More capacity only lowers prices, so no optimum needs a trip dearer than its origin's price today.
    arcs = problem.reachable & (problem.metres <= origin_prices[:, None]) & (is_open | promising)
    bound = problem.total_km(flows) - (int(best.sum()) - saved) / 1000
    return Shortlist(flows, arcs, max(0.0, bound))


def open_only(problem: Problem, is_open: Mask) -> Counts:
    """The optimal flows when only these centres work."""
    today = None if problem.today is None else problem.today[:, is_open]
    smaller = Problem(problem.demand, problem.capacity[is_open], problem.km[:, is_open], today)
    flows = np.zeros(problem.km.shape, dtype=np.int64)
    flows[:, is_open] = solve_transport(smaller).flows
    return flows


def _best_site(problem: Problem, is_open: Mask, flows: Counts, deadline: float) -> tuple[int | None, Counts]:
    origin_prices, _ = marginal_metres(problem, flows)
    most_saved = _most_saved(problem, origin_prices) * ~is_open
    cost_now = _cost(problem, flows)
    best_site, best_flows, best_saving = None, flows, 0
    for site in np.argsort(-most_saved, kind="stable")[:SITES_TRIED_A_STEP].tolist():
        out_of_time = best_site is not None and time.monotonic() > deadline
        if most_saved[site] <= best_saving or out_of_time:
            break
        trial = is_open.copy()
        trial[site] = True
        tried = open_only(problem, trial)
        if (saving := cost_now - _cost(problem, tried)) > best_saving:
            best_site, best_flows, best_saving = site, tried, saving
    return best_site, best_flows


def _most_saved(problem: Problem, origin_prices: Counts) -> Counts:
    """A Lagrangean bound on what opening each site saves: its slots go to those who would gain most."""
    gains = np.maximum(origin_prices[:, None] - problem.metres, 0) * problem.reachable
    order = np.argsort(-gains, axis=0)
    taken = np.diff(np.minimum(problem.demand[order].cumsum(axis=0), problem.capacity), axis=0, prepend=0)
    saved: Counts = (taken * np.take_along_axis(gains, order, axis=0)).sum(axis=0)
    return saved


def _cost(problem: Problem, flows: Counts) -> int:
    unserved = int(problem.demand.sum() - flows.sum())
    return int(np.vdot(flows, problem.metres)) + unserved * unserved_cost(problem)
