import pytest

from tests.support.shared_data import shared

CURITIBA, BOA_VISTA, AMAJARI, PORTO_ALEGRE = 4106902, 1400100, 1400027, 4314902


@pytest.mark.parametrize("method", ["auto", "branch-and-price"])
def test_an_or_library_file_gives_its_optimum_and_vertex_numbers(cli, method):
    found = cli("plan", "seats", "--orlib", shared("orlib/pmed1.txt"), "--method", method, "--json").json
    assert (found["objective"], found["bound"], found["proved"]) == (5819, 5819, True)
    assert found["seats"] == [7, 13, 65, 91, 99] and found["seconds"] > 0


def test_a_capacitated_instance_is_picked_by_number(cli):
    found = cli("plan", "seats", "--orlib", shared("orlib/pmedcap1.txt"), "--instance", 2, "--json").json
    assert found["objective"] == found["published"] == 740


def test_a_state_needs_no_database_and_leaves_none(cli, data_dir):
    found = cli("plan", "seats", "--uf", "pr", "-p", 6, "--weight", "population", "--json").json
    assert found["proved"] and found["estimated"] and CURITIBA in found["seats"]
    assert len(found["assignment"]) == 399 and {row["to"] for row in found["assignment"]} == set(found["seats"])
    assert not data_dir.exists()


def test_the_text_names_the_seats_and_says_that_distances_are_estimates(cli):
    text = cli("plan", "seats", "--uf", "RR", "-p", 1, "--weight", "population").out
    assert "Boa Vista/RR" in text and "proved optimal" in text and "estimates" in text


def test_a_time_limit_is_reported_as_unproved(cli):
    text = cli("plan", "seats", "--uf", "MG", "-p", 30, "--time-limit", 0.001).out
    assert "not proved" in text and "gap" in text


def test_imported_distances_replace_the_estimates(cli, deployment, tmp_path):
    ask = ("plan", "seats", "--uf", "RR", "-p", 1, "--json")
    towns = [row["from"] for row in cli(*ask).json["assignment"]]
    file = tmp_path / "distances.csv"
    file.write_text("from_ibge,to_ibge,km\n" + "".join(f"{t},{AMAJARI},2\n" for t in towns if t != AMAJARI))
    assert cli("import", "distances", file).status == 0
    found = cli(*ask).json
    assert (found["seats"], found["objective"]) == ([AMAJARI], 2 * (len(towns) - 1))


def test_imported_populations_replace_the_shipped_ones(cli, deployment, tmp_path):
    file = tmp_path / "municipalities.csv"
    file.write_text(f"ibge,population\n{AMAJARI},5000000\n")
    ask = ("plan", "seats", "--uf", "RR", "-p", 1, "--weight", "population", "--json")
    assert cli(*ask).json["seats"] == [BOA_VISTA]
    assert cli("import", "municipalities", file).status == 0
    assert cli(*ask).json["seats"] == [AMAJARI]


def test_br_is_every_town_of_the_country(cli):
    found = cli("plan", "seats", "--uf", "BR", "-p", 1, "--json").json
    assert found["proved"] and len(found["assignment"]) == 5571


def test_progress_goes_to_standard_error_and_leaves_the_document_whole(cli, monkeypatch):
    monkeypatch.setattr("engine.planning.seats.search.REPORT_EVERY_SECONDS", 0)
    run = cli("plan", "seats", "--uf", "PR", "-p", 6, "--json")
    assert run.json["proved"] and "gap" in run.err


def test_weighing_by_procedures_puts_the_seats_where_care_is_offered(cli, example):
    found = cli("plan", "seats", "--uf", "RS", "-p", 20, "--weight", "procedures", "--json").json
    assert found["objective"] == 0 and found["proved"] and PORTO_ALEGRE in found["seats"]


def test_a_capacity_limits_the_people_in_each_region(cli):
    ask = ("plan", "seats", "--uf", "RR", "-p", 3, "--json")
    free, limited = cli(*ask).json, cli(*ask, "--capacity", 480_000).json
    assert limited["proved"] and limited["objective"] > free["objective"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "either --orlib FILE or --uf UF"),
        ("--uf PR --orlib x", "not both"),
        ("--uf PR", "-p 22"),
        ("--uf XX -p 2", "no state 'XX'"),
        ("--uf RR -p 16", "Ask for 1 to 15"),
        ("--uf RR -p 2 --weight procedures", "encaminha init"),
        ("--uf RR -p 2 --time-limit 0", "more than zero"),
        ("--uf RR -p 2 --instance 1", "Leave it out"),
        ("--uf RR -p 2 --capacity 600000 --method branch-and-price", "does not take capacities"),
        ("--uf PR -p 22 --capacity 540000", "Curitiba/PR alone has a demand of 1,"),
        ("--orlib missing.txt", "no such file: missing.txt"),
        ("--orlib x --weight population", "Leave out --weight"),
    ],
)
def test_bad_input_names_the_cause_and_prints_no_result(cli, arguments, message):
    run = cli("plan", "seats", *arguments.split(), "--json")
    assert run.status == 1 and message in run.err and not run.out
