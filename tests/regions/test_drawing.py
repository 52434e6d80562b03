from itertools import combinations, pairwise, product

import numpy as np
import pytest

from engine.errors import InputError
from engine.network.regions import Level
from engine.planning.regions.scenario import LevelRules, Order, Weight
from engine.planning.regions.shares import share_seats
from tests.support.regions import along_a_road, draw, scattered

MACRO, REGION, MICRO = Level.MACRO, Level.REGION, Level.MICRO


def weights(land, weight):
    return {"none": np.ones(len(land.km)), "population": land.people, "procedures": np.maximum(land.offered, 1)}[weight]


def least_split(land, towns, count, weight, candidates=None, fixed=()):
    choices = (seats for seats in combinations(candidates or towns, count) if set(fixed) <= set(seats))
    return min(weights(land, weight)[towns] @ land.km[np.ix_(towns, seats)].min(axis=1) for seats in choices)


def nests(above, below):
    return all(len({above.seat_of[town] for town in towns}) == 1 for towns in below.regions.values())


@pytest.mark.parametrize("weight", Weight)
@pytest.mark.parametrize("seed", range(4))
def test_a_level_matches_brute_force_under_fixed_seats_and_candidates(seed, weight):
    land = scattered(seed)
    [level] = draw(land, LevelRules(REGION, 4, fixed=(11,), candidates=tuple(range(7)), weight=weight))
    best = least_split(land, list(range(12)), 4, weight, [*range(7), 11], fixed=[11])
    assert (level.objective, level.bound, level.proved) == (pytest.approx(best), pytest.approx(best), True)
    assert level.total_km == pytest.approx(sum(land.km[trip] for trip in level.seat_of.items()), abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_top_down_splits_each_parent_as_brute_force_does(seed):
    land = scattered(seed)
    macro, region = draw(land, LevelRules(MACRO, 2), LevelRules(REGION, 5, weight=Weight.POPULATION))
    shares = [(towns, len(set(towns) & set(region.seats))) for towns in macro.regions.values()]
    assert all(abs(share - 5 * len(towns) / 12) < 1 for towns, share in shares)
    assert region.objective == pytest.approx(sum(least_split(land, *share, "population") for share in shares))


@pytest.mark.parametrize("seed", range(8))
def test_bottom_up_joins_whole_regions_as_brute_force_does(seed):
    land = scattered(seed)
    region, micro = draw(
        land, LevelRules(REGION, 3), LevelRules(MICRO, 5, fixed=(0, 1, 2, 3, 4)), order=Order.BOTTOM_UP
    )

    def cost(seats):
        children = micro.regions.items()
        return sum(land.km[np.ix_(towns, [own] if own in seats else seats)].sum(0).min() for own, towns in children)

    assert region.objective == pytest.approx(min(map(cost, combinations(micro.seats, 3))))
    assert region.proved


def test_a_seat_stays_in_its_own_region_though_its_people_would_rather_go_elsewhere():
    land = along_a_road(0, 49, 50)
    # Town 2 has no room for its neighbour, which makes it the better seat for all of town 0's micro-region.
    land.km[0, 2] = 5
    micro = LevelRules(MICRO, 2, fixed=(0, 2), capacities={2: 1000})
    region, _ = draw(land, LevelRules(REGION, 2), micro, order=Order.BOTTOM_UP)
    assert (region.seat_of, region.total_km, region.proved) == ({0: 0, 1: 0, 2: 2}, 49, True)


@pytest.mark.parametrize("order", [Order.TOP_DOWN, Order.MIDDLE_OUT, Order.BOTTOM_UP])
def test_levels_nest_and_keep_a_fixed_macro_seat_in_any_order(order):
    levels = draw(
        scattered(1, 40), LevelRules(MACRO, 3, (7,)), LevelRules(REGION, 6), LevelRules(MICRO, 14), order=order
    )
    assert [len(level.seats) for level in levels] == [3, 6, 14]
    assert all(nests(*pair) for pair in pairwise(levels))
    assert 7 in levels[0].seats


def test_independent_levels_are_each_optimal_and_need_not_nest():
    land = scattered(2)
    macro, region = draw(land, LevelRules(MACRO, 4), LevelRules(REGION, 3), order=Order.INDEPENDENT)
    assert region.objective == pytest.approx(least_split(land, list(range(12)), 3, "none"))
    assert not nests(macro, region)


@pytest.mark.parametrize("order", [Order.TOP_DOWN, Order.INDEPENDENT])
def test_barred_levels_give_every_town_three_different_seats(order):
    lower = (LevelRules(level, seats, bar_higher_seats=True) for level, seats in ((REGION, 4), (MICRO, 8)))
    levels = draw(scattered(3, 40), LevelRules(MACRO, 2), *lower, order=order)
    assert len({seat for level in levels for seat in level.seats}) == 14


def test_the_largest_are_ranked_by_procedures_and_then_by_people():
    land = along_a_road(0, 10, 20, 30, people=[9, 5, 7, 1], offered=[0, 3, 3, 8])
    assert draw(land, LevelRules(REGION, 2, largest=2))[0].seats == (0, 2)
    assert draw(land, LevelRules(REGION, 2, largest=2, largest_by=Weight.PROCEDURES))[0].seats == (2, 3)


def test_a_parent_with_none_of_the_largest_towns_puts_up_its_own_largest():
    land = along_a_road(0, 10, 500, 510, 520, people=[90, 80, 1, 2, 3])
    assert 4 in draw(land, LevelRules(MACRO, 2), LevelRules(REGION, 2, largest=2))[1].seats


def test_without_offers_the_stand_in_is_used_and_said():
    rules = LevelRules(REGION, 1, weight=Weight.PROCEDURES)
    land = along_a_road(0, 10, 20, people=[1, 1, 9])
    [level] = draw(land, rules, without_offers=Weight.POPULATION)
    assert (level.seats, level.weight) == ((2,), Weight.POPULATION)
    with pytest.raises(InputError, match="import offers"):
        draw(land, rules)


@pytest.mark.parametrize(
    ("least", "most", "shares"),
    [([1, 1, 1], [9, 9, 9], [6, 3, 1]), ([1, 1, 4], [9, 9, 9], [4, 2, 4]), ([1, 1, 1], [2, 9, 9], [2, 6, 2])],
)
def test_seats_are_shared_in_proportion_to_towns_within_limits(least, most, shares):
    assert share_seats(10, [60, 30, 10], least, most) == shares


@pytest.mark.parametrize("seed", range(3))
def test_a_balanced_level_matches_brute_force(seed):
    land = scattered(seed, 8)
    room = np.ceil(1.1 * land.people.sum() / 2)
    [level] = draw(land, LevelRules(REGION, 2, balance=1.1))
    fitting = (
        land.km[np.arange(8), seat_of].sum()
        for seats in combinations(range(8), 2)
        for seat_of in product(seats, repeat=8)
        if all(seat_of[seat] == seat for seat in seats) and np.bincount(seat_of, land.people).max() <= room
    )
    assert (level.total_km, level.proved) == (pytest.approx(min(fitting), abs=1e-3), True)


def test_a_crowded_parent_gets_the_seats_that_its_people_need():
    land = along_a_road(0, 10, 20, 500, 510, 520, 530, 540, people=[90, 90, 90, 1, 1, 1, 1, 1])
    assert draw(land, LevelRules(MACRO, 2), LevelRules(REGION, 4, capacity=100))[1].seats == (0, 1, 2, 5)


def test_joined_regions_keep_to_their_capacity():
    land = along_a_road(0, 10, 20, 500, people=[10, 10, 10, 10])
    macro, _ = draw(land, LevelRules(MACRO, 2, capacity=20), LevelRules(REGION, 4), order=Order.BOTTOM_UP)
    assert list(macro.regions.values()) == [[0, 1], [2, 3]]


def test_with_no_time_every_town_still_has_a_seat_and_the_bound_holds():
    land = scattered(0, 700)
    [hurried] = draw(land, LevelRules(REGION, 60), time_limit=0.001)
    assert (len(hurried.seats), len(hurried.seat_of), hurried.proved) == (60, 700, False)
    assert 0 <= hurried.bound < hurried.objective


@pytest.mark.parametrize(
    ("levels", "order", "message"),
    [
        ([LevelRules(REGION, 7)], "top-down", "Only 6 of the 6 towns .* needs 7"),
        ([LevelRules(REGION)], "top-down", "today's division of PR has no such level"),
        ([LevelRules(MACRO, 3), LevelRules(REGION, 2)], "top-down", "3 regions at level macro can't be made of 2"),
        ([LevelRules(MACRO, 2), LevelRules(REGION, 2, candidates=(0, 1))], "top-down", "Town 4 has 0 candidates"),
        ([LevelRules(MACRO, 2), LevelRules(REGION, 3, (3, 4, 5))], "top-down", "Town 1 has 0 candidates"),
        ([LevelRules(MACRO, 2), LevelRules(REGION, 3, capacity=20)], "top-down", "need at least 4 .*2 in Town 1"),
        ([LevelRules(MACRO, 1, (0,)), LevelRules(REGION, 2, (0,), bar_higher_seats=True)], "top-down", "is barred"),
        ([LevelRules(MACRO, 2), LevelRules(REGION, 3, bar_higher_seats=True)], "bottom-up", "can't be barred"),
        ([LevelRules(MACRO, 1, (0,)), LevelRules(REGION, 2, (1, 2))], "bottom-up", "That makes 3, and 2"),
        ([LevelRules(MACRO, 1, candidates=(0,)), LevelRules(REGION, 2)], "bottom-up", "only 0 of the 2 seats"),
        ([LevelRules(REGION, 2, capacity=25)], "top-down", "demand is 60 .* 10 short"),
        ([LevelRules(REGION, 4, capacity=15)], "top-down", "no way to share 6 towns"),
    ],
)
def test_what_cannot_be_done_is_explained_in_numbers(levels, order, message):
    with pytest.raises(InputError, match=message):
        draw(along_a_road(0, 10, 20, 500, 510, 520, people=[10] * 6), *levels, order=Order(order))
