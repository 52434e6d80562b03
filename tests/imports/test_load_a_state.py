"""docs/load-a-state.md, and every real file, through the commands."""

import re
import shlex
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest

from config.settings import load_settings
from engine.runtime.deployment import Deployment
from tests.support.chat import Chats
from tests.support.shared_data import shared

PAGE = Path(__file__).parents[2] / "docs" / "load-a-state.md"
FILES = {
    "health_hierarchy.csv": "geo",
    "TabelaUnificada_202608_v2608141139.zip": "health",
    "facilities_pr_rs.csv": "health",
    "flows_sih_rs_2022.csv.gz": "health",
}


def follow_the_page(cli):
    """Runs the page's commands up to `serve`, and returns each one's output."""
    outputs = {}
    for line in re.findall(r"^encaminha (.*)$", PAGE.read_text("utf-8"), re.MULTILINE):
        words = [shared(f"{FILES[word]}/{word}") if word in FILES else word for word in shlex.split(line)]
        if words == ["serve"]:
            return outputs
        run = cli(*words)
        assert run.status == 0, run.err
        outputs[" ".join(map(str, words[: 2 if words[0] == "import" else 1]))] = run.out
    raise AssertionError("the page never runs `serve`")


def test_the_page_leads_from_official_files_to_the_bot_offering_real_hospitals_by_name(cli, database):
    imported, request, offered = re.findall(r"```text\n(.*?)\n```", PAGE.read_text("utf-8"), re.DOTALL)
    outputs = follow_the_page(cli)
    assert outputs["import production"].strip() == imported
    assert "334,049 rows of production, with a total of 777,938" in imported
    assert "0407030034" in outputs["search"]
    assert "HOSPITAL AGUDO, Agudo" in outputs["options"]
    assert "Towns in no region" not in outputs["check"]
    with closing(Deployment.open(load_settings())) as deployment:
        clerk = Chats(deployment, datetime.now(UTC)).stranger()
        clerk.say(re.search(r"/start \w+", outputs["staff"])[0])
        clerk.say(request)
        assert offered in clerk.tap("COLECISTECTOMIA VIDEOLAPAROSCÓPICA")
        assert "HOSPITAL AGUDO, Agudo" in clerk.say("sim")


def test_the_national_hierarchy_is_usable_without_choosing_a_state(load_once):
    report = load_once("regions", shared("geo/health_hierarchy.csv"))
    hierarchy = load_once.network.hierarchy
    assert (len(hierarchy.at("region")), len(hierarchy.at("macro")), hierarchy.at("micro")) == (450, 115, [])
    assert hierarchy.tier(4300109, 4316907) == "region"
    assert "--uf" in report.notes[-1]
    load_once("regions", shared("geo/health_hierarchy.csv"), uf=("rs",), replace=True)
    assert (len(load_once.network.towns), len(load_once.network.hierarchy.regions)) == (497, 37)


def test_sigtap_gives_groups_legacy_codes_and_specialties(load):
    assert load("procedures", shared("health/TabelaUnificada_202608_v2608141139.zip")).rows == 5023
    catalogue = load.network.catalogue
    surgery = catalogue.procedures["0407030034"]
    assert (surgery.name, surgery.complexity) == ("COLECISTECTOMIA VIDEOLAPAROSCÓPICA", 2)
    assert "digestivo" in surgery.group and "03" in surgery.instruments and surgery.value_cents > 50_000
    assert "33005060" in catalogue.procedures["0407020039"].legacy_codes
    assert sum(procedure.complexity == 3 for procedure in catalogue.procedures.values()) == 1644
    assert "cardiologista" in catalogue.specialties["225120"]


@pytest.mark.parametrize(
    ("name", "rows", "total", "not_recorded"),
    [
        ("samples/RDAC2401.dbc", 4315, 4315, 0),
        ("samples/ARSP2412.dbc", 3107, 3107, 0),
        ("health/flows_apac_dialysis_pr_2016.csv", 10_059, 61_161, 0),
        ("health/flows_sih_go_201801.csv", 11_794, 27_986, 0),
    ],
)
def test_real_production_is_stored_to_its_true_total(load_once, name, rows, total, not_recorded):
    report = load_once("production", shared(name))
    assert (report.rows, report.total, report.counts["residence_not_recorded"]) == (rows, total, not_recorded)
    assert load_once.rows("SELECT sum(count) FROM production") == [(total,)]


def test_outpatient_care_with_no_residence_is_kept_and_reported(load_once):
    report = load_once("production", shared("health/flows_sia_to_202310.csv.gz"))
    assert (report.rows, report.total) == (25_068, 1_696_471)
    assert report.counts["residence_not_recorded"] / report.total == pytest.approx(0.75, abs=0.01)
    consultations = "SELECT sum(count) FROM production WHERE procedure = '0301010072' AND cbo <> ''"
    assert load_once.rows(consultations) == [(45_927,)]
    assert load_once.rows(f"{consultations} AND residence_ibge IS NULL") == [(39_616,)]


def test_real_outpatient_records_give_the_true_unrecorded_quantity(load_once):
    report = load_once("production", shared("samples/PAAC2401.dbc"))
    assert (report.rows, report.total, report.counts["residence_not_recorded"]) == (105_836, 1_405_188, 1_146_671)
    assert load_once.rows("SELECT sum(count) FROM production") == [(1_405_188,)]


def test_a_month_counts_once_though_it_comes_as_records_and_as_sums(load_once):
    load_once("production", shared("health/flows_apac_radiotherapy_sp_2024.csv"))
    load_once("production", shared("samples/ARSP2412.dbc"))
    assert load_once.rows("SELECT sum(count) FROM production") == [(38_742,)]


def test_tabnet_demand_is_a_towns_mean_for_a_month(load_once):
    file = shared("samples/sih_pr_2025_totais_utf8.csv")
    assert "--column" in load_once.problems("demand", file, procedure="0407030034")[0][2]
    report = load_once("demand", file, procedure="407030034", column="internacoes")
    assert (report.rows, report.total) == (399, 1_080_732)
    assert load_once.rows("SELECT subject, count FROM demand WHERE ibge = 4106902") == [("0407030034", 135_385 / 12)]


@pytest.mark.parametrize(
    ("name", "column", "total"),
    [
        ("qtd_municipio_dialise_brasil.csv", None, 184_729_402),
        ("sia_cnv_qace094359177_19_126_92.csv", None, 1_128_427_782),
        ("ans_beneficiarias_pr.csv", None, 585_416),
        ("mamografos_parana.xlsx", "mamografos_em_uso", 200),
    ],
)
def test_every_tabulation_by_municipality_imports_as_demand(load_once, name, column, total):
    assert load_once("demand", shared(f"samples/{name}"), procedure="0305010107", column=column).total == total


@pytest.mark.parametrize(
    ("kind", "name", "rows"),
    [
        ("municipalities", "municipalities.csv", 5570),
        ("boundaries", "boundaries_pr.geojson.gz", 399),
        ("distances", "road_observed_pr_to_curitiba.csv", 398),
        ("roads", "road_observed_rs_neighbours.csv", 1539),
    ],
)
def test_real_geography_imports_unedited(load_once, kind, name, rows):
    assert load_once(kind, shared(f"geo/{name}")).rows == rows
