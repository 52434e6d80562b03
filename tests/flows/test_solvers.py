"""The flow solvers against brute force and an independent linear program."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from engine.errors import InputError
from engine.planning.flows import solver, transport
from engine.planning.flows.problem import Limits, NewCentres, Problem, SolverError, grown
from engine.planning.flows.solver import solve


def random_problem(seed, origins=3, centres=3, most=3, ties=False):
    random = np.random.default_rng(seed)
    km = random.integers(1, 4 if ties else 100, (origins, centres)).astype(float)
    km[random.random(km.shape) < 0.15] = np.inf
    demand = random.integers(0, most + 1, origins)
    today = random.multinomial(demand, np.full(centres, 1 / centres))
    return Problem(demand, random.integers(0, 2 * most * origins // centres, centres), km, today)


def every_plan(problem):
    centres = len(problem.capacity)
    rows = [
        [row for row in itertools.product(range(demand + 1), repeat=centres) if sum(row) <= demand]
        for demand in problem.demand
    ]
    plans = np.array(list(itertools.product(*rows)))
    fits = (plans.sum(axis=1) <= problem.capacity).all(axis=1)
    return plans[fits & ~plans[:, np.isinf(problem.km)].any(axis=1)]


def best_of(problem, plans):
    km = (plans * np.nan_to_num(problem.km, posinf=0)).sum(axis=(1, 2))
    served = plans.sum(axis=(1, 2))
    least = km[served == served.max()].min()
    return served.max(), least, plans[(served == served.max()) & (km == least)]


def keeping(problem, plans, limits):
    km, loads = np.nan_to_num(problem.km, posinf=0), plans.sum(axis=1)
    keeps = ((plans * km).sum(axis=1) <= loads * (limits.mean_trip_km or 1e6)).all(axis=1)
    keeps &= ((loads == 0) | (loads >= (limits.minimum_volume or 0))).all(axis=1)
    keeps &= ~plans[:, km > (limits.longest_trip_km or 1e6)].any(axis=1)
    if limits.one_centre_per_origin:
        keeps &= ((plans > 0).sum(axis=2) <= 1).all(axis=1)
    return plans[keeps]


def test_the_optimum_serves_most_then_travels_least_then_moves_fewest():
    for seed in range(300):
        problem = random_problem(seed, ties=seed % 3 > 0)
        served, km, optima = best_of(problem, every_plan(problem))
        found = solve(problem)
        assert (found.flows.sum(), found.km, found.bound_km, found.proved) == (served, km, km, True), seed
        assert (found.flows.sum(axis=1) + found.unserved == problem.demand).all()
        most_kept = np.minimum(optima, problem.today).sum(axis=(1, 2)).max()
        assert np.minimum(found.flows, problem.today).sum() == most_kept, seed


@pytest.mark.parametrize("seed", range(5))
def test_a_state_sized_optimum_equals_the_linear_programs(seed):
    random = np.random.default_rng(seed)
    demand, km = random.integers(1, 500, 120), random.uniform(1, 900, (120, 12)).round(3)
    capacity = random.multinomial(demand.sum() + 500 * seed, np.full(12, 1 / 12))
    by_centre, by_origin = np.tile(np.eye(12), 120), np.repeat(np.eye(120), 12, axis=1)
    peer = linprog(km.ravel(), by_centre, capacity, by_origin, demand)
    problem = Problem(demand, capacity, km)
    found = solve(problem)
    assert found.km == pytest.approx(peer.fun, rel=1e-9)
    assert transport.second_round(problem, found).km == found.km


def test_counts_in_the_millions_stay_exact():
    for seed in range(10):
        problem = random_problem(seed, origins=200, centres=30, most=10**7)
        found = solve(problem)
        assert found.flows.sum() == min(problem.demand.sum(), problem.capacity.sum())


def test_the_value_of_a_slot_is_what_adding_it_really_saves():
    for seed in range(100):
        problem = random_problem(seed, origins=8, centres=4, most=4)
        before = solve(problem)
        for centre, value in enumerate(before.slot_value_km):
            after = solve(replace(problem, capacity=problem.capacity + (np.arange(4) == centre)))
            serves_more = after.flows.sum() > before.flows.sum()
            assert value == (np.inf if serves_more else before.km - after.km), seed


LIMITS = [
    Limits(longest_trip_km=60),
    Limits(mean_trip_km=40),
    Limits(minimum_volume=3),
    Limits(one_centre_per_origin=True),
    Limits(80, 50, 2, one_centre_per_origin=True),
]


@pytest.mark.parametrize("limits", LIMITS)
def test_side_constraints_give_the_brute_force_optimum(limits):
    for seed in range(40):
        problem = random_problem(seed)
        served, km, _ = best_of(problem, keeping(problem, every_plan(problem), limits))
        found = solve(problem, limits)
        assert (found.flows.sum(), found.km, found.proved) == (served, km, True), seed


@pytest.mark.parametrize("limits", LIMITS)
def test_new_centres_are_chosen_together_with_the_side_constraints(limits):
    new = NewCentres(1, np.array([False, True, True]))
    for seed in range(25):
        problem = replace(random_problem(seed), today=None)
        plans = keeping(problem, every_plan(problem), limits)
        served, km, _ = best_of(problem, plans[plans[:, :, 1:].any(axis=1).sum(axis=1) <= 1])
        found = solve(problem, limits, new)
        assert (found.flows.sum(), found.km, found.proved) == (served, km, True), seed


@pytest.mark.parametrize("count", [1, 2, 3])
def test_new_centres_are_the_best_of_every_choice(count):
    for seed in range(15):
        problem = replace(random_problem(seed, origins=20, centres=9, most=9), today=None)
        best = min(
            problem.rank(solve(replace(problem, capacity=problem.capacity * is_open)).flows)
            for sites in itertools.combinations(range(2, 9), count)
            for is_open in [np.isin(np.arange(9), (0, 1, *sites))]
        )
        new = NewCentres(count, np.arange(9) >= 2)
        found, hurried = solve(problem, new=new), solve(problem, new=new, seconds=0)
        assert (problem.rank(found.flows), found.proved) == (best, True), seed
        assert (found.loads[2:] > 0).sum() <= count
        assert hurried.bound_km <= found.km


def test_out_of_time_the_answer_keeps_its_limits_and_admits_its_gap():
    problem = random_problem(1, origins=200, centres=15, most=40)
    limits = Limits(minimum_volume=200, one_centre_per_origin=True)
    found = solve(problem, limits, seconds=0)
    assert limits.broken_by(problem, found.flows) == []
    assert not found.proved
    assert found.flows.sum() == problem.demand.sum()
    assert 0 < found.bound_km < found.km


def test_a_search_over_some_of_the_arcs_claims_no_proof(monkeypatch):
    problem, limits = random_problem(2, origins=20, centres=6, most=9), Limits(one_centre_per_origin=True)
    exact = solve(problem, limits)
    monkeypatch.setattr(solver, "MOST_ARCS", 20)
    partial = solve(problem, limits)
    assert (exact.proved, partial.proved) == (True, False)
    assert partial.bound_km <= exact.km


def test_a_solvers_wrong_answer_is_caught(monkeypatch):
    problem = Problem(np.array([1, 1]), np.array([1, 1]), np.array([[1.0, 9.0], [1.0, 2.0]]))
    monkeypatch.setattr(transport, "network_simplex", lambda *_: np.array([[0, 1, 0], [1, 0, 0]]))
    with pytest.raises(SolverError):
        solve(problem)


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0)])
def test_a_problem_without_origins_or_centres_has_an_answer(shape):
    problem = Problem(np.full(shape[0], 3), np.full(shape[1], 3), np.ones(shape), np.zeros(shape, dtype=int))
    found = solve(problem, Limits(minimum_volume=2))
    assert (found.km, found.unserved.sum()) == (0, 3 * shape[0])


def test_slack_is_floored_as_on_paper():
    assert [grown(100, 0.15), grown(239, 0.5), grown(3, 0.1)] == [115, 358, 3]


@pytest.mark.parametrize("km", [0, -1, float("nan"), float("inf")])
def test_a_senseless_limit_is_refused(km):
    with pytest.raises(InputError, match="longest trip"):
        Limits(longest_trip_km=km)
