import pytest


@pytest.fixture
def example_cli(cli):
    assert cli("init", "--example", "rs-chemotherapy").status == 0
    return cli


def test_results_come_best_first_as_json(example_cli):
    results = example_cli("search", "quimio de estômago", "--json").json["results"]
    assert (results[0]["code"], results[0]["cbo"]) == ("0304020044", None)
    assert "estômago" in results[0]["name"].lower()


def test_the_words_need_no_quotes(example_cli):
    assert "0304020044" in example_cli("search", "quimio", "estomago", "--limit", 1).out


def test_finding_nothing_is_no_error(example_cli):
    assert example_cli("search", "qwerty", "--json").json == {"results": []}
    assert "Nothing matches" in example_cli("search", "qwerty").out


def test_an_empty_catalogue_points_to_the_import(cli):
    cli("init")
    assert "import procedures" in cli("search", "vesícula").out
