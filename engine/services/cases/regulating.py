"""What a regulator does with a case that has no place yet. Each decision carries its reason."""

from engine.network.options import Destination, rank_options
from engine.referrals.access import Staff, allow
from engine.referrals.faults import ReasonNeeded, TooLate
from engine.referrals.terms import UNPLACED, Happened, Priority, Status
from engine.runtime.deployment import Work
from engine.services.cases import walk
from engine.services.cases.history import move, record
from engine.services.cases.lookup import open_attempt
from engine.services.cases.timing import case_deadline, plan_next_look, start_countdown
from engine.services.network.options import offers_of
from engine.store.tables.referrals import Referral


def take(work: Work, staff: Staff, case: Referral) -> None:
    """From then on only she is chased about it."""
    check_decidable(staff, case)
    if case.regulator_id != staff.id:
        case.regulator_id = staff.id
        record(work, case, Happened.TAKEN, staff)


def assign(work: Work, staff: Staff, case: Referral, destination: Destination, reason: str) -> None:
    """Asks any destination, in the network or not. It must still say yes; if it doesn't, the case comes back."""
    _check(staff, case, reason)
    known = not destination.cnes or work.network.by_cnes.get(destination.cnes) == destination
    if destination.ibge not in work.network.places or not known:
        raise TooLate
    offer = (*destination, offers_of(work, case.care).get(destination, str(case.care)))
    options = rank_options(case.origin, [offer], work.network.hierarchy, work.network.distances)
    walk.withdraw(work, case, staff)
    walk.begin_walk(work, case, options, Status.ESCALATED)
    case.regulator_id = staff.id
    record(work, case, Happened.ASSIGNED, staff, detail=work.network.destination_name(destination), note=reason)
    walk.ask(work, case, options[0])


def reprioritize(work: Work, staff: Staff, case: Referral, priority: Priority, reason: str) -> None:
    """A more urgent priority brings its deadlines forward. A less urgent one leaves them as promised."""
    _check(staff, case, reason)
    if priority == case.priority:
        return
    raised, case.priority = priority < case.priority, priority
    attempt = open_attempt(work, case)
    if raised:
        case.deadline = min(case.deadline, case_deadline(work, priority))
    if raised and attempt:
        promised = attempt.deadline
        start_countdown(work, case, attempt)
        if promised < attempt.deadline:
            attempt.deadline, attempt.remind_at = promised, None
    record(work, case, Happened.REPRIORITIZED, staff, attempt=attempt, detail=priority.name.lower(), note=reason)
    plan_next_look(work, case, attempt)


def return_to_origin(work: Work, staff: Staff, case: Referral, reason: str) -> None:
    _check(staff, case, reason)
    if case.status != Status.ESCALATED:
        raise TooLate
    move(work, case, Status.EXHAUSTED)
    case.regulator_id = None
    record(work, case, Happened.RETURNED, staff, note=reason)
    plan_next_look(work, case)


def check_decidable(staff: Staff, case: Referral) -> None:
    allow(staff.regulates(case))
    if case.status not in UNPLACED:
        raise TooLate


def _check(staff: Staff, case: Referral, reason: str) -> None:
    check_decidable(staff, case)
    if not reason.strip():
        raise ReasonNeeded
