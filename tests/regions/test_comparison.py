import csv

import numpy as np
import pytest

from config.settings import Settings
from engine.network.places import Municipality
from engine.network.regions import Level, Region
from engine.planning.regions.contiguity import find_borders
from engine.planning.regions.current import measure_current
from engine.planning.regions.scenario import LevelRules
from engine.services.plans.territories import Territories
from engine.sources.files import Source
from engine.sources.geojson import read_boundaries
from tests.support.regions import along_a_road, draw
from tests.support.shared_data import shared


def region(name, *towns, seat=None):
    return Region(Level.REGION, name, name, frozenset(towns), seat)


def today(*regions, towns=4):
    land = along_a_road(*range(0, 10 * towns, 10), people=range(1, towns + 1), today=regions)
    return measure_current(land, Level.REGION)


@pytest.mark.parametrize(
    ("name", "seat", "km", "assumed"),
    [("West", 1, 40, 0), ("West", None, 60, 1), ("19ª RS Town 1", None, 40, 1), ("Vale do Town 1", None, 60, 1)],
)
def test_a_region_is_measured_to_its_seat_else_its_namesake_else_its_largest_town(name, seat, km, assumed):
    current = today(region(name, 0, 1, 2, 3, seat=seat))
    assert (current.total_km, current.assumed_seats) == (km, assumed)


def test_a_town_in_two_regions_counts_once_to_the_nearer_seat():
    current = today(region("West", 0, 1, 2, seat=0), region("East", 2, 3, seat=3))
    assert (current.total_km, current.overlapping, current.mean_km) == (20, 1, 5)


def test_a_stray_town_counts_to_the_nearest_seat_but_a_sample_is_not_compared():
    current = today(region("All", *range(9), seat=0), towns=10)
    assert (current.total_km, current.unplaced) == (450, 1)
    assert today(region("Some", *range(8), seat=0), towns=10) is None
    assert today() is None


def test_regions_in_pieces_are_flagged_today_and_in_the_plan():
    land = along_a_road(0, 100, 110, 5, today=[region("Ends", 0, 3), region("Middle", 1, 2)])
    [level] = draw(land, LevelRules(Level.REGION, 2, fixed=(0, 1)))
    assert (level.non_contiguous, level.current.non_contiguous) == ({0: (3,)}, ("Ends",))


def test_a_corner_is_no_border_and_a_town_with_no_boundary_makes_it_an_estimate():
    towns = [Municipality(n, "", "PR", n // 2, n % 2, 1) for n in range(4)]
    squares = {n: np.array([(n % 2 + x, n // 2 + y) for x in (0, 1) for y in (0, 1)], dtype=float) for n in range(4)}
    borders = find_borders(towns, squares, np.ones((4, 4)))
    assert (borders.estimated, borders.pieces(np.array([0, 3])).tolist()) == (False, [0, 1])
    del squares[3]
    borders = find_borders(towns, squares, np.ones((4, 4)))
    assert (borders.estimated, borders.pieces(np.array([2, 3])).tolist()) == (True, [0, 0])


@pytest.mark.parametrize("count", [1, 2, 3, 6])
def test_towns_in_a_straight_line_still_get_neighbours(count):
    borders = find_borders(
        [Municipality(n, "", "PR", -25, -50 + n, 1) for n in range(count)], {}, np.ones((count, count))
    )
    assert not borders.pieces(np.arange(count)).any()


def test_paranas_boundaries_give_its_known_borders():
    source = Source(shared("geo/boundaries_pr.geojson.gz"))
    outlines = {ibge: np.concatenate([r for p in shape for r in p]) for _, ibge, shape in read_boundaries(source)}
    land = Territories.shipped(Settings()).territory("PR")
    with shared("geo/adjacency.csv").open() as file:
        pairs = {(int(row["ibge7_a"]), int(row["ibge7_b"])) for row in csv.DictReader(file)}
    known = {pair for pair in pairs if set(pair) <= outlines.keys()}

    def found(borders):
        return {tuple(sorted((land.codes[a], land.codes[b]))) for a, b in zip(*borders.touching.nonzero(), strict=True)}

    assert found(find_borders(land.towns, outlines, land.km)) == known
    # The share that docs/regions.md gives for the estimate.
    assert len(found(land.borders) & known) / len(known) == pytest.approx(0.82, abs=0.01)
