import pytest

from engine.errors import InputError
from engine.network.other_names import OTHER_NAMES
from engine.network.places import Places
from engine.network.text import fold
from engine.runtime.municipalities import shipped_municipalities
from tests.network.test_shipped_municipalities import read
from tests.support.shared_data import shared

PLACES = Places(shipped_municipalities())


def state(uf):
    return frozenset(town.ibge for town in PLACES if town.uf == uf)


def test_every_municipality_resolves_to_itself():
    states = {uf: state(uf) for uf in {town.uf for town in PLACES}}
    for town in PLACES:
        for name in (town.name, *OTHER_NAMES.get(town.ibge, ())):
            for text in (f"{name}/{town.uf}", fold(f"{name} {town.uf}"), f"{town.uf} - {name.upper()}", str(town.ibge)):
                assert PLACES.resolve(text, states["RR"]) == town
            assert PLACES.find(name, states[town.uf]).town == town


def test_every_name_that_ibge_gives_is_known():
    for ibge, row in read(shared("geo/municipalities.csv"), "ibge7").items():
        assert PLACES.resolve(f"{row['name']}/{row['uf']}").ibge == int(ibge)


@pytest.mark.parametrize(
    ("uf", "text", "choices"),
    [("TO", "Axixá", ["Axixá do Tocantins/TO", "Axixá/MA"]), ("RS", "caxias", ["Caxias do Sul/RS", "Caxias/MA"])],
)
def test_the_networks_town_comes_before_a_namesake_and_neither_is_taken_unasked(uf, text, choices):
    found = PLACES.find(text, state(uf))
    assert (list(map(str, found.choices)), found.town, found.outside) == (choices, None, False)
    with pytest.raises(InputError, match=f"Write one of: {choices[0]}"):
        PLACES.resolve(text, state(uf))


def test_a_town_outside_is_flagged_and_a_command_needs_its_state():
    for text in ("Curitiba", "Curitiba/PR", "4106902"):
        found = PLACES.find(text, state("TO"))
        assert (found.exact, found.outside, found.town) == (True, True, None)
    with pytest.raises(InputError, match="Curitiba/PR is outside the network"):
        PLACES.resolve("Curitiba", state("TO"))
    assert PLACES.resolve("Curitiba").ibge == PLACES.resolve("Curitiba/PR", state("TO")).ibge == 4106902


def test_a_state_is_never_read_as_the_end_of_a_name():
    assert PLACES.matching("Curiti/BA") == []
