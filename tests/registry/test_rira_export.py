import json
from dataclasses import replace
from datetime import date, timedelta

import pytest
from fhirclient.models.bundle import Bundle

from engine.referrals.terms import CancelReason, Pause, Priority, Status
from engine.referrals.visit import Visit
from engine.services.cases import answering, pausing, requesting, visits
from engine.services.export.rira.document import Stage
from engine.services.patients import erasure
from engine.services.patients.audit import accesses_to
from engine.services.queue.arrivals import Arrival, Intake
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, HERNIA, NOTE, Case
from tests.support.moments import MONDAY
from tests.support.patients import ANA, REQUEST, SON
from tests.support.rira_rules import broken_rules, stage_of
from tests.support.shared_data import shared

AFTERWARDS = MONDAY + timedelta(days=20)


@pytest.fixture
def export(cli, tmp_path):
    def run(*more):
        ended = cli("referrals", "export", "--format", "rira", "--out", tmp_path / "rira", *more)
        assert ended.status == 0 and not ended.out, ended.err
        return {path.stem: json.loads(path.read_text()) for path in (tmp_path / "rira").iterdir()}, ended.err

    return run


def test_the_checker_passes_the_ministrys_example_and_fails_the_superseded_ones():
    assert not broken_rules(json.loads(shared("rira/release-2026/Bundle-pending-with-cid.json").read_text()))
    superseded = [broken_rules(json.loads(path.read_text())) for path in shared("rira/superseded-2025").iterdir()]
    assert len(superseded) == 4 and all(superseded)


def test_every_status_gives_a_document_that_passes_the_ministrys_rules(town, export):
    record = town.register()
    expected = {}

    def case(stage, booked=False, **options):
        made = (town.book if booked else town.refer)(record, **options)
        expected[made.code] = stage
        return made

    case("pending", priority=Priority.YELLOW)
    case("pending").exhaust()
    case("pending").do("clerk", requesting.escalate, NOTE)
    case("pending", True, visit=None)
    case("returned-to-requester").do("regulator", pausing.pause, Pause.PAPERWORK)
    booked = case("booked", True)
    case("booked", True, visit=Visit(date(2026, 3, 24), None, "afternoon"))
    case("attended", True).do("hospital", visits.record_attendance, came=True, now=AFTERWARDS)
    case("absence", True).do("hospital", visits.record_attendance, came=False, now=AFTERWARDS)
    case("cancelled", True).cancel()
    case("excluded").do("clerk", visits.cancel, CancelReason.MISTAKE)
    case("pending").exhaust().do("clerk", requesting.wait)
    assert {Case(town.deployment, code).row.status for code in expected} == set(Status)
    assert set(expected.values()) == set(Stage)

    bundles, err = export()
    assert {code: stage_of(bundle) for code, bundle in bundles.items()} == expected
    for bundle in bundles.values():
        assert not broken_rules(bundle)
        Bundle(bundle, strict=True)
    assert ANA.name not in str(bundles) and REQUEST.justification not in str(bundles) and ANA.cns not in err
    _, appointment, request, condition = (entry["resource"] for entry in bundles[booked.code]["entry"])
    assert appointment["start"] == "2026-03-24T09:30:00-03:00" and condition["code"]["coding"][0]["code"] == "K409"
    assert [request[part]["identifier"]["value"] for part in ("subject", "requester")] == [ANA.cns, "2244307"]
    assert request["performer"][0]["identifier"]["value"] == "2244306"
    assert booked.do("clerk", lambda work, _, row: accesses_to(work, row))[0].kind == "exported"
    # The rules do look at this product's documents.
    request["status"] = "completed"
    assert broken_rules(bundles[booked.code]) == {"mira-15"}


@sqlite_only
def test_what_lacks_a_field_is_held_back_and_named(town, export):
    record = town.register(SON)
    held = {
        Case.open(town.deployment).code: "cns or cpf, cid, requester_cnes",
        town.refer(record, request=replace(REQUEST, cid="")).code: "cid",
        town.refer(record, request=replace(REQUEST, requester_cnes="")).code: "requester_cnes",
    }
    unnamed = town.refer(record).answer("hospital", answering.refuse, "not-eligible")
    held[unnamed.answer("capital", answering.confirm, Visit(date(2026, 3, 24))).code] = "destination_cnes"
    old = town.refer(record, request=replace(REQUEST, cid=""), on=date(2024, 12, 31))
    bundles, err = export()
    assert list(bundles) == [old.code] and not broken_rules(bundles[old.code])
    assert all(f"{code} is held back. Missing: {fields}.\n" in err for code, fields in held.items())
    old.do("clerk", erasure.erase)
    assert export()[0] == {}


@sqlite_only
def test_an_imported_line_is_exported_unless_its_system_reports_it(town, export, cli, tmp_path):
    file = tmp_path / "fila.csv"
    file.write_text(
        "origin,procedure,requested_on,protocol,name,cns,cid,requester_cnes\n"
        f"{AGUDO},{HERNIA.code},2025-01-01,7,{ANA.name},{ANA.cns},K40.9,2244307\n"
    )
    assert cli("import", "waiting", file).status == 0
    with town.deployment.write() as work:
        for source in ("sisreg", "e-SUS Regulação"):
            Intake(source).store(work, [Arrival(AGUDO, HERNIA, date(2026, 1, 5), protocol=source)])
    bundles, err = export()
    [bundle] = bundles.values()
    assert not broken_rules(bundle) and bundle["entry"][2]["resource"]["authoredOn"].startswith("2025-01-01")
    assert "held back 0" in err and "Left out 2" in err
    assert export()[0].popitem()[1]["identifier"] == bundle["identifier"]


@sqlite_only
def test_it_needs_a_requester_and_a_folder(town, cli, tmp_path, monkeypatch):
    (file := tmp_path / "file").touch()
    assert "--out" in cli("referrals", "export", "--format", "rira").err
    assert "is a file" in cli("referrals", "export", "--format", "rira", "--out", file).err
    monkeypatch.delenv("ENCAMINHA_RNDS_REQUESTER_ID")
    assert "RNDS_REQUESTER_ID" in cli("referrals", "export", "--format", "rira", "--out", tmp_path / "new").err
