import pytest

from engine.errors import InputError
from engine.network.distances import Distances
from engine.network.options import Order, with_ranks
from engine.network.places import Municipality, Places
from engine.network.regions import Hierarchy, Level, Region
from engine.runtime.municipalities import shipped_municipalities

# On the equator, a degree apart.
LINE = Places(Municipality(number, f"Town {number}", "RS", 0, number, 1000) for number in range(1, 8))


def region(level, *towns):
    return Region(level, str(towns), str(towns), frozenset(towns))


def ranked(hierarchy, offers, **order):
    options = [each.option for each in with_ranks(1, [(*o, "") for o in offers], hierarchy, Distances(LINE), **order)]
    return [(option.ibge, option.cnes, option.tier) for option in options]


def test_tiers_come_before_distance_even_where_levels_overlap_and_do_not_nest():
    hierarchy = Hierarchy(
        [region(Level.MICRO, 1, 6), region(Level.MICRO, 1, 5), region(Level.MACRO, 1, 3), region(Level.MACRO, 2, 5, 6)]
    )
    offers = [(2, ""), (3, ""), (6, ""), (5, "b"), (5, "a"), (1, "")]
    assert ranked(hierarchy, offers) == [
        (1, "", "own"),
        (5, "a", "micro"),
        (5, "b", "micro"),
        (6, "", "micro"),
        (3, "", "macro"),
        (2, "", "other"),
    ]
    assert [ibge for ibge, _, _ in ranked(hierarchy, offers, order=Order.NEAREST)] == [1, 2, 3, 5, 5, 6]


def test_distance_is_the_imported_pair_then_the_shortest_road_then_an_estimate():
    roads = [(1, 2, 10), (2, 3, 20), (1, 3, 50), (3, 4, 5), (6, 7, 1)]
    table = Distances(LINE, pairs=[(4, 1, 99)], roads=roads).table([1], [1, 3, 4, 6])
    assert table.km[0].tolist() == pytest.approx([0, 30, 99, 1.3 * 5 * 111.195], rel=1e-4)
    assert table.estimated[0].tolist() == [False, False, False, True]


@pytest.mark.parametrize("text", ["Sant'Ana do Livramento", "santana do livramento - rs", "431710", "4317103"])
def test_a_town_is_found_by_any_spelling_or_code(text):
    assert Places(shipped_municipalities()).resolve(text).ibge == 4317103


def test_a_namesake_needs_its_state_unless_only_one_is_in_the_network():
    places = Places(shipped_municipalities())
    with pytest.raises(InputError, match="Sobradinho/BA"):
        places.resolve("Sobradinho")
    assert places.resolve("Sobradinho", prefer={4320701}).uf == "RS"


def test_the_hierarchy_puts_uruguaiana_ahead_of_cachoeira_do_sul(example, cli, monkeypatch):
    def towns():
        return [one["municipality"] for one in cli("options", "agudo", "03.04.02.001-0", "--json").json["options"]]

    assert towns()[:3] == ["Santa Maria", "Uruguaiana", "Cachoeira do Sul"]
    monkeypatch.setenv("ENCAMINHA_ORDER", "nearest")
    assert towns()[:2] == ["Santa Maria", "Cachoeira do Sul"]


def test_a_guess_is_never_taken_for_a_procedure_or_a_town(example, cli):
    assert "Did you mean Agudo/RS" in cli("options", "Agdo", "0304020010").err
    assert "0304020044" in cli("options", "Agudo", "estomago avancado").err
