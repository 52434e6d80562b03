import csv
import signal
from itertools import product

import numpy as np
import pytest

from engine.errors import InputError
from engine.planning.seats import METHODS, NoSeating, auto, branch_and_price, choose_seats, search
from engine.planning.seats.master import Master
from engine.planning.seats.pairs import ClusterPricing, PairRules
from engine.planning.seats.problem import Problem
from engine.sources.orlib import read_orlib
from tests.support.seats import between, brute_force, random_case
from tests.support.shared_data import shared

SEEDS = range(250)


def without_structure(seed, clients=40, candidates=16):
    """Random costs have a wide gap between the linear and the integer optimum, so they need branching."""
    return np.random.default_rng(seed).uniform(0, 100, (clients, candidates))


def record_calls(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)

    def recording(*arguments):
        calls.append((arguments, result := real(*arguments)))
        return result

    monkeypatch.setattr(owner, name, recording)
    return calls


@pytest.mark.parametrize("method", METHODS)
def test_each_method_agrees_with_brute_force(method):
    for seed in SEEDS:
        case = random_case(seed)
        optimum = brute_force(**case)
        if optimum == np.inf:
            with pytest.raises(NoSeating):
                choose_seats(**case, method=method)
            continue
        seating = choose_seats(**case, method=method)
        assert seating.objective == pytest.approx(optimum, rel=1e-9), seed
        assert (seating.proved, seating.bound, seating.gap) == (True, seating.objective, 0), seed
        assert len(seating.seats) == case["p"] and set(case["fixed"]) <= set(seating.seats), seed


@pytest.mark.parametrize("method", METHODS)
def test_the_optimum_is_found_by_the_proof_even_when_interchange_is_no_help(method, monkeypatch):
    def idle(part, rows, running):
        running.offer(*part.answer(rows))
        return rows

    monkeypatch.setattr(auto, "interchange", idle)
    monkeypatch.setattr(branch_and_price, "interchange", idle)
    for seed in range(25):
        distances = without_structure(seed)
        assert choose_seats(distances, 4, method=method).objective == pytest.approx(brute_force(distances, 4))


def test_the_reduced_mip_finishes_what_the_tree_is_not_allowed_to(monkeypatch):
    monkeypatch.setattr(auto, "_node_allowance", lambda root: 0)
    finishes = record_calls(monkeypatch, auto, "finish_by_mip")
    for seed in range(12):
        distances = without_structure(seed)
        seating = choose_seats(distances, 4, fixed=[seed][: seed % 2])
        assert seating.proved
        assert seating.objective == pytest.approx(brute_force(distances, 4, fixed=[seed][: seed % 2]))
    assert len(finishes) >= 5


def test_branch_and_price_branches_on_pairs_and_still_proves_the_optimum(monkeypatch):
    monkeypatch.setattr(branch_and_price, "NODES_BEFORE_PROBING", 10**9)
    splits = record_calls(monkeypatch, PairRules, "split")
    for seed in range(8):
        distances = without_structure(seed)
        seating = choose_seats(distances, 4, method="branch-and-price")
        assert seating.proved and seating.objective == pytest.approx(brute_force(distances, 4))
    split_rules = [rules for (rules, _), _ in splits]
    assert any(rules.together for rules in split_rules) and any(rules.apart for rules in split_rules)


def test_column_generation_rescales_prices_adds_many_columns_at_once_and_removes_poor_ones(monkeypatch):
    monkeypatch.setattr(branch_and_price, "ROOT_CLIMBS", 0)
    multipliers = record_calls(monkeypatch, branch_and_price.ColumnGeneration, "_multiplier")
    pricings = record_calls(monkeypatch, branch_and_price.ColumnGeneration, "_improving")
    removals = record_calls(monkeypatch, Master, "keep")
    monkeypatch.setattr(branch_and_price, "ROUNDS_BEFORE_BRANCHING", 10**9)
    monkeypatch.setattr(branch_and_price, "COLUMNS_A_CLIENT", 1)
    for seed in range(4):
        distances = without_structure(seed)
        seating = choose_seats(distances, 3, method="branch-and-price")
        assert seating.proved and seating.objective == pytest.approx(brute_force(distances, 3))
    assert any(multiplier != 1 for _, multiplier in multipliers)
    assert any(len(clusters) > 1 for _, clusters in pricings)
    assert any(not kept.all() for (_, kept), _ in removals)


def test_probing_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(branch_and_price, "NODES_BEFORE_PROBING", 1)
    probes = record_calls(monkeypatch, branch_and_price, "probe")
    for seed in range(10):
        distances = without_structure(seed)
        seating = choose_seats(distances, 4, method="branch-and-price")
        assert seating.objective == pytest.approx(brute_force(distances, 4))
    assert any(not hopeful.all() for _, hopeful in probes)


def test_pricing_finds_each_candidates_best_cluster_under_the_rules():
    rules = PairRules(together=((0, 1), (5, 6)), apart=((1, 2), (2, 3), (3, 0), (3, 4), (7, 8)))
    every = np.array(list(product([False, True], repeat=10)))
    allowed = every[rules.allow(every)]
    for seed in range(20):
        costs, prices = without_structure(seed, 6, 10), without_structure(seed + 99, 1, 10)[0] + 30
        pricing = ClusterPricing(costs, np.full(10, np.inf), rules)
        savings = pricing.at(prices)
        members = pricing.members(np.arange(6), prices)
        assert savings == pytest.approx(((prices - costs) @ allowed.T).max(axis=1))
        assert rules.allow(members).all()
        assert (members * (prices - costs)).sum(axis=1) == pytest.approx(savings)


@pytest.mark.parametrize("p", [3, 12, 60])
def test_the_methods_agree_on_a_map_too_big_for_brute_force(p):
    chance = np.random.default_rng(p)
    distances = between(chance.uniform(0, 500, (160, 2))) * chance.uniform(1, 1.2, (160, 160))
    weights = chance.lognormal(9, 1.5, 160) * (chance.random(160) > 0.1)
    first, second = (choose_seats(distances, p, weights=weights, method=method) for method in METHODS)
    assert first.proved and second.proved
    assert first.objective == pytest.approx(second.objective, rel=1e-9)


@pytest.mark.parametrize(("method", "largest"), [("auto", 700), ("branch-and-price", 200)])
def test_or_librarys_published_optima_are_proved(method, largest):
    with shared("orlib/optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["status"] == "optimal" and int(row["n"]) <= largest]
    assert rows
    for row in rows:
        instance = read_orlib(shared(f"orlib/{row['file']}"))
        seating = choose_seats(instance.distances, instance.p, method=method)
        assert (seating.objective, seating.proved) == (int(row["value"]), True), row["file"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [1e-9, 0.2])
def test_a_time_limit_returns_the_best_so_far_with_its_gap(method, limit, monkeypatch):
    monkeypatch.setattr(search, "REPORT_EVERY_SECONDS", 0)
    distances, lines = without_structure(0, 200, 200), []
    seating = choose_seats(distances, 12, method=method, time_limit=limit, progress=lines.append)
    assert not seating.proved and 0 <= seating.bound < seating.objective
    assert seating.objective == pytest.approx(distances[:, seating.seats].min(axis=1).sum())
    assert seating.gap == pytest.approx(1 - seating.bound / seating.objective)
    assert "gap" in lines[-1]


@pytest.mark.parametrize("method", METHODS)
def test_the_bound_of_an_interrupted_search_never_passes_the_optimum(method, monkeypatch):
    distances = without_structure(3)
    optimum, unproved = brute_force(distances, 4), 0
    for allowed in range(1, 40, 2):
        ticks = iter(range(allowed))

        def tick(_search, ticks=ticks):
            if next(ticks, None) is None:
                raise search.OutOfTime

        monkeypatch.setattr(search.Search, "tick", tick)
        seating = choose_seats(distances, 4, method=method)
        assert seating.bound <= optimum + 1e-6 <= seating.objective + 2e-6
        unproved += not seating.proved
    assert unproved


def test_branch_and_price_stopped_before_its_first_master_still_has_a_bound(monkeypatch):
    def out_of_time(_master):
        raise search.OutOfTime

    monkeypatch.setattr(Master, "solve", out_of_time)
    distances = without_structure(3)
    seating = choose_seats(distances, 4, method="branch-and-price")
    assert 0.8 * seating.objective < seating.bound <= brute_force(distances, 4)


def test_ctrl_c_inside_the_mip_is_an_interruption_and_not_a_solver_error(monkeypatch):
    def press_during_the_mip(_search, *running_bound):
        if running_bound:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(auto, "_node_allowance", lambda root: 0)
    monkeypatch.setattr(search.Search, "report", press_during_the_mip)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            choose_seats(without_structure(0, 60, 60), 6)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_too_few_seats_for_the_islands_is_explained_in_numbers():
    islands = np.repeat([0, 1, 2], [4, 3, 2])
    distances = np.where(islands[:, None] == islands, 1.0, np.inf)
    with pytest.raises(NoSeating, match="2 seats leaves 2 of 9 towns"):
        choose_seats(distances, 2)
    assert choose_seats(distances, 3).objective == 9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"p": 0}, "Ask for 1 to 3"),
        ({"p": 4}, "Ask for 1 to 3"),
        ({"distances": [[0, np.nan]]}, "negative or missing"),
        ({"distances": [[0, -1]]}, "negative or missing"),
        ({"distances": []}, "at least one town"),
        ({"weights": [1, 2]}, "2 weights for 3"),
        ({"weights": [1, -2, 1]}, "negative or missing"),
        ({"fixed": [0, 1, 2]}, "3 seats are fixed but only 2"),
        ({"fixed": [3]}, "not one of the 3 candidates"),
        ({"method": "guess"}, "auto or branch-and-price"),
        ({"time_limit": 0}, "more than zero"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(change, message):
    with pytest.raises(InputError, match=message):
        choose_seats(**{"distances": np.ones((3, 3)), "p": 2, **change})


@pytest.mark.parametrize(
    ("seats", "assignment", "bound"),
    [([0, 0], [0, 0, 0], 0), ([0, 1], [0, 1, 2], 0), ([1, 2], [1, 1, 2], 0), ([0, 1], [0, 1, 1], 4)],
)
def test_an_answer_that_breaks_a_constraint_or_its_bound_is_never_returned(seats, assignment, bound):
    problem = Problem.checked(np.ones((3, 3)), 2, None, [0])
    with pytest.raises(RuntimeError):
        problem.seating(np.array(seats), np.array(assignment), bound, proved=False)
