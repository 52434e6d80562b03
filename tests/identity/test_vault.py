from dataclasses import replace
from datetime import date

import pytest

from bot.links import identity_link
from engine.referrals.faults import Conflict, NotAllowed
from engine.services.patients.audit import accesses_to
from engine.services.patients.erasure import erase
from engine.services.patients.vault import Duplicates, duplicates_of, enter_identity, read_identity
from tests.support.lived_in import HERNIA, PATIENT, Case, every_row

EVERYBODY = ("clerk", "neighbour", "hospital", "capital", "regulator", "admin")


def who_may(case, action, *arguments):
    allowed = []
    for job in EVERYBODY:
        try:
            case.do(job, action, *arguments)
        except NotAllowed:
            continue
        allowed.append(job)
    return allowed


def trail(case):
    return case.do("clerk", lambda work, _, row: [(each.actor, each.kind) for each in accesses_to(work, row)][::-1])


def test_no_table_holds_an_identity_in_the_clear(case):
    case.do("clerk", enter_identity, PATIENT)
    stored = str(every_row(case.deployment))
    assert not any(part in stored for part in ("Fict", "1961-04", PATIENT.cns, PATIENT.cpf))
    assert case.do("clerk", read_identity) == PATIENT


@pytest.mark.parametrize("action", [read_identity, identity_link])
def test_the_origin_reads_and_the_destination_only_while_its_confirmation_stands(case, action):
    assert who_may(case, action) == ["clerk"]
    assert who_may(case.confirm(), action) == ["clerk", "hospital"]
    assert who_may(case.cancel(), action) == ["clerk"]


def test_only_the_origin_enters_or_erases_and_it_enters_only_while_the_case_is_open(case):
    assert who_may(case.confirm(), enter_identity, PATIENT) == who_may(case, erase) == ["clerk"]
    with pytest.raises(Conflict):
        case.cancel().do("clerk", enter_identity, PATIENT)


def test_every_read_is_recorded_and_the_record_outlives_the_identity(case):
    case.confirm().do("clerk", enter_identity, PATIENT)
    case.do("hospital", read_identity)
    case.do("clerk", erase)
    assert trail(case) == [("Clerk", "entered"), ("Hospital", "read"), ("Clerk", "erased")]


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({"name": "Outro Nome", "cpf": ""}, True),
        ({"name": "Outro Nome", "cns": ""}, True),
        ({"name": "PACIENTE FICTICIA DA CONCEICAO", "cns": "", "cpf": "11144477735"}, True),
        ({"born": date(1990, 1, 1), "cns": "", "cpf": "11144477735"}, False),
    ],
)
def test_a_duplicate_is_known_by_either_document_or_by_name_and_birth(case, changes, warned):
    case.do("clerk", enter_identity, PATIENT)
    again = Case.open(case.deployment)
    again.do("clerk", enter_identity, replace(PATIENT, **changes))
    assert again.do("clerk", duplicates_of).codes == [case.code] * warned


def test_another_procedure_or_an_ended_case_is_no_duplicate(case):
    hernia, again = Case.open(case.deployment, HERNIA), Case.open(case.deployment)
    for each in (case, hernia, again):
        each.do("clerk", enter_identity, PATIENT)
    case.cancel()
    assert hernia.do("clerk", duplicates_of) == again.do("clerk", duplicates_of) == Duplicates([], elsewhere=False)


def test_another_towns_duplicate_is_not_named_and_that_town_can_see_who_met_it(case):
    case.do("clerk", enter_identity, PATIENT)
    theirs = Case.open(case.deployment, by="neighbour")
    theirs.do("neighbour", enter_identity, PATIENT)
    assert theirs.do("neighbour", duplicates_of) == Duplicates([], elsewhere=True)
    assert trail(case)[-1] == ("Neighbour", "matched")
