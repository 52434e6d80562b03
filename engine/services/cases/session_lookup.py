"""Finding the sessions of a treatment. These check no role: callers do."""

from datetime import date, timedelta

from sqlalchemy import ColumnElement
from sqlmodel import col, select

from engine.referrals.terms import HELD_SESSIONS, SessionState
from engine.runtime.deployment import Work
from engine.services.cases.lookup import Ref
from engine.store.tables.treatments import TreatmentSession

_DAY, _STATE = col(TreatmentSession.day), col(TreatmentSession.state)
IS_EXPECTED, IS_HELD = _STATE == SessionState.EXPECTED, _STATE.in_(HELD_SESSIONS)
_A_ROUTINE = timedelta(days=7)


def sessions_of(work: Work, case: Ref, *conditions: ColumnElement[bool]) -> list[TreatmentSession]:
    query = select(TreatmentSession).filter_by(referral_id=case.id).where(*conditions)
    return list(work.session.exec(query.order_by(_DAY)))


def session_on(work: Work, case: Ref, day: date) -> TreatmentSession | None:
    return work.session.get(TreatmentSession, (case.id, day))


def first_session(work: Work, case: Ref, *conditions: ColumnElement[bool]) -> TreatmentSession | None:
    query = select(TreatmentSession).filter_by(referral_id=case.id).where(*conditions)
    return work.session.exec(query.order_by(_DAY).limit(1)).first()


def last_session(work: Work, case: Ref, until: date = date.max) -> TreatmentSession | None:
    query = select(TreatmentSession).filter_by(referral_id=case.id).where(IS_HELD, until >= _DAY)
    return work.session.exec(query.order_by(_DAY.desc()).limit(1)).first()


def next_session(work: Work, case: Ref) -> TreatmentSession | None:
    return first_session(work, case, IS_EXPECTED, work.today <= _DAY)


def first_attended(work: Work, case: Ref) -> TreatmentSession | None:
    return first_session(work, case, _STATE == SessionState.ATTENDED)


def unrecorded_sessions(work: Work, case: Ref) -> list[TreatmentSession]:
    return sessions_of(work, case, IS_EXPECTED, work.today > _DAY)


def is_routine(work: Work, case: Ref, day: date) -> bool:
    """Whether that day's session comes within a week of another, so that the patient needs no reminder."""
    before = last_session(work, case, day - timedelta(days=1))
    return before is not None and day - before.day <= _A_ROUTINE


def follows_by_the_pattern(work: Work, case: Ref, known: date, day: date) -> bool:
    """Whether somebody who knew of one session can tell from the pattern that the next is on that day."""
    between = sessions_of(work, case, _DAY.between(known, day))
    took_place = len(between) > 1 and between[0].day == known <= work.today
    return took_place and not between[-1].moved and all(one.state in HELD_SESSIONS for one in between)
