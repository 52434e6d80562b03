import pytest

from engine.errors import InputError
from engine.network.places import Places
from engine.runtime.municipalities import shipped_municipalities
from engine.sources.scenario import read_scenario
from tests.support.regions import scenario_file

PLAIN = 'title = "Paraná"\nstate = "PR"\n[region]\nseats = 3\nfixed = ["Maringá", "Cascavel"]\n'
MARINGA, CASCAVEL = 4115200, 4104808


@pytest.fixture(scope="module")
def places():
    return Places(shipped_municipalities())


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.replace("\n", "\r\n").encode("cp1252"),
        PLAIN.replace("\n", "\r").replace(" = ", "\xa0= "),
        PLAIN.replace('"Maringá"', '"MARINGA/pr"').replace('"Cascavel"', "410480").replace('"PR"', '" pr"'),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(content, places, tmp_path):
    scenario = read_scenario(scenario_file(tmp_path, content), places)
    assert (scenario.title, scenario.state, scenario.levels[0].fixed) == ("Paraná", "PR", (MARINGA, CASCAVEL))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seats", "seets", '"seets": Unknown key. Did you mean "seats"'),
        ("[region]", "[Regional]", 'Did you mean "region"'),
        ("seats = 3", 'order = "top-down"', "belongs at the top"),
        ("[region]", "", "belongs under a level"),
        ("[region]", "[[region]]", r"must be a table, headed \[region\]"),
        ("Maringá", "Maringuá", "Did you mean Maringá/PR"),
        ("Maringá", "Porto Alegre", "Porto Alegre/RS is not in PR"),
        ("Maringá", "4104808", "Cascavel/PR is there twice"),
        ('"Maringá"', "“Maringá”", "line 5.*straight quotes"),
        ('"PR"', '"Paraná"', "no state"),
        ("3", "1", "lists 2 towns, and `seats` is 1"),
        ("3", "0", "must be from 1"),
        ("3", "true", "whole number"),
        ("3", "9" * 5000, "not valid TOML"),
        ("3", "3\ncapacity = 600.000", "whole number, with no quotes or dots"),
        ("3", "3\nbalance = nan", "must be from 1"),
        ("3", "3\nbalance = 2\ncapacity = 5", "Keep one"),
        ("3", '3\nweight = "populacao"', 'Did you mean "population"'),
        ("3", "3\ncandidates = []", "at least one item"),
        ("3", "3\ncapacities = { Curitba = 5 }", "Did you mean Curitiba/PR"),
        ("3", '3\nlargest_by = "procedures"', "`largest`, which is missing"),
        ("title", 'order = "middle-out"\ntitle', "needs all three levels"),
        (PLAIN, "", "describes no level"),
        (PLAIN, "a = " + "[" * 5000, "not valid TOML"),
        (PLAIN, "#" * 2_000_000, "past the limit of 1 MB"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named_with_its_remedy(old, new, message, places, tmp_path):
    with pytest.raises(InputError, match=message):
        read_scenario(scenario_file(tmp_path, PLAIN.replace(old, new)), places)


def test_all_mistakes_are_listed_at_once(places, tmp_path):
    with pytest.raises(InputError) as refused:
        read_scenario(scenario_file(tmp_path, PLAIN.replace("seats", "x").replace("Cascavel", "Nenhures")), places)
    assert len(refused.value.problems) == 2
