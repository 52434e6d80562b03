"""One write path, a savepoint for each use case, and one table of what an actor can do."""

from datetime import date, time

import pytest
from sqlmodel import select

from engine.referrals.actors import AtDestination, Patient
from engine.referrals.acts import Act
from engine.referrals.faults import Conflict, NoSlot, NotAllowed, NotFound
from engine.referrals.terms import CancelReason, Priority, Reason, Role, SkipReason
from engine.referrals.visit import Visit
from engine.runtime import commit
from engine.services.capacity import ledger
from engine.services.cases import answering, corrections, late_answers, requesting, undoing, visits
from engine.services.cases.answering import Yes
from engine.services.cases.views import view_history
from engine.store.tables.referrals import Referral
from tests.support.databases import sqlite_only
from tests.support.lived_in import CHEMOTHERAPY, RESTINGA, who
from tests.support.slots import CAPITAL, HOSPITAL, march


@pytest.fixture
def asked(office):
    office.declare(1)
    office.declare(1, CAPITAL)
    return office.refer()


@sqlite_only
def test_any_write_tells_the_destination_of_its_request(office, asked):
    assert office.messages("hospital") == 1


@sqlite_only
def test_a_write_that_nobody_would_hear_of_is_rolled_back(office, monkeypatch):
    monkeypatch.setattr(commit, "_steps", [])
    with pytest.raises(commit.Unannounced):
        office.refer()
    assert not office.read(lambda work: work.session.exec(select(Referral)).all())


def test_a_refused_use_case_changes_nothing_though_its_transaction_commits(office, asked):
    office.answer(asked, answering.confirm, Visit(march(20)))
    office.do("hospital", visits.book_periods, office.case(asked), 2)
    office.declare(0, day=date(2026, 5, 1))
    office.declare(0, day=date(2026, 6, 1))
    case = office.case(asked)
    with office.deployment.write(office.now) as work:
        with pytest.raises(NoSlot):
            answering.say_yes(work, who(work, "hospital"), case.booked, Visit(date(2026, 5, 5)), add_slot=True)
        visits.set_protocol(work, who(work, "clerk"), case, "77")
    may = office.read(lambda work: ledger.room(work, ledger.find_pool(work, HOSPITAL, "all"), date(2026, 5, 5)))
    assert (may.slots, office.case(asked).visit_day, office.case(asked).protocol) == (0, march(20), "77")


@sqlite_only
def test_a_yes_confirms_offers_or_reschedules_by_where_its_request_stands(office, asked):
    skipped = office.case(asked).asking
    office.do("clerk", requesting.skip, skipped, SkipReason.NO_ANSWER)
    assert office.do("hospital", answering.say_yes, skipped, Visit(march(20)), "em jejum") is Yes.OFFERED
    assert office.case(asked).asking.destination == CAPITAL
    office.do("clerk", late_answers.accept_late_yes, skipped)
    case = office.case(asked, "clerk")
    assert (case.destination, case.visit_day, case.instructions) == (HOSPITAL, march(20), "em jejum")
    assert office.do("hospital", answering.say_yes, case.booked, Visit(march(23), time(9))) is Yes.RESCHEDULED
    with pytest.raises(Conflict):
        office.do("hospital", answering.say_yes, case.booked)


@sqlite_only
def test_each_viewer_sees_only_its_part(office, asked):
    office.answer(asked, answering.refuse, Reason.OTHER, "sem anestesista")
    office.answer(asked, answering.confirm, Visit(march(20)))
    office.do("clerk", corrections.correct_label, office.case(asked), "MS")
    assert [office.case(asked, job).label for job in ("clerk", "regulator", "admin", "capital")] == ["MS", "", "", ""]
    refused = office.case(asked, AtDestination(HOSPITAL))
    assert (refused.destination, refused.visit, [one.destination for one in refused.attempts]) == (
        None,
        None,
        [HOSPITAL],
    )
    assert office.case(asked, Patient(asked)).visit_day == march(20)
    for job, notes in (("clerk", {"", "sem anestesista"}), ("capital", {""}), ("admin", {""})):
        history = office.read(lambda work, job=job: view_history(work, who(work, job), refused))
        assert {event.note for event in history} == notes
    for stranger in ("neighbour", Patient(asked + 1)):
        with pytest.raises(NotAllowed):
            office.case(asked, stranger)
    with pytest.raises(NotFound):
        office.case(asked + 1)


@sqlite_only
def test_a_refusal_says_who_may(office, asked):
    assert not office.case(asked, "clerk").can(Act.ASSIGN) and office.case(asked, "regulator").can(Act.ASSIGN)
    with pytest.raises(NotAllowed) as refused:
        office.do("hospital", requesting.escalate, office.case(asked))
    assert refused.value.roles == (Role.REQUESTER, Role.REGULATOR)


@sqlite_only
def test_a_skip_a_date_and_an_attendance_can_be_taken_back(office, asked):
    skipped = office.case(asked).asking
    office.do("clerk", requesting.skip, skipped, SkipReason.NO_ANSWER)
    office.do("clerk", undoing.undo, skipped)
    assert office.case(asked).asking.destination == HOSPITAL
    office.answer(asked, answering.confirm, Visit(march(20)))
    office.do("clerk", visits.schedule, office.case(asked), None)
    office.do("hospital", visits.record_attendance, office.case(asked), came=True)
    office.do("hospital", undoing.undo_attendance, office.case(asked))
    assert (office.case(asked).status, office.case(asked).visit) == ("confirmed", None)


@sqlite_only
def test_a_corrected_case_keeps_its_date_and_takes_no_yes_given_for_the_old_procedure(office):
    office.declare(1)
    case = office.refer(Priority.YELLOW, requested_on=date(2025, 1, 6))
    old = office.case(case).asking
    office.do("clerk", requesting.skip, old, SkipReason.NO_ANSWER)
    office.declare(0)
    office.do("clerk", corrections.correct_procedure, office.case(case), CHEMOTHERAPY)
    office.do("clerk", corrections.correct_origin, office.case(case), RESTINGA)
    now = office.case(case, "clerk")
    assert (now.care, now.origin, now.requested_on, now.status) == (CHEMOTHERAPY, RESTINGA, date(2025, 1, 6), "waiting")
    with pytest.raises(Conflict):
        office.do("hospital", answering.say_yes, old, add_slot=True)
    office.do("clerk", visits.cancel, now, CancelReason.MISTAKE)
    with pytest.raises(Conflict):
        office.do("clerk", corrections.correct_origin, now, RESTINGA)
