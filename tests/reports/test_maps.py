from xml.etree import ElementTree

import numpy as np
import pytest

from bot.i18n import translator
from bot.reports.maps import Atlas, distance_map, flow_maps, region_maps
from bot.reports.maps.sheet import HIGHWAY
from bot.reports.picture import BLUE, GREEN, GREY, INK, ORANGE, RED, Area, Dot, Line, Picture, Text
from engine.network.regions import Level, Region
from engine.services.plans.records import Flow
from engine.store.tables.network import Boundary
from tests.support.lived_in import AGUDO, PORTO_ALEGRE, RESTINGA, SANTA_MARIA

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
tr = translator("en")


@pytest.fixture
def atlas(settled):
    with settled.read() as work:
        return Atlas.load(work)


def on_the_map(picture, kind):
    """What is drawn before the margins, title and key."""
    end = next(index for index, shape in enumerate(picture.shapes) if shape[0][0] == (-1, -1))
    return [shape for shape in picture.shapes[:end] if isinstance(shape, kind) and HIGHWAY not in shape]


def test_flows_that_change_stand_out_on_one_scale(atlas):
    steady = Flow(RESTINGA, SANTA_MARIA, 4, 99)
    now, optimized = flow_maps(
        atlas, tr, [Flow(AGUDO, PORTO_ALEGRE, 16, 500), steady], [Flow(AGUDO, SANTA_MARIA, 16, 100), steady]
    )
    (kept, dropped), (same, added) = on_the_map(now, Line), on_the_map(optimized, Line)
    assert (kept, kept.colour, dropped.colour, added.colour) == (same, GREY, ORANGE, BLUE)
    assert dropped.width == added.width > kept.width
    # The capital is east of Agudo, and Santa Maria west.
    assert added.points[1][0] < added.points[0][0] < dropped.points[1][0]


def test_a_town_has_its_boundary_if_imported_and_a_point_otherwise(settled):
    with settled.write() as work:
        square = "[[[[-53.4,-29.5],[-53.1,-29.5],[-53.1,-29.7],[-53.4,-29.7],[-53.4,-29.5]]]]"
        work.session.add(Boundary(ibge=AGUDO, polygons=square))
        atlas = Atlas.load(work)
    picture = distance_map(atlas, tr, [Flow(AGUDO, PORTO_ALEGRE, 1, 500), Flow(RESTINGA, RESTINGA, 1, 7)])
    (far,), near = on_the_map(picture, Area), [dot for dot in on_the_map(picture, Dot) if dot.fill != INK][-1]
    # Farther is darker, so it reads in grey too.
    assert sum(bytes.fromhex(far.fill[1:])) < sum(bytes.fromhex(near.fill[1:])) / 2


def test_a_regions_border_leaves_out_the_lines_between_its_towns(atlas):
    west = np.array([(-53.6, -29.5), (-53.3, -29.5), (-53.3, -29.9), (-53.6, -29.9), (-53.6, -29.5)])
    atlas = Atlas(atlas.network, {AGUDO: [west], RESTINGA: [west + np.array([0.3, 0])]})
    together = [Region(Level.REGION, "1", "", frozenset({AGUDO, RESTINGA}))]
    apart = [Region(Level.REGION, str(town), "", frozenset({town}), town) for town in (AGUDO, RESTINGA)]
    pictures = region_maps(atlas, tr, together, apart)
    sides = [sum(len(line.points) - 1 for line in on_the_map(map_, Line) if line.colour == INK) for map_ in pictures]
    assert sides == [6, 8]
    assert [len({area.fill for area in on_the_map(map_, Area)}) for map_ in pictures] == [1, 2]


def test_maps_of_nothing_are_still_sound_svg(deployment):
    with deployment.read() as work:
        atlas = Atlas.load(work)
    for picture in (*flow_maps(atlas, tr, [], []), *region_maps(atlas, tr, [], []), distance_map(atlas, tr, [])):
        assert ElementTree.fromstring(picture.svg()).find("{*}title").text == picture.title


def test_a_name_stays_text_in_svg(database):
    svg = Picture("a", 9, 9, [Text((0, 0), "<script>&\x00")]).svg()
    assert ElementTree.fromstring(svg).find("{*}text").text == "<script>& "


def test_roads_lie_behind_the_flows_and_changed_centres_are_marked_and_named_apart(atlas):
    flows = [Flow(AGUDO, SANTA_MARIA, 9, 100), Flow(RESTINGA, PORTO_ALEGRE, 9, 500)]
    _, picture = flow_maps(atlas, tr, flows, flows, opened=[RESTINGA], closed=[AGUDO])
    assert picture.shapes[0].colour == HIGHWAY and b"OpenStreetMap" in picture.svg()
    assert [area.fill for area in on_the_map(picture, Area)] == [GREEN, RED]
    names = {text.text: text.at for text in on_the_map(picture, Text)}
    (x1, y1), (x2, y2) = names["Agudo"], next(at for name, at in names.items() if name.startswith("Restinga"))
    assert abs(y1 - y2) > 12 or abs(x1 - x2) > 50
