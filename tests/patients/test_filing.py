from dataclasses import replace
from datetime import date

import pytest

from engine.services.patients import records
from engine.services.patients.erasure import erase
from engine.services.patients.filing import CaseDetails, attach, file_patients
from engine.services.patients.patient import BY_MESSAGE, FROM_A_LIST, Consent, Patient
from engine.services.patients.phones import read_phones
from engine.services.patients.request import Request
from engine.services.patients.vault import read_identity
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, PATIENT, RESTINGA, Case, every_row
from tests.support.moments import MONDAY

PHONE, OTHER_PHONE = "+5551999990000", "+5555988887777"
LISTED = replace(PATIENT, phones=(PHONE,))


def file(office, *patients, town=AGUDO):
    with office.write(MONDAY) as work:
        return file_patients(work, [(town, patient) for patient in patients])


def stored(office, record_id):
    with office.read() as work:
        return records.load(work, record_id).patient


@sqlite_only
def test_a_listed_patient_is_known_again_and_a_namesake_or_a_relative_is_not(office):
    same = [
        Patient("Outra Grafia", cns=PATIENT.cns),
        Patient(PATIENT.name.upper(), PATIENT.born),
        Patient(PATIENT.name, phones=(PHONE,)),
    ]
    others = [
        Patient(PATIENT.name, date(1990, 1, 1), phones=(PHONE,)),
        Patient(PATIENT.name, PATIENT.born, cpf="11144477735"),
        Patient("Filho Fictício", phones=(PHONE,)),
        Patient(PATIENT.name),
    ]
    first = file(office, LISTED, *same, *others)
    assert first[:4] == [first[0]] * 4 and len(set(first)) == 5
    assert file(office, LISTED, *same, *others) == first
    assert file(office, LISTED, town=RESTINGA)[0] not in first


def test_a_list_adds_to_a_record_and_replaces_nothing(office):
    [record] = file(office, Patient(PATIENT.name, cns=PATIENT.cns, phones=(PHONE,)))
    file(office, replace(PATIENT, name="Outra Grafia", phones=(OTHER_PHONE,)))
    assert stored(office, record) == replace(PATIENT, phones=(PHONE, OTHER_PHONE))
    assert file(office, Patient("Pelo CPF", cpf=PATIENT.cpf)) == [record]


@sqlite_only
@pytest.mark.parametrize(("by", "consents"), [(BY_MESSAGE, False), ("Clerk", False), (FROM_A_LIST, True)])
def test_a_list_never_overrules_what_the_patient_said(office, by, consents):
    [record] = file(office, replace(LISTED, consent=Consent(False, MONDAY, by)))
    file(office, replace(LISTED, consent=Consent(True, MONDAY, FROM_A_LIST)))
    assert stored(office, record).consents == consents


def test_attaching_again_changes_nothing_and_undoes_no_erasure(office):
    case, [record] = Case.open(office), file(office, LISTED)
    details, tables = [CaseDetails(case.row.id, record, Request("K922"))], []
    for _ in range(2):
        with office.write(MONDAY) as work:
            attach(work, details)
        tables.append(every_row(office))
    assert tables[0] == tables[1] and len(tables[0]["case_request"]) == 1
    assert case.do("clerk", read_identity) == LISTED
    case.do("clerk", erase)
    [record] = file(office, LISTED)
    with office.write(MONDAY) as work:
        attach(work, [details[0]._replace(record_id=record)])
    assert case.do("clerk", read_identity) is None and not every_row(office)["case_request"]


@pytest.mark.parametrize(
    ("typed", "phones", "whole"),
    [
        ("(51)99999-0000", [PHONE], True),
        ("051 9 9999 0000", [PHONE], True),
        ("555199990000", [PHONE], True),
        ("55 98888-7777", [OTHER_PHONE], True),
        ("(51)99999-0000 (55)98888-7777", [PHONE, OTHER_PHONE], True),
        ("51999990000 55988887777", [PHONE, OTHER_PHONE], True),
        ("+55 51 99999-0000 / 51 9999-0000", [PHONE], True),
        ("99999-0000, (51) 3333-4444", ["+555133334444"], False),
        ("(00) 00000-0000", [], False),
        (" ", [], True),
    ],
)
def test_phones_are_read_as_lists_write_them(typed, phones, whole):
    assert read_phones(typed) == (tuple(phones), whole)
