"""Ordinary visits and treatments' sessions as one list, for whatever is read by the day or counted by the month."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlmodel import col

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.periods import Period
from engine.referrals.terms import HELD_SESSIONS, PLACED, STATUS_OF_SESSION, SessionState, Status
from engine.runtime.deployment import Work
from engine.store.tables.referrals import Attempt, Referral
from engine.store.tables.treatments import TreatmentSession

# SIGTAP values a course of radiotherapy once, and chemotherapy by the month, however many sessions they take.
_RADIOTHERAPY, _CHEMOTHERAPY = "030401", tuple(f"03040{form}" for form in range(2, 9))
_ID, _STATE, _DAY = col(Referral.id), col(TreatmentSession.state), col(TreatmentSession.day)
_STATUS = sa.case({state.value: status.value for state, status in STATUS_OF_SESSION.items()}, value=_STATE)


def visits_between(first: date, last: date, *cases: sa.ColumnElement[bool], unrecorded: bool = False) -> sa.Subquery:
    """Its columns are id, day, at, status, ibge and cnes. A session has the status that an ordinary visit would."""
    place: tuple[sa.Label[Any], ...] = (
        col(Referral.destination_ibge).label("ibge"),
        col(Referral.destination_cnes).label("cnes"),
    )
    when: tuple[sa.Label[Any], ...] = (col(Referral.visit_day).label("day"), col(Referral.visit_time).label("at"))
    visits = sa.select(_ID, *when, col(Referral.status), *place).where(
        col(Referral.status).in_((Status.CONFIRMED,) if unrecorded else PLACED),
        col(Referral.pattern) == "",
        col(Referral.visit_day).between(first, last),
        *cases,
    )
    sessions = sa.select(_ID, _DAY, col(TreatmentSession.at), _STATUS, *place).where(
        col(TreatmentSession.referral_id) == _ID,
        _STATE.in_((SessionState.EXPECTED,) if unrecorded else HELD_SESSIONS),
        _DAY.between(first, last),
        *cases,
    )
    return sa.union_all(visits, sessions).subquery()


def booked_at(destination: Destination) -> sa.ColumnElement[bool]:
    return (col(Referral.destination_ibge) == destination.ibge) & (col(Referral.destination_cnes) == destination.cnes)


class Counted(NamedTuple):
    origin: int
    destination: Destination
    pool: str
    care: Care
    status: Status


def sessions_to_value(work: Work, month: date) -> Iterator[Counted]:
    """Each session of the month, but one for all of a patient's where the procedure is not valued by the session."""
    period = Period.holding(month)
    of_the_case = (col(Referral.origin), col(Referral.procedure), col(Referral.cbo), col(Referral.visit_day))
    query = (
        sa.select(_ID, *of_the_case, col(Attempt.ibge), col(Attempt.cnes), col(Attempt.pool), _STATE)
        .where(col(TreatmentSession.referral_id) == _ID, col(Attempt.id) == col(Referral.confirmed_attempt_id))
        .where(_STATE.in_(HELD_SESSIONS), period.starts <= _DAY, period.next.starts > _DAY)
        # Attended, expected, missed: the best of a patient's comes first.
        .order_by(_ID, _STATE)
    )
    valued = None
    for row in work.session.connection().execute(query):
        once = row.procedure.startswith((_RADIOTHERAPY, *_CHEMOTHERAPY))
        if (once and row.id == valued) or (row.procedure.startswith(_RADIOTHERAPY) and row.visit_day not in period):
            continue
        valued, care = row.id, Care(row.procedure, row.cbo)
        yield Counted(row.origin, Destination(row.ibge, row.cnes), row.pool, care, STATUS_OF_SESSION[row.state])
