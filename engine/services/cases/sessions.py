"""One session of a treatment: attended, missed, moved or called off by itself."""

from datetime import date, time
from typing import NamedTuple

from sqlmodel import col

from engine.errors import Phrase
from engine.referrals.access import Staff
from engine.referrals.actors import CLOCK, Actor
from engine.referrals.acts import Act
from engine.referrals.faults import Conflict, NotYet
from engine.referrals.pattern import BadSessions
from engine.referrals.terms import HELD_SESSIONS, Happened, SessionState
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.capacity import ledger
from engine.services.cases.guards import case_for, check_date
from engine.services.cases.history import record
from engine.services.cases.lookup import Ref, confirmed_attempt
from engine.services.cases.session_lookup import last_session, session_on, sessions_of
from engine.services.cases.treatments import follow_first_session, follow_sessions
from engine.services.cases.views import CaseView
from engine.store.tables.referrals import Referral
from engine.store.tables.treatments import TreatmentSession

_RECORDS = {
    True: (SessionState.ATTENDED, Happened.SESSION_ATTENDED),
    False: (SessionState.MISSED, Happened.SESSION_MISSED),
    None: (SessionState.EXPECTED, Happened.SESSION_UNRECORDED),
}


class SessionView(NamedTuple):
    day: date
    at: time | None
    state: str

    @property
    def visit(self) -> Visit:
        return Visit(self.day, self.at)


def list_sessions(work: Work, case: CaseView) -> list[SessionView]:
    """Those of a treatment that the viewer may see."""
    return [SessionView(one.day, one.at, one.state) for one in sessions_of(work, case)] if case.pattern else []


@use_case
def record_session(work: Work, staff: Staff, case: Ref, day: date | None, *, came: bool | None, note: str = "") -> None:
    """With no day, it is the last session until today. `came=None` takes a record back. A repeat changes nothing."""
    row = case_for(work, staff, Act.RECORD_SESSION, case)
    session = session_on(work, row, day) if day else last_session(work, row, work.today)
    if session is None or session.state not in HELD_SESSIONS:
        raise Conflict if day else NotYet
    if session.day > work.today:
        raise NotYet
    state, happened = _RECORDS[came]
    if session.state != state:
        session.state = state
        record(work, row, happened, staff, attempt=confirmed_attempt(work, row), detail=str(session.day), note=note)


def record_shown_session(work: Work, staff: Staff, case: Ref, *, came: bool | None, note: str = "") -> None:
    record_session(work, staff, case, case.session_day if isinstance(case, CaseView) else None, came=came, note=note)


@use_case
def move_session(work: Work, actor: Actor, case: Ref, day: date, to: Visit | None) -> None:
    """None calls it off. Moving one that was called off brings it back."""
    row = case_for(work, actor, Act.MOVE_SESSION, case)
    change_session(work, row, actor, day, to, both_ends=True)


def change_session(work: Work, case: Referral, by: Actor, day: date, to: Visit | None, *, both_ends: bool) -> None:
    """It checks no role. A destination that moves a whole day is not told of each of its patients."""
    session, request = session_on(work, case, day), confirmed_attempt(work, case)
    if session is None or session.state in (SessionState.ATTENDED, SessionState.MISSED):
        raise Conflict
    before = Visit(day, session.at)
    after = to and Visit(to.day, to.at or session.at)
    if after == (before if session.state == SessionState.EXPECTED else None):
        return
    session.state = SessionState.CALLED_OFF
    if after:
        _add(work, case, after)
    happened, detail = (Happened.SESSION_MOVED, f"{before}>{after}") if after else (Happened.SESSION_OFF, str(before))
    record(work, case, happened, by, attempt=request if both_ends else None, detail=detail)
    follow_sessions(work, case, by)


def follow_closure(work: Work, case: Referral) -> None:
    """A closure suspends the sessions that it covers, and reopening brings them back. The patient keeps the slot."""
    last_day = ledger.closed_until(work, confirmed_attempt(work, case).destination) or date.min
    now = work.today, work.local_now.time()
    changed: dict[Happened, list[date]] = {}
    for session in sessions_of(work, case, col(TreatmentSession.day) >= work.today):
        if (session.day, session.at or time.min) <= now:
            continue
        if session.state == SessionState.EXPECTED and session.day <= last_day:
            session.state = SessionState.CLOSED
            changed.setdefault(Happened.SESSIONS_SUSPENDED, []).append(session.day)
        elif session.state == SessionState.CLOSED and session.day > last_day:
            session.state = SessionState.EXPECTED
            changed.setdefault(Happened.SESSIONS_RESUMED, []).append(session.day)
    for happened, days in changed.items():
        record(work, case, happened, CLOCK, detail=f"{days[0]}>{days[-1]}")
    if changed:
        follow_first_session(work, case, CLOCK)


def _add(work: Work, case: Referral, visit: Visit) -> None:
    check_date(work, visit)
    if visit.day <= (ledger.closed_until(work, confirmed_attempt(work, case).destination) or date.min):
        raise BadSessions(Phrase("The service is closed on {day}.", day=visit.day))
    session = session_on(work, case, visit.day)
    if session and session.state in HELD_SESSIONS:
        raise BadSessions(Phrase("Case {code} has a session on {day} already.", code=case.code, day=visit.day))
    session = session or TreatmentSession(referral_id=case.id, day=visit.day)
    session.at, session.state, session.moved, session.chases = visit.at, SessionState.EXPECTED, True, 0
    work.session.add(session)
