import asyncio
import logging
import re
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

import pytest
from pydantic import SecretStr
from sqlmodel import delete

from bot.registry.diagnosis import diagnose_registry
from engine.referrals.visit import Visit
from engine.runtime.job_pauses import pause_of
from engine.services.cases import answering, giving_back, visits
from engine.services.export.rira import overview, sending
from engine.services.export.rira.chains import ChainState
from engine.services.operations import rotation
from engine.services.patients import counter, erasure, filing
from engine.services.queue.arrivals import Arrival, Intake
from engine.store.tables.registry import RegistryProgress
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, HERNIA, every_row
from tests.support.patients import ANA, LATER, REQUEST, SON
from tests.support.rnds import as_pem, certificate
from tests.support.serving import Serve, until


async def test_a_case_is_one_chain_whose_stages_merge_except_for_an_absence(town, registry):
    case = town.refer(town.register())
    await town.send()
    case.answer("hospital", answering.confirm, LATER, now=town.now)
    await town.send()
    case.do("hospital", visits.set_instructions, "Em jejum", now=town.now)
    await town.send(days=16)
    assert registry.stages(case.code) == ["pending", "booked"]
    case.do("hospital", visits.record_attendance, came=False, now=town.now)
    case.do("hospital", visits.schedule, Visit(date(2026, 3, 27), time(8)), now=town.now)
    town.now += timedelta(days=3)
    # A slip that was corrected is no absence.
    case.do("hospital", visits.record_attendance, came=False, now=town.now)
    case.do("hospital", visits.record_attendance, came=True, now=town.now)
    for _ in range(3):
        await town.send()
    assert registry.stages(case.code) == ["pending", "booked", "absence", "attended"]
    starts = [bundle["entry"][1]["resource"]["start"][:10] for _, bundle, _ in registry.chain(case.code)[2:]]
    assert starts == ["2026-03-24", "2026-03-27"] and town.states() == {"sent": 1} and registry.tokens_given == 1


@sqlite_only
@pytest.mark.parametrize("fault", ["stored-hang", "hang", "stored-502", "500", "408", "429"])
async def test_an_unanswered_document_arrives_exactly_once(town, registry, monkeypatch, fault):
    case = town.book(town.register())
    registry.faults = [fault]
    with monkeypatch.context() as impatient:
        impatient.setattr("bot.registry.client.ANSWER_SECONDS", 2)
        await town.send()
    assert town.states() == {"owed": 1} and registry.posts == 1
    await town.send(minutes=4)
    assert registry.stages(case.code) == ["booked"] and town.states() == {"sent": 1}
    case.do("clerk", giving_back.decline_slot, now=town.now)
    await town.send(minutes=4)
    assert registry.stages(case.code) == ["booked", "pending"]


@sqlite_only
async def test_a_refusal_is_kept_by_its_code_alone_until_the_case_is_corrected_or_resent(town, registry, caplog):
    caplog.set_level(logging.DEBUG)
    case = town.refer(record := town.register(SON))
    registry.faults = [422, 422]
    await town.send()
    await town.send(days=1)
    [entry] = town.do("clerk", overview.entries, ChainState.REFUSED, 1).items
    assert (entry.case.code, entry.refusal, registry.posts) == (case.code, "EHR-ERR793", 1)
    assert SON.cpf not in str([vars(line) for line in caplog.records]) + str(every_row(town.deployment))
    town.do("clerk", counter.correct, record, replace(SON, cns=ANA.cns), consents=False)
    await town.send()
    town.do("neighbour", overview.send_refused_again)
    assert town.states() == {"refused": 1} and registry.posts == 2
    town.do("clerk", overview.send_refused_again)
    await town.send()
    assert registry.stages(case.code) == ["pending"]


@sqlite_only
async def test_a_document_that_is_never_answered_is_given_up_and_shown(town, registry):
    town.refer(town.register())
    registry.faults = [500] * 9
    for _ in range(7):
        await town.send(hours=5)
    assert town.do("clerk", overview.entries, ChainState.REFUSED, 1).items[0].refusal == sending.UNANSWERED
    assert registry.posts == 5


@sqlite_only
async def test_tokens_are_renewed_and_a_wrong_certificate_only_pauses_the_sending(town, registry, tmp_path):
    case, settings = town.refer(town.register()), town.deployment.settings
    settings.rnds_certificate = tmp_path / "other.pem"
    settings.rnds_certificate.write_bytes(as_pem(*certificate("Stranger", certificate("Another authority"))))
    await town.send()
    assert "No token" in town.do("admin", lambda work, _: pause_of(work, sending.KIND)).reason
    settings.rnds_certificate.write_bytes(
        as_pem(*(own := certificate("Renewed", registry.authority))[:1], registry.authority[1], own[1])
    )
    await town.send(minutes=2)
    registry.tokens.clear()
    registry.token_milliseconds = 1
    case.cancel(town.now)
    await town.send(minutes=2)
    # One for the refusal, and one because that had run out by the time of the document.
    assert registry.stages(case.code) == ["pending", "cancelled"] and registry.tokens_given == 3


@sqlite_only
async def test_a_rotation_resends_nothing_and_a_restored_database_continues_the_chain(town, registry):
    case = town.refer(town.register())
    await town.send()
    rotation.rotate(town.deployment)
    case.do("clerk", visits.set_protocol, "77", now=town.now)
    await town.send()
    assert registry.posts == 1
    town.do("admin", lambda work, _: work.session.exec(delete(RegistryProgress)))
    case.cancel(town.now)
    await town.send()
    assert registry.stages(case.code) == ["pending", "cancelled"]
    case.do("clerk", erasure.erase, now=town.now)
    await town.send()
    assert town.states() == {"left-out": 1}


async def test_an_imported_line_is_queued_a_few_at_a_time_behind_todays_changes(town, registry, monkeypatch):
    monkeypatch.setattr(sending, "MOST_JOBS", 2)
    record, rows = town.register(), [Arrival(AGUDO, HERNIA, date(2026, 1, 5), protocol=str(n)) for n in range(250)]
    with town.deployment.write(town.now) as work:
        ids = [row.case_id for row in Intake("spreadsheet").store(work, rows[:240])]
        ids += [row.case_id for row in Intake("sisreg").store(work, rows[240:])]
    town.follow()
    assert town.states() == {"held": 240, "left-out": 10}
    with town.deployment.write(town.now) as work:
        filing.attach(work, [filing.CaseDetails(case_id, record, REQUEST) for case_id in ids])
    await town.send(minutes=10)
    assert town.states() == {"owed": 238, "sent": 2, "left-out": 10}
    fresh = town.refer(record)
    await town.send()
    assert registry.stages(fresh.code) == ["pending"] and len(every_row(town.deployment)["job"]) == 4


@sqlite_only
async def test_nothing_is_sent_or_followed_unless_it_is_configured(town, registry):
    town.refer(town.register())
    settings = town.deployment.settings
    settings.rnds_requester_id, settings.rnds_service_url = "", None
    await town.send()
    assert town.states() == {} and await diagnose_registry(settings, town.now) == []
    settings.rnds_requester_id = "12345"
    await town.send()
    assert town.states() == {"owed": 1} and not registry.tokens_given


@sqlite_only
async def test_a_service_killed_with_a_document_in_flight_does_not_double_it(town, registry, tmp_path):
    town.now, town.deployment.settings.whatsapp_token = datetime.now(UTC), None
    record = town.register()
    registry.faults, serve = ["stored-hang", "hang"], Serve(tmp_path, {})
    try:
        await serve.start()
        # The running service must follow a change of key, or it could not read these cases.
        rotation.rotate(town.deployment)
        cases = [town.refer(record), town.refer(record)]
        await until(lambda: registry.posts == 2, 60)
    finally:
        serve.kill()
    town.now = datetime.now(UTC)
    await town.send(seconds=20)
    # The one that no look-up shows may still be on its way.
    assert town.states() == {"sent": 1, "owed": 1} and registry.posts == 2
    await town.send(minutes=11)
    assert [registry.stages(case.code) for case in cases] == [["pending"]] * 2 and ANA.cns not in serve.log


@sqlite_only
async def test_the_doctor_tries_the_credential_and_names_what_is_wrong(town, registry, tmp_path, cli):
    async def finding(**changes):
        [found] = await diagnose_registry(town.deployment.settings.model_copy(update=changes), datetime.now(UTC))
        return f"{found.status}: {found.message}"

    def lasting(days):
        (path := tmp_path / "short.pem").write_bytes(as_pem(*certificate("Short", registry.authority, days)))
        return path

    assert re.search(r"ok +registry +It answers", (await asyncio.to_thread(cli, "doctor")).out)
    assert re.match("warning.*Renew", await finding(rnds_certificate=lasting(9)))
    assert re.match("failed.*expired", await finding(rnds_certificate=lasting(-1)))
    assert re.match("failed.*password", await finding(rnds_certificate_password=SecretStr("wrong")))
    assert re.match("failed.*Can't read", await finding(rnds_certificate=tmp_path / "absent"))
    assert re.match("failed.*not trusted", await finding(rnds_ca_file=None))
    assert re.match("failed.*needs rnds_auth_url", await finding(rnds_auth_url=None))
    assert re.match("failed.*HTTP 404", await finding(rnds_service_url=registry.settings["rnds_service_url"] + "/x"))
    assert not registry.posts
