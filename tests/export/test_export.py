import csv
import io
import json
import re
from datetime import timedelta

import pytest
from fhir.resources.R4B.bundle import Bundle
from fhirclient.models.bundle import Bundle as R4Bundle
from fhirclient.models.fhirabstractbase import FHIRValidationError
from pydantic import ValidationError

from engine.services.cases import answering, visits
from tests.support.lived_in import AGUDO, LABEL, NOTE, PATIENT, SANTA_MARIA, Case, a_case_of_each_status, settle
from tests.support.moments import MONDAY

# R4's value set, of which the libraries list only the first four.
TASK_STATUSES = "draft requested received accepted rejected ready cancelled in-progress on-hold failed completed"


@pytest.fixture
def cases(deployment):
    return a_case_of_each_status(settle(deployment))


@pytest.fixture
def export(cli):
    def run(*options):
        done = cli("referrals", "export", *options)
        assert done.status == 0, done.err
        return done.out

    return run


def table(text, **dialect):
    return list(csv.DictReader(io.StringIO(text), **dialect))


def test_a_case_is_a_row_with_local_times(cases, export):
    rows = {row["status"]: row for row in table(export())}
    assert {status: row["code"] for status, row in rows.items()} == {
        status: case.code for status, case in cases.items()
    }
    expected = {
        "origin_ibge": str(AGUDO),
        "procedure": "0304020010",
        "opened_at": "2026-03-09 09:00:00",
        "destination_ibge": str(SANTA_MARIA),
        "destination_cnes": "2244306",
        "km": "50.0",
        "visit_time": "09:30",
        "changed_at": "2026-03-09 09:00:00",
    }
    assert expected.items() <= rows["confirmed"].items()
    assert (rows["waiting"]["attempts"], rows["waiting"]["destination"], rows["waiting"]["periods"]) == ("2", "", "1")


def test_attempts_say_who_refused_and_why(cases, export):
    rows = table(export("--rows", "attempts", "--status", "exhausted"))
    assert [(row["attempt"], row["outcome"], row["reason"], row["answered_by"]) for row in rows] == [
        ("1", "refused", "not-eligible", "Hospital"),
        ("2", "refused", "no-slots", "Capital"),
    ]


def test_no_export_holds_a_label_a_note_or_an_identity(cases, export):
    everything = export() + export("--rows", "attempts") + export("--rows", "accesses") + export("--format", "fhir")
    # Ids and codes are random, and may spell the year of birth.
    everything = re.sub(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", "", everything)
    everything = re.sub("|".join(case.code for case in cases.values()), "", everything)
    assert not any(private in everything for private in (LABEL, NOTE, PATIENT.name, PATIENT.cns, PATIENT.cpf, "1961"))


def test_a_month_is_cut_in_local_time(deployment, export):
    last_minute = MONDAY.replace(day=31, hour=23, minute=59)
    march = Case.open(settle(deployment), now=last_minute)
    Case.open(deployment, now=last_minute + timedelta(minutes=1))
    assert [row["code"] for row in table(export("--month", "2026-03"))] == [march.code]


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_peoples_text_never_becomes_a_formula(deployment, export):
    settle(deployment)
    formulas = ["=1+1", "+1", "-1", "@SUM(A1)"]
    for formula in formulas:
        case = Case.open(deployment).answer("clerk", answering.confirm, phoned=formula)
        case.do("clerk", visits.set_protocol, formula)
    as_text = [f"'{formula}" for formula in formulas]
    assert [row["protocol"] for row in table(export())] == as_text
    assert [row["answered_by"] for row in table(export("--rows", "attempts"))] == as_text


def test_a_file_for_a_portuguese_spreadsheet_has_its_mark_separator_and_commas(cases, export, tmp_path):
    export("--out", tmp_path / "casos.csv", "--semicolons", "--status", "confirmed")
    content = (tmp_path / "casos.csv").read_bytes()
    (row,) = table(content.decode("utf-8-sig"), delimiter=";")
    assert content.count(b"\xef\xbb\xbf") == 1 and row["km"] == "50,0" and "AVANÇADO" in row["procedure_name"]


def test_the_bundle_is_valid_fhir_with_a_request_a_case_and_a_task_an_attempt(cases, export, tmp_path):
    export("--out", tmp_path / "bundle.json")
    text = (tmp_path / "bundle.json").read_text(encoding="utf-8")
    resources = {entry.fullUrl: entry.resource for entry in Bundle.model_validate_json(text).entry}
    status_of = {case.code: status for status, case in cases.items()}
    found = {}
    for resource in resources.values():
        # The library lists each field's codes, but does not hold a value to them.
        for name in ("status", "intent", "priority"):
            codes = type(resource).model_fields[name].json_schema_extra["enum_values"]
            assert getattr(resource, name) in (TASK_STATUSES.split() if "+" in codes else codes)
        request = resources[resource.focus.reference] if resource.get_resource_type() == "Task" else resource
        found.setdefault(status_of[request.identifier[0].value], []).append(resource.status)
    assert found == {
        "searching": ["active", "requested"],
        "exhausted": ["on-hold", "rejected", "rejected"],
        "waiting": ["on-hold", "rejected", "rejected"],
        "escalated": ["active", "cancelled"],
        "confirmed": ["active", "accepted"],
        "attended": ["completed", "completed"],
        "no-show": ["on-hold", "failed"],
        "cancelled": ["revoked", "cancelled"],
    }
    assert not any(empty in text for empty in ("null", '""', "[]", "{}"))
    assert json.loads(export("--format", "fhir"))["entry"] == json.loads(text)["entry"]
    # The first library checks each value, but knows only R4B. The second checks the structure against R4 itself.
    assert R4Bundle(json.loads(text), strict=True).as_json() == json.loads(text)
    with pytest.raises(FHIRValidationError):
        R4Bundle(json.loads(text.replace('"subject"', '"patient"')), strict=True)
    with pytest.raises(ValidationError):
        Bundle.model_validate_json(text.replace('"subject"', '"patient"'))


def test_with_no_cases_both_formats_are_still_well_formed(deployment, export):
    assert export().startswith('"code","status"')
    assert Bundle.model_validate_json(export("--format", "fhir")).entry is None


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (["--month", "March"], "YYYY-MM"),
        (["--format", "fhir", "--rows", "attempts"], "are for CSV"),
        (["--rows", "accesses", "--status", "waiting"], "Leave out"),
        (["--out", "cases.xlsx"], "must end in .csv"),
    ],
)
def test_options_that_make_no_sense_are_refused(cli, options, remedy):
    assert remedy in cli("referrals", "export", *options).err
