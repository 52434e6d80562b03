"""When the clock must look at a treatment: to ask who came, and to warn that its sessions are running out."""

from datetime import date, datetime, timedelta

from sqlmodel import col, func, select

from engine.referrals.terms import Happened
from engine.runtime.deployment import Work
from engine.services.capacity.calendar import working_hours
from engine.services.cases.history import record
from engine.services.cases.lookup import confirmed_attempt
from engine.services.cases.session_lookup import IS_EXPECTED, last_session, unrecorded_sessions
from engine.store.tables.referrals import Referral
from engine.store.tables.treatments import TreatmentSession

# The destination is asked, and then the origin.
_MOST_CHASES = 2
_WARNED_BEFORE_THE_END = timedelta(days=14)


def next_look(work: Work, case: Referral) -> datetime | None:
    chases = col(TreatmentSession.chases)
    oldest = select(func.min(TreatmentSession.day), chases).where(TreatmentSession.referral_id == case.id)
    owed = work.session.exec(oldest.where(IS_EXPECTED, chases < _MOST_CHASES).group_by(chases))
    return min([*(_asked_at(work, *one) for one in owed.all()), *_warnings(work, case)[case.chases :]], default=None)


def chase(work: Work, case: Referral) -> None:
    case.visit_reminded = case.visit_reminded or (case.visit_day or date.min) <= work.today
    request, asking = confirmed_attempt(work, case), False
    for session in unrecorded_sessions(work, case):
        while session.chases < _MOST_CHASES and _asked_at(work, session.day, session.chases) <= work.now:
            session.chases, asking = session.chases + 1, True
    if asking:
        record(work, case, Happened.CHASED, attempt=request, detail=case.status)
    warned = case.chases
    restart_warnings(work, case)
    if case.chases > warned:
        record(work, case, Happened.SESSIONS_ENDING, attempt=request, detail=str(_last_day(work, case)))


def restart_warnings(work: Work, case: Referral) -> None:
    """In a treatment, the case's `chases` counts the warnings about its end whose time has passed."""
    case.chases = sum(moment <= work.now for moment in _warnings(work, case))


def _asked_at(work: Work, day: date, chases: int) -> datetime:
    return working_hours(work).morning(day, 1 + 2 * chases)


def _warnings(work: Work, case: Referral) -> list[datetime]:
    last = _last_day(work, case)
    return [working_hours(work).morning(day, 1) for day in (last - _WARNED_BEFORE_THE_END, last)]


def _last_day(work: Work, case: Referral) -> date:
    session = last_session(work, case)
    return session.day if session else case.visit_day or work.today
