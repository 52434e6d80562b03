"""The rules of a division that could be agreed."""

from dataclasses import replace

import numpy as np
import pytest

from bot.i18n import translator
from config.settings import Settings
from engine.errors import InputError
from engine.network.regions import Level, Region
from engine.planning.regions.proposal import DivisionRequest, propose
from engine.services.plans.territories import Territories
from tests.support.regions import along_a_road, scattered

MACRO, REGION = Level.MACRO, Level.REGION


def regions(land, seats, **rules):
    return propose(DivisionRequest({REGION: seats}, **rules), land).levels[0]


def today(*groups):
    return [Region(REGION, str(seat), "", frozenset(towns), seat) for seat, towns in groups]


def test_a_seat_gives_the_care_of_its_level():
    land = along_a_road(0, 10, 20, 30, 40, offered=[50, 0, 50, 1, 0])
    assert regions(land, 1).seats == (2,)
    level = regions(replace(land, offered_by_level={REGION: np.array([40.0, 0, 0, 1, 0])}), 1)
    assert (level.seats, level.rules.unequipped) == ((0,), ())


def test_where_too_few_towns_give_care_the_others_are_named():
    level = regions(along_a_road(0, 10, 500, 510, offered=[9, 0, 0, 0], people=[1, 1, 1, 5]), 2)
    assert (level.seats, level.rules.unequipped) == ((0, 3), (3,))


@pytest.mark.parametrize(("km", "seat"), [(10, 0), (40, 1)])
def test_a_seat_stays_unless_moving_it_saves_enough(km, seat):
    level = regions(along_a_road(0, km, offered=[5, 5], people=[100, 900], today=today((0, {0, 1}))), 1)
    assert (level.seats, len(level.moves)) == ((seat,), 2 * seat)


@pytest.mark.parametrize("seed", range(5))
def test_regions_are_contiguous_nested_and_within_their_sizes(seed):
    """The towns lie in a row on the map, while their distances are scattered."""
    request = DivisionRequest({MACRO: 2, REGION: 4}, fixed={MACRO: (3,)}, barred=(4, 5), fewest_towns={REGION: 2})
    macro, region = propose(request, scattered(seed, 16)).levels
    assert 3 in macro.seats and set(macro.seats) <= set(region.seats) - {4, 5} and len(region.seats) == 4
    for level in (macro, region):
        for towns in level.regions.values():
            assert towns == list(range(towns[0], towns[-1] + 1))
            assert max(level.rules.fewest_towns, 2) <= len(towns) <= level.rules.most_towns
    assert all(macro.seat_of[town] == macro.seat_of[seat] for town, seat in region.seat_of.items())


def test_a_large_city_gets_no_region_to_itself_unless_asked():
    land = along_a_road(*range(0, 120, 10), offered=[5] * 12, people=[100_000] + [1000] * 11)
    assert min(map(len, regions(land, 2, most_people={REGION: 101_000}).regions.values())) == 2
    assert regions(land, 2, most_people={REGION: 100_000}, fewest_towns={REGION: 1}).regions[0] == [0]


def test_no_guessed_border_crosses_the_lagoon():
    land = Territories.shipped(Settings()).territory("RS")
    mostardas, tavares, *across = (land.position[town] for town in (4312500, 4321352, 4303509, 4321105, 4300851))
    links = land.borders.links(np.arange(len(land.towns)), land.km).toarray()
    assert links[mostardas, tavares] and not links[np.ix_([mostardas, tavares], across)].any()


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"fixed": {REGION: (0,)}, "barred": (0,)}, "entre as vetadas"),
        ({"fixed": {REGION: (0, 1, 2)}}, "Há 3 sedes fixas"),
        ({"barred": (0, 1, 2)}, "só 1 municípios"),
        ({"most_towns": {REGION: 1}}, "2,0 em média"),
        ({"most_people": {REGION: 1500}}, "pelo menos 2.000 habitantes"),
        ({"fixed": {REGION: (0, 1)}, "fewest_towns": {REGION: 2}}, "Não foi encontrada"),
    ],
)
def test_rules_that_cannot_be_kept_are_refused_in_the_readers_language(rules, reason):
    with pytest.raises(InputError) as refusal:
        regions(along_a_road(0, 10, 20, 30), 2, **rules)
    assert reason in translator("pt").say(refusal.value)


def test_a_seat_with_none_of_its_levels_care_is_replaced_and_named():
    level = regions(along_a_road(0, 10, offered=[0, 5], people=[900, 100], today=today((0, {0, 1}))), 1)
    assert (level.seats, level.rules.unseated) == ((1,), (0,))
