"""What was asked and answered in a month. No label, note or case code is read, so none can reach a report."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from statistics import mean, median
from typing import NamedTuple

import sqlalchemy as sa
from dateutil.relativedelta import relativedelta
from sqlmodel import col

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.actors import IMPORT
from engine.referrals.terms import UNPLACED, Happened, Outcome, Status
from engine.runtime.deployment import Work
from engine.services.capacity.dated import sessions_to_value
from engine.services.reports.window import ONE_MONTH, Window
from engine.store.tables.capacity import Booking
from engine.store.tables.referrals import Attempt, Event, Referral

ANSWERS = (Outcome.CONFIRMED, Outcome.REFUSED, Outcome.EXPIRED)
# Of an attempt: a file brought it, so nobody was asked here, and the day of the booking is unknown.
BOOKED_ELSEWHERE = (
    sa.exists()
    .where(col(Event.referral_id) == col(Attempt.referral_id), col(Event.attempt_id) == col(Attempt.id))
    .where(col(Event.kind) == Happened.ANSWERED, col(Event.actor_kind) == IMPORT.kind)
)


class Slot(NamedTuple):
    destination: Destination
    # Since the original request. None if it was booked elsewhere.
    waited: timedelta | None
    tier: str
    # One way.
    km: float
    estimated: bool


class Case(NamedTuple):
    origin: int
    care: Care
    name: str
    priority: int
    # For an imported case, the day of its request.
    opened: date
    requested_on: date
    status: str
    # None unless it has a slot, or had one and used or missed it.
    slot: Slot | None


class Answer(NamedTuple):
    """How asking one destination ended."""

    origin: int
    destination: Destination
    pool: str
    care: Care
    name: str
    day: date
    outcome: str
    by: str
    reason: str
    # The origin took the answer by phone or, for a silence, should have.
    by_phone: bool
    free_slots: int | None


class Treatment(NamedTuple):
    """One slot booked for the month, or one session."""

    origin: int
    destination: Destination
    care: Care
    attended: bool


@dataclass(frozen=True)
class Activity:
    """A scope's part of a month. A case counts in the month when it was opened, and an answer when it was given."""

    # Its residents' cases or, for a facility, those that it took.
    cases: Sequence[Case]
    # The answers that its residents got, and those that its services gave.
    met: Sequence[Answer]
    given: Sequence[Answer]
    # Its residents' cases of earlier months that got their slot in this one.
    earlier_placed: Sequence[Case] = ()

    @cached_property
    def slots(self) -> list[Slot]:
        return [case.slot for case in self.cases if case.slot]

    @cached_property
    def unplaced(self) -> list[Case]:
        return [case for case in self.cases if case.status in UNPLACED]

    @cached_property
    def met_outcomes(self) -> Counter[str]:
        return Counter(answer.outcome for answer in self.met)

    @cached_property
    def given_outcomes(self) -> Counter[str]:
        return Counter(answer.outcome for answer in self.given)

    @cached_property
    def waits(self) -> list[timedelta]:
        return [slot.waited for slot in self.slots if slot.waited is not None]

    @property
    def usual_wait(self) -> timedelta | None:
        """The median time to a confirmation, by the clock."""
        return timedelta(seconds=median(wait.total_seconds() for wait in self.waits)) if self.waits else None

    @property
    def mean_km(self) -> float | None:
        return mean(slot.km for slot in self.slots) if self.slots else None


def opened_in(window: Window) -> sa.ColumnElement[bool]:
    """An imported case of an earlier month's request is backlog, whenever its file arrived."""
    opened = col(Referral.opened_at)
    new = (col(Referral.source) == "") | (col(Referral.requested_on) >= window.month)
    return (opened >= window.starts) & (opened < window.ends) & new


def _opened_before(window: Window) -> sa.ColumnElement[bool]:
    return (col(Referral.opened_at) < window.ends) & ~opened_in(window)


def read_cases(work: Work, window: Window) -> list[Case]:
    """As they stood when the window is seen from, as far as having a slot or being cancelled goes."""
    return _cases(work, window, opened_in(window), col(Referral.opened_at) <= window.seen_at)


def read_backlog(work: Work, window: Window) -> list[Case]:
    """Earlier months' cases that still have no slot."""
    return _cases(work, window, _opened_before(window), col(Referral.status).in_(UNPLACED))


def read_earlier_placed(work: Work, window: Window) -> list[Case]:
    """Earlier months' cases that got their slot here in this one."""
    at = col(Referral.confirmed_at)
    cases = _cases(work, window, _opened_before(window), at >= window.starts, at < window.ends, ~BOOKED_ELSEWHERE)
    return [case for case in cases if case.slot]


def _cases(work: Work, window: Window, *conditions: sa.ColumnElement[bool]) -> list[Case]:
    fields = ("origin", "procedure", "cbo", "procedure_name", "priority", "status", "opened_at", "changed_at")
    query = (
        sa.select(*(getattr(Referral, name) for name in (*fields, "confirmed_at", "requested_on", "source")))
        .add_columns(*(getattr(Attempt, name) for name in ("ibge", "cnes", "tier", "km", "estimated")))
        .add_columns(BOOKED_ELSEWHERE.label("booked_elsewhere"))
        .outerjoin(Attempt, col(Attempt.id) == col(Referral.confirmed_attempt_id))
        .where(*conditions)
    )
    cases = []
    for row in work.session.connection().execute(query.order_by(col(Referral.id))):
        status, slot = row.status, None
        confirmed = row.confirmed_at is not None and row.confirmed_at <= window.seen_at
        if row.changed_at > window.seen_at:
            status = Status.CONFIRMED if confirmed else Status.SEARCHING
        if confirmed and status != Status.CANCELLED:
            since = row.opened_at
            if row.requested_on < window.day_of(since):
                since = datetime.combine(row.requested_on, time(), window.seen_at.tzinfo)
            waited = None if row.booked_elsewhere else row.confirmed_at - since
            slot = Slot(Destination(row.ibge, row.cnes), waited, row.tier, row.km, row.estimated)
        care, opened = Care(row.procedure, row.cbo), row.requested_on if row.source else window.day_of(row.opened_at)
        cases.append(Case(row.origin, care, row.procedure_name, row.priority, opened, row.requested_on, status, slot))
    return cases


def read_answers(work: Work, window: Window) -> list[Answer]:
    fields = ("ibge", "cnes", "pool", "closed_at", "outcome", "answered_by", "reason", "phoned", "by_phone")
    query = (
        sa.select(*(getattr(Attempt, name) for name in fields), col(Attempt.free_slots))
        .add_columns(*(getattr(Referral, name) for name in ("origin", "procedure", "cbo", "procedure_name")))
        .join(Referral, col(Referral.id) == col(Attempt.referral_id))
        .where(col(Attempt.closed_at) >= window.starts, col(Attempt.closed_at) < window.ends)
        .where(col(Attempt.closed_at) <= window.seen_at, col(Attempt.outcome).in_(ANSWERS), ~BOOKED_ELSEWHERE)
    )
    return [
        Answer(
            origin=row.origin,
            destination=Destination(row.ibge, row.cnes),
            pool=row.pool,
            care=Care(row.procedure, row.cbo),
            name=row.procedure_name,
            day=window.day_of(row.closed_at),
            outcome=row.outcome,
            by=row.answered_by or "",
            reason=row.reason,
            by_phone=row.by_phone if row.outcome == Outcome.EXPIRED else row.phoned,
            free_slots=row.free_slots,
        )
        for row in work.session.connection().execute(query.order_by(col(Attempt.closed_at), col(Attempt.id)))
    ]


def read_treatments(work: Work, window: Window) -> list[Treatment]:
    """Each booking counts in one month: that of its day or, if its month ended with no date given, that month."""
    scheduled = col(Event.referral_id) == col(Referral.id), col(Event.kind) == Happened.SCHEDULED
    first_dated = sa.select(col(Event.at)).where(*scheduled, col(Event.at) >= col(Referral.confirmed_at))
    fields = ("origin", "procedure", "cbo", "status", "confirmed_at", "visit_day")
    query = (
        sa.select(col(Booking.ibge), col(Booking.cnes), col(Booking.day), col(Attempt.held_for))
        .add_columns(*(getattr(Referral, name) for name in fields))
        .add_columns(first_dated.order_by(col(Event.id)).limit(1).scalar_subquery().label("dated_at"))
        .join(Referral, col(Referral.id) == col(Booking.referral_id))
        .join(Attempt, col(Attempt.id) == col(Referral.confirmed_attempt_id))
        .where(col(Booking.day) >= window.month, col(Referral.status).in_((Status.CONFIRMED, Status.ATTENDED)))
        .where((col(Booking.day) < window.ends.date()) | (col(Referral.confirmed_at) < window.ends))
        .where(col(Referral.pattern) == "")
    )
    treatments = [
        Treatment(session.origin, session.destination, session.care, session.status == Status.ATTENDED)
        for session in sessions_to_value(work, window.month)
        if session.status != Status.NO_SHOW
    ]
    for row in work.session.connection().execute(query.order_by(col(Booking.id))):
        month = row.day.replace(day=1)
        first_counted = max(window.day_of(row.confirmed_at), row.held_for or date.min).replace(day=1)
        if row.visit_day and row.dated_at and window.day_of(row.dated_at) >= first_counted + ONE_MONTH:
            month -= relativedelta(row.visit_day.replace(day=1), first_counted)
        if month == window.month:
            place, care = Destination(row.ibge, row.cnes), Care(row.procedure, row.cbo)
            treatments.append(Treatment(row.origin, place, care, row.status == Status.ATTENDED))
    return treatments
