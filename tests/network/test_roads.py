import numpy as np
import pytest

from config.settings import Settings
from engine.network.distances import Distances
from engine.network.globe import great_circle_km
from engine.network.places import Municipality, Places
from engine.network.road_links import RoadModel
from engine.network.roads import Roads
from engine.runtime.highways import road_source
from engine.runtime.municipalities import shipped_municipalities

PLACES = Places(shipped_municipalities())
MOSTARDAS, TAVARES, CAMAQUA, TAPES, ARAMBARE = 4312500, 4321352, 4303509, 4321105, 4300851
MANAUS, TEFE, PORTO_ALEGRE, RIO_BRANCO = 1302603, 1304203, 4314902, 1200401


def distances(places=PLACES, estimate="roads", **imported):
    return Distances(places, highways=road_source(Settings(distance_estimate=estimate)), **imported)


def straight(a, b):
    return 1.3 * float(great_circle_km(PLACES[a].lat, PLACES[a].lon, PLACES[b].lat, PLACES[b].lon))


def test_nobody_drives_across_the_lagoon():
    table = distances().table([MOSTARDAS, TAVARES], [CAMAQUA, TAPES, ARAMBARE])
    assert table.km.min() > 280 and table.km[0, 0] == pytest.approx(370, rel=0.1)
    assert table.estimated.all()


def test_a_deployment_can_keep_the_straight_line():
    kept = distances(estimate="straight")
    assert kept.between(MOSTARDAS, CAMAQUA) == (pytest.approx(straight(MOSTARDAS, CAMAQUA)), True)
    assert not kept.has_no_road(TEFE)


def test_a_town_with_no_road_takes_the_straight_line_and_is_marked():
    assert distances().between(TEFE, MANAUS) == (pytest.approx(straight(TEFE, MANAUS)), True)
    assert [town for town in (TEFE, MANAUS, RIO_BRANCO) if distances().has_no_road(town)] == [TEFE]


def test_an_imported_figure_wins():
    assert distances(pairs=[(CAMAQUA, MOSTARDAS, 333)]).between(MOSTARDAS, CAMAQUA) == (333, False)


def test_an_estimate_is_the_same_both_ways_and_never_shorter_than_the_crow_flies():
    towns = [town for town in PLACES if town.uf == "TO"]
    km = distances().table(*[[town.ibge for town in towns]] * 2).km
    lat, lon = np.array([(town.lat, town.lon) for town in towns]).T
    assert (km == km.T).all() and (km >= great_circle_km(lat[:, None], lon[:, None], lat, lon)).all()


def test_a_corrected_position_moves_the_town():
    beside = Municipality(MOSTARDAS, "Mostardas", "RS", PLACES[CAMAQUA].lat, PLACES[CAMAQUA].lon + 0.05, 1)
    assert distances(Places([*PLACES, beside])).between(MOSTARDAS, CAMAQUA).km < 10


@pytest.mark.parametrize(("effort", "by_highway"), [(1, False), (2, True)])
def test_the_way_is_chosen_by_effort_and_measured_in_kilometres(effort, by_highway):
    seats = np.array([[0, 0], [0, 0.4], [3, 0], [3, 3]], dtype=float)
    model = RoadModel(highway_factor=1, minor_road_factor=1, minor_road_effort=effort)
    roads = Roads([1, 2, 3, 4], seats, np.array([[0, 0, 0, 0.4, 60]]), model)
    assert roads.table([1], [2])[0, 0] == (60 if by_highway else 44.5)
