import json
import random
from dataclasses import replace
from datetime import date, timedelta

import pytest

from engine.referrals.faults import Conflict, NotAllowed, NotFound, ReasonNeeded
from engine.referrals.terms import UNPLACED, CancelReason, Pause, Priority
from engine.services.cases import answering, corrections, giving_back, line, regulating, visits
from engine.services.cases.views import view_by_code
from engine.services.patients import counter, paperwork, totals
from engine.services.patients.audit import accesses_to_record
from engine.services.patients.filing import file_patients
from engine.services.patients.finding import MOST_SHOWN
from engine.services.patients.patient import Patient
from engine.services.patients.place_history import Cause, place_history
from engine.services.patients.request import Request
from engine.services.patients.vault import enter_identity, read_identity
from engine.store.tables.patients import CasePatient, PatientRow
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, CHEMOTHERAPY, HERNIA, PATIENT, Case
from tests.support.moments import MONDAY
from tests.support.patients import ANA, LATER, SON


def found(town, text, job="clerk"):
    return [record.id for record in town.do(job, counter.find, text).records]


def on_case(town, job, action, case, *arguments):
    return town.do(job, lambda work, staff: action(work, staff, view_by_code(work, staff, case.code), *arguments))


def confirm_by_phone(work, staff, case):
    if asking := view_by_code(work, staff, case.code).asking:
        answering.confirm(work, staff, asking, phoned="Rui")


def test_a_patient_is_found_by_whatever_is_said_at_the_counter_and_only_in_her_town(town):
    record = town.register(replace(ANA, name="Thereza Luíza de Souza", social_name="Tetê Sampaio"))
    town.register(replace(SON, phones=()))
    typed = ["TERESA SOUSA", "souza ther", "luiza 23/04/1961", "23041961", "tete", "teresa l s", "(51) 99999-0000"]
    for text in (*typed, ANA.written_cns, ANA.cpf, town.refer(record).code.lower()):
        assert (found(town, text), found(town, text, "neighbour")) == ([record], []), text
    for text in ("teresa silva", "teresa 01/01/1961", "teresinha", "%", "_", "de", "1"):
        assert found(town, text) == [], text


@sqlite_only
def test_the_exact_name_leads_a_list_too_long_to_open(town, monkeypatch):
    monkeypatch.setattr("engine.services.patients.finding._MOST_OPENED", MOST_SHOWN)
    names = [f"Maria {'bcdfg'[n % 5]}{'aeiou'[n // 5]}x Silva" for n in range(25)] + ["Mariana Silva", "Maria da Silva"]
    ids = town.do("clerk", lambda work, _: file_patients(work, [(AGUDO, Patient(name)) for name in names]))
    result = town.do("clerk", counter.find, "maria silva")
    assert result.more and len(result.records) == MOST_SHOWN and result.records[0].id == ids[-1]


@sqlite_only
def test_a_town_has_one_record_a_patient_and_a_correction_moves_its_keys(town):
    record, other = town.register(), town.register(SON)
    for twin in (replace(ANA, name="Outra", cpf=""), replace(ANA, cns="", cpf="")):
        with pytest.raises(counter.AlreadyRegistered):
            town.register(twin)
    with pytest.raises(counter.AlreadyRegistered):
        town.do("clerk", counter.correct, other, replace(SON, cns=ANA.cns), consents=True)
    assert town.register(job="neighbour") != record
    town.do("clerk", counter.correct, record, replace(ANA, name="Nome Certo", cpf=""), consents=True)
    assert [found(town, text) for text in ("nome certo", "ficticia", ANA.cpf)] == [[record], [], []]


@sqlite_only
def test_naming_somebody_else_on_a_case_leaves_the_first_patients_record_alone(town):
    record = town.register()
    kept, slip = town.refer(record), town.refer(record, CHEMOTHERAPY)
    slip.do("clerk", enter_identity, replace(SON, phones=()))
    assert kept.do("clerk", read_identity).name == ANA.name and slip.do("clerk", read_identity).phones == ()
    slip.do("clerk", enter_identity, PATIENT)
    assert slip.do("clerk", read_identity).phones == ANA.phones and found(town, SON.cpf) == []


def test_released_identities_become_one_record_where_they_agree(town):
    rows = [
        [PATIENT.name, "1961-04-23", PATIENT.cns, ""],
        [PATIENT.name, "1961-04-23", "", PATIENT.cpf],
        ["Outra Grafia", "1961-04-23", PATIENT.cns, ""],
    ]
    cases = [Case.open(town.deployment) for _ in rows]
    ids = [case.row.id for case in cases]
    with town.deployment.write(MONDAY) as work:
        for case_id, fields in zip(ids, rows, strict=True):
            work.session.add(row := PatientRow(town=AGUDO, sealed=work.keys.encrypt("identity", json.dumps(fields))))
            work.session.flush()
            work.session.add(CasePatient(referral_id=case_id, patient_id=row.id))
    assert len(found(town, PATIENT.cns)) == 2
    other = Patient("Outra Grafia", PATIENT.born, PATIENT.cns)
    assert [case.do("clerk", read_identity) for case in cases] == [PATIENT, PATIENT, other]


def test_a_regulator_opens_one_patient_of_her_area_with_a_reason_for_a_while(town):
    record = town.register()
    town.register(replace(SON, name="Paciente Fictício"))
    with pytest.raises(ReasonNeeded):
        town.do("regional", counter.look_up, ANA.cns, " ")
    with pytest.raises(counter.NotOnePatient):
        town.do("regional", counter.look_up, "paciente", "Ofício 12")
    with pytest.raises(NotFound):
        town.do("regional", counter.open_record, record)
    assert town.do("distant", counter.look_up, ANA.cns, "Ofício 12") == []
    assert town.do("regional", counter.look_up, ANA.name, "Ofício 12") == [record]
    assert town.do("regional", counter.open_record, record).patient.name == ANA.name
    trail = town.do("clerk", lambda work, _: accesses_to_record(work, record))
    assert [(each.actor, each.kind, each.reason) for each in trail[:2]] == [
        ("Regional", "read", ""),
        ("Regional", "looked-up", "Ofício 12"),
    ]
    town.now += timedelta(minutes=counter.LOOK_UP_MINUTES)
    with pytest.raises(NotFound):
        town.do("regional", counter.open_record, record)


@sqlite_only
def test_the_destination_reads_the_request_while_asked_and_the_name_only_once_it_confirms(town):
    case = town.refer(town.register(), request=Request("K409", "Dona Conceição tem dor"))
    assert on_case(town, "hospital", paperwork.read_papers, case).request.justification == "Dona ••• tem dor"
    case.answer("hospital", answering.confirm, LATER)
    assert "Conceição" in on_case(town, "hospital", paperwork.read_papers, case).request.justification
    case.do("clerk", giving_back.decline_slot)
    assert on_case(town, "capital", paperwork.read_papers, case).request.cid == "K409"
    for job in ("hospital", "admin"):
        with pytest.raises(NotAllowed):
            on_case(town, job, paperwork.read_papers, case)


def test_a_returned_request_keeps_its_place_and_asks_nobody_until_it_is_sent_again(town):
    record = town.register()
    case, _ = town.refer(record, on=date(2026, 1, 5)), town.refer(record)
    on_case(town, "hospital", paperwork.return_request, case, "Falta o laudo")
    [returned] = town.do("clerk", paperwork.on_hold, Pause.PAPERWORK).items
    assert returned.asking is None and case.do("clerk", lambda work, _, row: line.position(work, row)) == 1
    assert town.do("neighbour", paperwork.on_hold, Pause.PAPERWORK).total == 0
    town.wait()
    assert "Falta o laudo" in town.told_to("clerk")
    on_case(town, "clerk", paperwork.send_again, case)
    assert case.row.status == "searching"
    with pytest.raises(Conflict):
        on_case(town, "clerk", paperwork.send_again, case)


@sqlite_only
def test_a_listed_procedure_takes_no_slot_before_its_triage_even_after_a_return(town):
    town.deployment.settings.regulated_procedures = ("0407",)
    case = town.refer(town.register(), on=date(2026, 1, 5))
    on_case(town, "regional", paperwork.return_request, case, "Falta o laudo")
    on_case(town, "clerk", paperwork.send_again, case)
    assert [town.do(job, paperwork.on_hold, Pause.TRIAGE).total for job in ("regional", "distant")] == [1, 0]
    with pytest.raises(ReasonNeeded):
        on_case(town, "regional", paperwork.triage, case, Priority.YELLOW, "")
    on_case(town, "regional", paperwork.triage, case, Priority.YELLOW, "Dor")
    assert (case.row.status, case.row.priority, case.row.line_day) == ("searching", Priority.YELLOW, date(2026, 1, 5))


def test_the_history_of_a_place_says_who_moved_it(town):
    record = town.register()
    first, case, behind = town.refer(record), town.refer(record), town.refer(record)
    town.now += timedelta(days=1)
    first.answer("hospital", answering.confirm, LATER, now=town.now)
    town.now += timedelta(days=1)
    behind.do("regulator", regulating.reprioritize, Priority.YELLOW, "Dor", now=town.now)
    first.do("clerk", giving_back.decline_slot, now=town.now)
    case.answer("hospital", answering.confirm, LATER, now=town.now)
    assert [(step.position, dict(step.causes)) for step in on_case(town, "regional", place_history, case)] == [
        (2, {}),
        (1, {Cause.PLACED: 1}),
        (3, {Cause.MOVED_AHEAD: 1, Cause.CAME_BACK: 1}),
        (None, {}),
    ]


@sqlite_only
def test_the_replayed_place_is_the_one_that_the_line_showed_on_each_day(town):
    chance, record, cases, shown = random.Random(7), town.register(), [], []
    watched = town.refer(record)
    for _ in range(40):
        town.now += timedelta(days=1)
        other = chance.choice(cases) if cases and chance.random() < 0.6 else None
        if other is None:
            asked_on = MONDAY.date() - timedelta(days=chance.randrange(-1, 2))
            cases.append(town.refer(record, priority=Priority(chance.randint(1, 3)), on=asked_on))
        elif other.row.status == "confirmed":
            other.do("clerk", giving_back.decline_slot, now=town.now)
        elif other.row.status in UNPLACED:
            changes = [
                ("regulator", regulating.reprioritize, Priority(chance.randint(1, 3)), "Dor"),
                ("clerk", corrections.correct_procedure, chance.choice((HERNIA, CHEMOTHERAPY))),
                ("clerk", visits.cancel, CancelReason.GAVE_UP),
                ("clerk", confirm_by_phone),
            ]
            other.do(*chance.choice(changes), now=town.now)
        shown.append(watched.do("clerk", lambda work, _, row: line.position(work, row)))
    steps = on_case(town, "clerk", place_history, watched)
    days = [MONDAY + timedelta(days=number + 1) for number in range(40)]
    assert [[step.position for step in steps if step.at <= day][-1] for day in days] == shown
    assert len(set(shown)) > 3


def test_published_totals_withhold_small_counts(town):
    cases = [Case.open(town.deployment, HERNIA) for _ in range(totals.SMALLEST_SHOWN + 1)]
    cases[0].confirm()
    Case.open(town.deployment, CHEMOTHERAPY)
    published = town.do("clerk", lambda work, _: totals.line_totals(work))
    assert published == [totals.LineTotals("HERNIOPLASTIA INGUINAL", totals.SMALLEST_SHOWN, None, None)]
