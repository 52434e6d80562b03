import csv
from collections import Counter
from importlib.resources import files

import numpy as np
import pytest

from engine.services.plans.flow_plans import plan_month
from engine.services.plans.storage import load_flow_plan
from engine.store.tables.network import ProcedureRow
from tests.support.flows import AGUDO, CACHOEIRA, CATARACT, SANTA_MARIA, add, done, four_towns, need, offer
from tests.support.moments import MONDAY
from tests.support.shared_data import shared


def test_the_example_with_slack_comes_close_to_the_paper(example, cli):
    plan = cli("plan", "flows", "--slack", "0.5", "--json").json
    assert (plan["demand"], plan["unserved"], plan["proved"], plan["demand_modelled"]) == (22523, 0, True, True)
    assert plan["optimal_km"] / plan["demand"] == pytest.approx(78.4, abs=0.5)
    assert plan["problems"][0]["second_round_km"] == plan["optimal_km"] < plan["baseline_km"]
    assert sum(flow["count"] * flow["km"] for flow in plan["flows"]) == pytest.approx(plan["optimal_km"])
    arriving = Counter()
    for flow in plan["flows"]:
        arriving[flow["to"]] += flow["count"]
    assert all(arriving[centre["ibge"]] == centre["load"] <= centre["capacity"] for centre in plan["centres"])

    with (files("config") / "examples/rs-chemotherapy/centres.csv").open(encoding="utf-8") as file:
        today = {int(row["ibge"]): int(row["capacity_current"]) for row in csv.DictReader(file)}
    assert {c["ibge"]: c["capacity"] for c in plan["centres"]} == {t: n * 3 // 2 for t, n in today.items()}
    loads = [(centre["baseline_load"], today[centre["ibge"]]) for centre in plan["centres"]]
    assert np.corrcoef(np.transpose(loads))[0, 1] > 0.98


def test_with_no_options_it_prints_the_monthly_jobs_plan(example, cli):
    plan_id = plan_month(example, "2026-11", MONDAY)
    with example.read() as work:
        monthly = load_flow_plan(work, plan_id)
    printed = cli("plan", "flows", "--json").json
    assert [tuple(flow.values()) for flow in printed["flows"]] == list(monthly.flows)
    assert f"{monthly.optimal_km:,.0f} km" in cli("plan", "flows").out


def test_the_table_labels_what_is_modelled_and_explains_a_shortfall(example, cli):
    text = cli("plan", "flows", "--close", "santa rosa").out
    assert "(modelled), 644 unserved" in text
    assert "demand is 22,523 a month, and capacity only 21,879" in text
    assert "Distances are estimated" in text


def test_side_constraints_reach_the_solver(example, cli):
    plan = cli("plan", "flows", "--slack", "0.5", "--minimum-volume", "440", "--longest-trip", "900", "--json").json
    assert all(centre["load"] == 0 or centre["load"] >= 440 for centre in plan["centres"])
    hurried = cli(
        "plan", "flows", "--slack", "0.5", "--one-centre", "--mean-trip", "150", "--time-limit", "0.001", "--json"
    ).json
    assert len({flow["from"] for flow in hurried["flows"]}) == len(hurried["flows"])
    assert all(centre["mean_km"] <= 150 for centre in hurried["centres"] if centre["load"])
    assert not hurried["proved"]
    assert hurried["gap"] > 0


def test_a_real_month_is_planned_as_its_production_adds_up(cli):
    production = shared("health/flows_sih_go_201801.csv")
    with production.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["residence_ibge6"].startswith("52")]
    with shared("geo/municipalities.csv").open(encoding="utf-8") as file:
        towns = {row["ibge6"]: int(row["ibge7"]) for row in csv.DictReader(file)}
    expected = Counter()
    for row in rows:
        if row["residence_ibge6"] in towns:
            expected[towns[row["care_ibge6"]]] += int(row["elective"])
    cli("init")
    cli("import", "regions", shared("geo/health_hierarchy.csv"), "--uf", "GO")
    cli("import", "production", production)
    plan = cli("plan", "flows", "--month", "2018-01", "--json").json
    assert {centre["ibge"]: centre["load"] for centre in plan["centres"]} == +expected
    assert (plan["demand"], plan["unserved"], plan["proved"]) == (expected.total(), 0, True)
    assert plan["optimal_km"] < plan["baseline_km"]


def test_the_tables_hold_both_flows_and_keep_names_as_text(deployment, cli, tmp_path):
    add(four_towns(deployment), ProcedureRow(code="1", name="=1+1"), need(AGUDO, 5, "1"))
    add(deployment, offer(SANTA_MARIA, "1"), offer(CACHOEIRA, "1"))
    add(deployment, *(done(month, AGUDO, CACHOEIRA, month % 100, CATARACT) for month in (202201, 202204)))
    text = cli("plan", "flows", "--out", tmp_path / "new" / "folder").out
    assert "+3.0 a quarter" in text
    with (tmp_path / "new/folder/flows.csv").open(encoding="utf-8-sig") as file:
        rows = [(r["name"], r["to"], r["baseline"], r["planned"]) for r in csv.DictReader(file)]
    assert rows[:2] == [("'=1+1", "Cachoeira do Sul", "0", "5"), ("'=1+1", "Santa Maria", "5", "0")]


def test_bad_input_names_the_cause_and_stores_nothing(example, cli, tmp_path):
    (tmp_path / "file").touch()
    causes = {
        ("--slack", "-0.1"): "slack",
        ("--slack", "nan"): "slack",
        ("--month", "12/2022"): "YYYY-MM",
        ("--month", ""): "YYYY-MM",
        ("--month", "2022-12"): "import production",
        ("--procedure", "0999999999"): "no demand",
        ("--procedure", "zzzz"): "Unknown procedure",
        ("--close", "Agudo"): "no centre to close",
        ("--close", "Atlantis"): "Unknown municipality",
        ("--extra", "Agudo"): "Santa Rosa=40",
        ("--extra", "Agudo=0"): "Can't add 0",
        ("--candidate", "Agudo"): "how many",
        ("--new-centres", "-1"): "Can't open",
        ("--mean-trip", "0"): "mean trip",
        ("--time-limit", "0"): "time limit",
        ("--out", tmp_path / "file"): "Can't write",
    }
    for arguments, cause in causes.items():
        run = cli("plan", "flows", "--json", *arguments)
        assert (run.status, run.out) == (1, ""), arguments
        assert cause in run.err
    assert cli("plan", "list", "--json").json == {"plans": []}


def test_a_plan_is_listed_adopted_and_undone(example, cli):
    first, second = (cli("plan", "flows", "--json").json["id"] for _ in range(2))
    assert "Plan 1 is in force" in cli("plan", "adopt", first).out
    assert cli("plan", "adopt", second, "--by", "Regulator", "--json").json["replaced"] == first
    assert "in force" in cli("plan", "list").out
    assert cli("plan", "undo", second, "--json").json["restored"] == first
    listed = cli("plan", "list", "--json").json["plans"]
    assert [(plan["in_force"], plan["adopted_by"]) for plan in listed] == [
        (False, "Regulator"),
        (True, "command line"),
    ]
