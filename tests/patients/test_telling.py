from dataclasses import replace
from datetime import date, datetime, time, timedelta

import pytest

from config.settings import BadSettings, load_settings
from engine.network.scope import Scope
from engine.referrals.terms import CancelReason, Role
from engine.referrals.visit import Visit
from engine.services.cases import giving_back, visits
from engine.services.patients import calls, counter, records
from engine.services.patients.filing import CaseDetails, attach, file_patients
from engine.services.patients.news import Answer
from engine.services.patients.patient import FROM_A_LIST, Consent
from engine.services.people.invitations import code_hash, enrol, invite
from engine.store.tables.patients import PatientRow
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, CHEMOTHERAPY, Case
from tests.support.moments import BRASILIA, MONDAY
from tests.support.patients import ANA, LATER, PHONE, SON
from tests.support.reports import report, sheets_of

SOONER = Visit(date(2026, 3, 19), time(14))


def march(day, hour, minute=0):
    return datetime(2026, 3, day, hour, minute, tzinfo=BRASILIA)


def answers(town, record):
    progress = town.do("clerk", lambda work, clerk: counter.cases_of(work, clerk, records.load(work, record)))
    return [each.answer for each in reversed(progress)]


def test_a_patient_is_told_the_date_and_reminded_once_and_never_the_procedure(town):
    case = town.book(town.register(), care=CHEMOTHERAPY)
    [dated] = town.wait()
    assert all(part in dated for part in (case.code, "24/03/2026 9h30", "Hospital Escola", "/p/", "SAIR"))
    assert not any(part in dated.lower() for part in ("quimio", CHEMOTHERAPY.code, "fict", ANA.cns))
    assert town.wait(until=march(21, 19)) == town.wait(until=march(22, 7, 59)) == []
    [reminder] = town.wait(until=march(22, 8))
    assert "Não esqueça" in reminder and town.wait(until=march(23, 9)) == town.wait(until=march(25, 9)) == []
    assert town.to_call() == []


@sqlite_only
def test_a_night_of_changes_makes_one_message_in_the_morning(town):
    town.now = march(9, 20)
    case = town.book(town.register())
    assert town.wait() == []
    case.do("hospital", visits.schedule, SOONER, now=town.now)
    assert town.wait(until=march(10, 7)) == []
    [message] = town.wait(until=march(10, 8))
    assert "19/03" in message and "MUDOU" not in message


@sqlite_only
def test_a_record_that_cannot_be_opened_holds_up_no_other_patient(town, caplog):
    damaged, sound = town.register(), town.register(SON)
    _, case = town.book(damaged), town.book(sound)
    with town.deployment.write(MONDAY) as work:
        work.session.get_one(PatientRow, damaged).sealed = "damaged"
    assert [case.code in text for text in town.wait()] == [True] and "will be tried again" in caplog.text


@sqlite_only
def test_a_date_told_at_short_notice_needs_no_reminder(town):
    town.book(town.register(), Visit(date(2026, 3, 11)))
    assert len(town.wait()) == 1 and town.wait(days=1) == []


@sqlite_only
@pytest.mark.parametrize(
    ("job", "change", "words"),
    [
        ("hospital", lambda *them: visits.schedule(*them, SOONER), "MUDOU"),
        ("hospital", lambda *them: visits.schedule(*them, None), "desmarcada"),
        ("clerk", giving_back.decline_slot, "desmarcada"),
        ("clerk", lambda *them: visits.cancel(*them, CancelReason.NO_TRANSPORT), "cancelado"),
        ("clerk", lambda *them: visits.cancel(*them, CancelReason.DIED), None),
    ],
)
def test_a_date_that_no_longer_holds_is_told_and_its_reminder_is_not(town, job, change, words):
    case = town.book(town.register())
    town.wait()
    case.do(job, change)
    assert [words in text for text in town.wait()] == ([True] if words else [])
    assert town.wait(until=march(22, 9)) == []


@sqlite_only
def test_joining_the_line_is_told_but_not_for_an_imported_list(town):
    own, listed = town.refer(town.register()).exhaust(), Case.open(town.deployment).exhaust()
    case_id = listed.row.id
    with town.deployment.write(MONDAY) as work:
        [record] = file_patients(work, [(AGUDO, replace(SON, consent=Consent(True, MONDAY, FROM_A_LIST)))])
        attach(work, [CaseDetails(case_id, record)])
    [message] = town.wait()
    assert own.code in message and "número 1" in message


def test_two_then_yes_gives_the_slot_up_and_nothing_less_does(town):
    record = town.register()
    case = town.book(record)
    town.wait()
    assert "Confirmado" in town.say("1") and answers(town, record) == [Answer.GOING]
    for second_thought in ("não", "1", "preciso ver o ônibus"):
        assert "SIM ou NÃO" in town.say("2")
        town.say(second_thought)
        town.say("sim")
        assert case.row.status == "confirmed"
    town.say("2")
    assert (case.code, "dated") in town.to_call()
    assert "mesmo lugar" in town.say("Sim!") and case.row.visit_day is None
    assert town.wait() == [] and (case.code, "dated") not in town.to_call()


@sqlite_only
def test_an_answer_never_lands_on_a_date_that_has_changed(town):
    record = town.register()
    case = town.book(record)
    town.wait()
    old_button = town.message_about(case)[1].choices[0].action
    town.say("2")
    case.do("hospital", visits.schedule, SOONER)
    assert "não vale mais" in town.say("sim") and "19/03" in town.say(old_button, kind="tap")
    assert case.row.status == "confirmed" and answers(town, record) == [None]


@sqlite_only
def test_a_shared_phone_is_asked_which_visit_unless_it_quotes_or_names_one(town):
    mother, son = town.register(), town.register(SON)
    hers, his = town.book(mother), town.book(son, SOONER)
    town.wait()
    first_message = town.message_about(hers)[0]
    assert "A - quinta-feira, 19/03" in town.say("1") and hers.code in town.say("b")
    assert (answers(town, mother), answers(town, son)) == ([Answer.GOING], [None])
    assert hers.code in town.say("2", quoting=first_message)
    assert his.code in town.say(f"2 {his.code.lower()}")
    town.say("sim")
    assert (hers.row.status, his.row.visit_day) == ("confirmed", None)


@sqlite_only
def test_another_phone_cannot_use_a_button(town):
    record = town.register()
    case = town.book(record)
    town.register(replace(SON, phones=("+5555988887777",)))
    town.wait()
    reply = town.say(town.message_about(case)[1].choices[0].action, kind="tap", phone="+5555988887777")
    assert case.code not in reply and answers(town, record) == [None]


@sqlite_only
def test_a_workers_phone_is_a_patients_only_right_after_a_patients_message(town):
    chat = town.chat()
    with town.deployment.write(MONDAY) as work:
        enrol(work, code_hash(invite(work, None, Role.REGULATOR, "Ana", Scope.of_town(4314902)).code), chat)
    record = town.register()
    case = town.book(record)
    town.wait()
    message_id = town.message_about(case)[0]
    assert "/casos" in town.say("/ajuda")
    town.say("1")
    assert answers(town, record) == [None]
    assert "Confirmado" in town.say("1", quoting=message_id)
    town.say("bom dia")
    assert town.to_call() == []


def test_sair_stops_messages_for_the_whole_phone_and_the_clerk_calls_instead(town):
    mother, son = town.register(), town.register(SON)
    assert "Não vamos mais" in town.say("SAIR")
    cases = [town.book(son, SOONER), town.book(mother)]
    assert town.wait() == [] and town.to_call() == [(case.code, "dated") for case in cases]
    assert town.to_call("neighbour") == []
    town.do("clerk", counter.correct, mother, ANA, consents=True)
    assert len(town.wait()) == 1 and town.to_call() == [(cases[0].code, "dated")]


@sqlite_only
def test_other_words_reach_the_clerk_without_the_patients_name(town):
    case = town.book(town.register())
    town.wait()
    assert "Passamos" in town.say(f"Sou a Fictícia, CPF {ANA.written_cpf}. Tem transporte?") and town.say("oi?") == ""
    assert f"{case.code} · O paciente escreveu: “Sou a •••, CPF •••. Tem transporte?”" in town.told_to("clerk")
    assert town.to_call() == [(case.code, "wrote")] * 2 and "transporte" not in town.told_to("neighbour")


@pytest.mark.parametrize("channel", ["off", "failing"])
def test_what_no_channel_delivers_goes_to_the_clerk(town, channel):
    if channel == "off":
        town.deployment.settings.whatsapp_token = None
    record = town.register()
    case = town.book(record)
    assert town.wait(fail=True) == [] and town.to_call() == [(case.code, "dated")]
    assert town.told_to("clerk").count(f"https://wa.me/{PHONE[1:]}?text=Secretaria%20de") == 1
    [call] = town.do("clerk", calls.calls_to_make).items
    town.do("clerk", calls.settle_call, call.telling.id, Answer.GOING)
    assert town.to_call() == [] and answers(town, record) == [Answer.GOING]


@sqlite_only
def test_many_undelivered_notices_make_one_message_to_the_clerk(town):
    for number in range(4):
        town.book(town.register(replace(SON, name=f"Irmão {'abcd'[number]}", cpf="")))
    town.wait(fail=True)
    assert "4 pacientes" in town.told_to("clerk") and "wa.me" not in town.told_to("clerk")


@sqlite_only
def test_the_report_counts_no_shows_with_and_without_a_confirmation(town):
    record = town.register()
    cases = [town.book(record) for _ in range(4)]
    town.wait()
    for case in cases[:2]:
        town.say(f"1 {case.code}")
    cases[0].do("hospital", visits.schedule, replace(LATER, at=time(11)), now=town.now + timedelta(hours=1))
    for case, came in zip(cases, (False, True, False, True), strict=True):
        case.do("hospital", visits.record_attendance, came=came, now=march(24, 12))
    cases[2].do("hospital", visits.schedule, Visit(date(2026, 3, 31)), now=march(25, 12))
    rows = sheets_of(report(town.deployment).workbook)["No-shows"]
    assert [(row["Visits recorded"], row["No-shows"]) for row in rows] == [(1, 0), (3, 2)]


@pytest.mark.parametrize("hours", ["8-20", "20:00-08:00", "08:00-24:01", "08:60-20:00"])
def test_hours_that_make_no_sense_are_refused(hours, monkeypatch):
    monkeypatch.setenv("ENCAMINHA_PATIENT_HOURS", hours)
    with pytest.raises(BadSettings, match="patient_hours"):
        load_settings()
