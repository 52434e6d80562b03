import csv

import pytest

from engine.runtime.municipalities import shipped_municipalities
from engine.sources.scenario import SHIPPED
from tests.support.regions import scenario_file
from tests.support.shared_data import shared

CURITIBA, PORTO_ALEGRE = 4106902, 4314902
# The paper's Table 1: kilometres and seats at each level, highest first.
PAPER = {
    "Test 1": ((35921, 20154, 7677), (6, 22, 83)),
    "Test 2": ((38633, 21652, 10560), (6, 22, 83)),
    "Test 3": ((36503, 18710, 7956), (6, 22, 83)),
    "Test 4": ((36503, 21905, 10624), (6, 22, 83)),
    "Test 5": ((36503, 21605, 9328), (6, 22, 83)),
    "Proposal 1": ((34126, 18169, 7725), (7, 22, 83)),
    "Proposal 2": ((38728, 24910, 10736), (5, 18, 43)),
    "Proposal 3": ((38728, 18945, 13632), (5, 22, 43)),
}


def test_the_papers_scenarios_run_with_no_database_and_come_near_its_totals(cli, data_dir, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_DISTANCE_ESTIMATE", "straight")
    documents = cli("plan", "regions", "table-1", "--json").json["scenarios"]
    assert [document["title"] for document in documents] == list(PAPER)
    for document, (km, seats) in zip(documents, PAPER.values(), strict=True):
        assert tuple(len(level["seats"]) for level in document["levels"]) == seats
        # Its roads are not published, and estimates of its fixed macro seats are already 8% above its figure.
        assert document["total_km"] == pytest.approx(sum(km), rel=0.11)
        assert document["proved"] and document["distances_estimated"] and document["assumptions"]
        assert (document["id"], document["levels"][0]["current_km"]) == (None, None)
    assert "stands in for procedures" in documents[4]["assumptions"][-1]
    assert not data_dir.exists()


def test_a_shipped_scenario_is_the_same_by_stem_and_by_path(cli):
    by_stem = cli("plan", "regions", "parana-test-4", "--json").json
    assert by_stem == cli("plan", "regions", SHIPPED / "parana-test-4.toml", "--json").json
    assert "parana-test-4" in cli("plan", "regions", "test-4").err


def test_parana_is_compared_with_its_real_regions_and_borders(cli, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_DISTANCE_ESTIMATE", "straight")
    cli("init")
    for kind, name in (("municipalities", "municipalities.csv"), ("regions", "health_hierarchy.csv")):
        assert cli("import", kind, shared(f"geo/{name}"), "--uf", "PR").status == 0
    assert cli("import", "boundaries", shared("geo/boundaries_pr.geojson.gz")).status == 0
    document = cli("plan", "regions", "parana-test-3", "--json").json
    macro, region, micro = document["levels"]
    assert (round(macro["total_km"]), round(region["current_km"]), micro["current_km"]) == (39523, 22355, None)
    assert region["current"]["non_contiguous"] == ["22ª RS Ivaiporã"]
    assert not document["contiguity_estimated"]


def test_curitiba_alone_exceeds_an_even_share_until_it_is_given_its_own_capacity(cli, tmp_path):
    text = 'state = "PR"\n[region]\nseats = 22\nbalance = 2\nlargest = 30\n'
    refused = cli("plan", "regions", scenario_file(tmp_path, text))
    assert refused.status == 1
    people = {town.ibge: town.population for town in shipped_municipalities() if town.uf == "PR"}
    even = sum(people.values()) / 22
    assert f"Curitiba alone has {people[CURITIBA]:,} people" in refused.err
    assert f"in 22 regions is {even:,.0f}" in refused.err
    allowed = scenario_file(tmp_path, text + "capacities = { Curitiba = 2_500_000 }")
    [level] = cli("plan", "regions", allowed, "--time-limit", 5, "--json").json["levels"]
    assert all(r["people"] <= (2_500_000 if r["seat"] == CURITIBA else 2 * even + 1) for r in level["regions"])


def test_table_1_is_carried_to_another_state_with_its_own_counts_and_seats(cli):
    cli("init", "--example", "rs-chemotherapy")
    documents = cli("plan", "regions", "parana-test-3", "parana-proposal-1", "--uf", "rs", "--json").json["scenarios"]
    assert [[len(level["seats"]) for level in d["levels"]] for d in documents] == [[7, 19, 28], [8, 19, 28]]
    macro = documents[0]["levels"][0]
    assert PORTO_ALEGRE in macro["seats"] and macro["total_km"] <= macro["current_km"]


def test_the_text_labels_estimates_and_warns_of_towns_new_to_the_network(cli):
    cli("init", "--example", "rs-chemotherapy")
    run = cli("plan", "regions", "parana-test-4")
    for words in ("Curitiba", "proved optimal", "are estimates", "is approximate", "plan adopt 1", "399 towns of PR"):
        assert words in run.out
    assert "region: choosing 22 seats" in run.err


def test_the_written_regions_can_be_imported_as_todays(cli, tmp_path):
    out = tmp_path / "out"
    cli("plan", "regions", "parana-proposal-3", "--out", out)
    cli("init")
    assert cli("import", "regions", out / "regions.csv").status == 0
    levels = cli("plan", "regions", "parana-proposal-3", "--out", out, "--json").json["levels"]
    assert [level["saving_km"] for level in levels] == [0, 0, 0]
    with (out / "table-1.csv").open(encoding="utf-8-sig") as file:
        today, proposal = csv.DictReader(file)
    assert (today["scenario"], today["total_km"], proposal["micro_seats"]) == ("Today", proposal["total_km"], "43")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("[region]\nseats = 2", (), "no network to divide"),
        ("[region]\nseats = 2", ("--uf", "XX"), "no state 'XX'"),
        ('state = "AC"\n[region]\nseats = 2', ("parana-test-3",), "different places"),
        ('state = "AC"\n[region]\nseats = 2', ("--time-limit", 0), "leaves no time"),
        ('state = "AC"\n[region]\nseats = 2', ("--out", SHIPPED / "parana-test-1.toml"), "Can't write"),
        ('state = "PR"\n[region]\nseats = 400', ("parana-test-3",), "Only 399"),
    ],
)
def test_a_refused_run_stores_nothing(text, options, message, cli, tmp_path):
    cli("init")
    run = cli("plan", "regions", *options, scenario_file(tmp_path, text))
    assert (run.status, run.out) == (1, "") and message in run.err
    assert cli("plan", "list", "--json").json["plans"] == []
