import numpy as np
import pytest

from engine.network.distances import Distances
from engine.network.places import Places
from engine.planning.seats import NoSeating, choose_capacitated_seats, choose_seats
from engine.planning.seats.capacitated.knapsacks import Knapsacks
from engine.planning.seats.capacitated.problem import CapacitatedProblem
from engine.planning.seats.problem import Problem
from engine.runtime.municipalities import shipped_municipalities
from engine.sources.orlib import read_orlib
from tests.support.seats import between, brute_force_capacitated
from tests.support.shared_data import shared


def tight_case(seed):
    chance = np.random.default_rng(seed)
    clients, p = chance.integers(4, 9), int(chance.integers(1, 4))
    candidates = chance.integers(p, min(clients, 6) + 1)
    distances = chance.integers(0, 30, (clients, candidates)) * [1.0, 0.37][seed % 2]
    if seed % 5 == 0:
        distances[chance.random(distances.shape) < 0.15] = np.inf
    demands = chance.integers(0, 12, clients) * [1, 1, 0.1, 100_003][seed // 2 % 4]
    return {
        "distances": distances,
        "p": p,
        "demands": demands,
        "capacities": demands.sum() / p * chance.uniform(0.9, 1.4, candidates),
        "weights": chance.integers(0, 5, clients) if seed % 3 == 0 else None,
        "fixed": chance.permutation(candidates)[: chance.integers(0, p + 1) * (seed % 7 < 3)].tolist(),
        "homes": chance.permutation(clients)[:candidates] if seed % 11 < 5 else None,
    }


def agrees_with_brute_force(seeds):
    solved = refused = 0
    for seed in seeds:
        case = tight_case(seed)
        optimum = brute_force_capacitated(**case)
        if optimum == np.inf:
            with pytest.raises(NoSeating, match=r"\d"):
                choose_capacitated_seats(**case)
            refused += 1
            continue
        seating = choose_capacitated_seats(**case)
        assert seating.proved and seating.objective == pytest.approx(optimum), seed
        loads = np.bincount(seating.assignment, case["demands"], len(case["capacities"]))
        assert (loads <= case["capacities"] + 1e-6).all(), seed
        solved += 1
    return solved and refused


def test_the_capacitated_method_agrees_with_brute_force():
    assert agrees_with_brute_force(range(120))


def test_a_capital_is_not_split_among_the_regions_in_the_bound():
    towns = [town for town in shipped_municipalities() if town.uf == "PR"]
    people = np.array([town.population for town in towns], dtype=float)
    km = Distances(Places(towns)).table(*[[town.ibge for town in towns]] * 2).km
    problem = CapacitatedProblem.checked(Problem.checked(km, 6, None, ()), people, 2e6, None, ())
    rows, prices = np.arange(len(towns)), np.full(len(towns), 150.0)
    prices[people.argmax()] = 3000
    knapsacks = Knapsacks(problem, rows, prices, np.zeros(len(towns)))
    knapsacks.at(prices)
    assert {knapsacks.times_served(rows[[row]], prices)[people.argmax()] for row in rows} == {0, 1}


@pytest.mark.parametrize(("number", "published"), [(1, 713), (2, 740), (4, 651), (13, 1026)])
def test_or_librarys_best_known_values_are_proved(number, published):
    instance = read_orlib(shared("orlib/pmedcap1.txt"), number)
    seating = choose_capacitated_seats(instance.distances, instance.p, instance.demands, instance.capacity)
    assert (seating.objective, seating.proved) == (published, True)


def test_a_time_limit_too_short_for_the_knapsacks_still_gives_the_bound_without_capacities():
    distances = between(np.random.default_rng(3).uniform(0, 100, (60, 2)))
    seating = choose_capacitated_seats(distances, 5, np.ones(60), 30, time_limit=1e-9)
    assert seating.bound > 0.95 * choose_seats(distances, 5).objective


def test_capacities_that_never_bind_give_the_plain_optimum():
    distances = between(np.random.default_rng(1).uniform(0, 100, (40, 2)))
    seating = choose_capacitated_seats(distances, 4, np.ones(40), np.inf)
    assert seating.proved and seating.objective == pytest.approx(choose_seats(distances, 4).objective)


def test_a_time_limit_returns_an_answer_that_fits_with_its_gap():
    chance = np.random.default_rng(2)
    distances, demands = between(chance.uniform(0, 100, (150, 2))), chance.uniform(1, 20, 150)
    capacity = 1.08 * demands.sum() / 15
    seating = choose_capacitated_seats(distances, 15, demands, capacity, time_limit=1)
    assert not seating.proved and 0 <= seating.bound < seating.objective
    assert np.bincount(seating.assignment, demands).max() <= capacity


@pytest.mark.parametrize(
    ("demands", "capacity", "message"),
    [
        ([1, 9, 1], 8, "Big alone has a demand of 9, and no seat that it can reach holds more than 8"),
        ([5, 5, 5], 7, "demand is 15 and 2 seats hold at most 14, which is 1 short"),
        ([4, 4, 4], 7, r"no way to share 3 towns \(demand 12, the largest 4\) among 2 seats \(capacity 14\)"),
    ],
)
def test_what_cannot_fit_is_explained_in_numbers(demands, capacity, message):
    with pytest.raises(NoSeating, match=message):
        choose_capacitated_seats(np.ones((3, 3)), 2, demands, capacity, names=["Small", "Big", "Other"])
