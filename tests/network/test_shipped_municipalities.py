import csv
import math
from importlib.resources import files

import pytest

from tests.support.shared_data import shared


def read(path, key):
    with path.open(encoding="utf-8", newline="") as file:
        return {row[key]: row for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def towns():
    return read(files("config") / "data/municipalities.csv", "ibge")


@pytest.fixture(scope="module")
def estimated():
    return read(files("config") / "data/estimated_populations.csv", "ibge")


@pytest.fixture(scope="module")
def reference():
    return read(shared("geo/municipalities.csv"), "ibge7")


def km_between(one, other):
    east = (float(one["lon"]) - float(other["lon"])) * math.cos(math.radians(float(one["lat"])))
    return 111.2 * math.hypot(float(one["lat"]) - float(other["lat"]), east)


def test_every_municipality_is_listed_in_full(towns):
    assert len(towns) == 5571
    assert list(towns["4314902"]) == ["ibge", "name", "uf", "lat", "lon", "population"]
    assert len({town["uf"] for town in towns.values()}) == 27
    for ibge, town in towns.items():
        assert len(ibge) == 7 and all(town.values()) and int(town["population"]) > 0


def test_nearly_every_seat_is_within_15_km_of_an_independent_table(towns, reference):
    close = sum(km_between(town, reference[ibge]) <= 15 for ibge, town in towns.items() if ibge in reference)
    assert close / len(towns) >= 0.995


@pytest.mark.parametrize(("ibge", "neighbour"), [("4105201", "4127882"), ("4128625", "4109906")])
def test_seats_that_one_source_misplaces_lie_beside_their_neighbours(towns, ibge, neighbour):
    assert km_between(towns[ibge], towns[neighbour]) < 30


def test_populations_not_marked_as_estimated_follow_the_census(towns, estimated, reference):
    assert estimated.keys() <= towns.keys()
    assert len(estimated) < 0.02 * len(towns)
    counted = towns.keys() - estimated.keys()
    ratios = [int(towns[ibge]["population"]) / int(reference[ibge]["pop_2022"]) for ibge in counted]
    assert sum(abs(ratio - 1) <= 0.05 for ratio in ratios) / len(ratios) >= 0.93
