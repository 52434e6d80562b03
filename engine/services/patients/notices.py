"""Deciding what patients are told, and noticing when a message did not reach them.

Nothing calls this when a case changes. It follows the cases' history, and compares each case with what its patient last
heard. So a change made by any process is told, and several changes during one night make one message.
"""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from sqlalchemy import ColumnElement, String
from sqlmodel import cast, col, func, literal, literal_column, or_, select, update

from engine.messaging.outbox import State
from engine.referrals import actors
from engine.referrals.terms import OPEN, UNPLACED, CancelReason, Status
from engine.runtime.deployment import Work
from engine.services.cases.session_lookup import follows_by_the_pattern, is_routine
from engine.services.cases.views import CaseView, view_case
from engine.services.patients import records
from engine.services.patients.news import IN_LINE, NoticeKind, NoticeState, coming_visit, day_of, same_routine
from engine.services.patients.records import Record
from engine.store.tables.messages import OutboxRow
from engine.store.tables.patients import CasePatient, Notice, TellingProgress
from engine.store.tables.referrals import Event

# A notice's messages carry this and its id as their card.
CARD = "patient:"
REMINDER_DAYS = 2
_CASES_AT_ONCE, _EVENTS_AT_ONCE = 50, 5000
# A message that was sent and has not failed by then is taken to have arrived, since not every channel says so.
_FOLLOWED_FOR = timedelta(days=2)
_AFTER_A_CRASH = timedelta(hours=1)
# Spelled as in their indexes, which a bound value would not match.
QUEUED: ColumnElement[bool] = literal_column("patient_notice.state = 'queued'")
BY_HAND: ColumnElement[bool] = literal_column("patient_notice.state = 'by-hand'")


@dataclass(frozen=True, repr=False)
class Telling:
    """A notice, with the case as its patient may see it."""

    id: int
    kind: NoticeKind
    told: str
    case: CaseView
    record: Record


def within_hours(work: Work) -> bool:
    starts, ends = work.settings.patient_window
    return starts <= work.local_now - _midnight(work, work.today) < ends


def end_of_hours(work: Work) -> datetime | None:
    """When a message queued now must have gone by. None where patients are written to at any hour."""
    starts, ends = work.settings.patient_window
    return None if ends - starts == timedelta(days=1) else _midnight(work, work.today) + ends


def anything_to_do(work: Work) -> bool:
    if _last_event(work) > _progress(work).event_id:
        return True
    if due_cases(work):
        return True
    settled = select(Notice.id).where(QUEUED, or_(_arrived(work), ~_on_its_way()))
    return work.session.exec(settled.limit(1)).first() is not None


def follow_history(work: Work) -> bool:
    """Marks the cases that changed. Tells whether there are more events to follow."""
    seen, last = _progress(work).event_id, _last_event(work)
    reached = min(seen + _EVENTS_AT_ONCE, last)
    changed = select(Event.referral_id).where(Event.id > seen, Event.id <= reached)
    marked = update(CasePatient).where(col(CasePatient.referral_id).in_(changed)).values(look_at=work.now)
    work.session.exec(marked.execution_options(synchronize_session=False))
    work.session.merge(TellingProgress(event_id=reached))
    return reached < last


def due_cases(work: Work) -> list[int]:
    """The ids of a batch of cases to review. There are none outside the patients' hours."""
    query = select(CasePatient.referral_id).where(col(CasePatient.look_at) <= work.now)
    batch = query.order_by(col(CasePatient.look_at)).limit(_CASES_AT_ONCE)
    return list(work.session.exec(batch)) if within_hours(work) else []


def put_off(work: Work, case_id: int) -> None:
    """For a case whose review crashed, so that it holds up no other patient."""
    work.session.get_one(CasePatient, case_id).look_at = work.now + _AFTER_A_CRASH


def hand_over_undelivered(work: Work) -> list[Notice]:
    """Puts on the clerk's list each notice that no channel took, or that every channel gave up."""
    arrived = update(Notice).where(QUEUED, _arrived(work)).values(state=NoticeState.TOLD)
    work.session.exec(arrived.execution_options(synchronize_session=False))
    undelivered = list(work.session.exec(select(Notice).where(QUEUED, ~_on_its_way()).order_by(col(Notice.id))))
    for notice in undelivered:
        notice.state = NoticeState.BY_HAND
    return undelivered


def telling_of(work: Work, notice: Notice, record: Record) -> Telling:
    return Telling(notice.id, NoticeKind(notice.kind), notice.standing, as_patient(work, notice.referral_id), record)


def as_patient(work: Work, case_id: int) -> CaseView:
    return view_case(work, actors.Patient(case_id), case_id)


def add_notice(work: Work, link: CasePatient, kind: NoticeKind, state: NoticeState) -> Notice:
    notice = Notice(
        referral_id=link.referral_id,
        patient_id=link.patient_id,
        kind=kind,
        standing=link.told,
        state=state,
        at=work.now,
    )
    work.session.add(notice)
    work.session.flush()
    return notice


def outdate(work: Work, case_id: int) -> None:
    """Nobody needs to be called about what was said of this case so far, or to get it late."""
    unsettled = col(Notice.state).in_((NoticeState.QUEUED, NoticeState.BY_HAND))
    earlier = update(Notice).where(unsettled, col(Notice.kind) != NoticeKind.WROTE).filter_by(referral_id=case_id)
    work.session.exec(earlier.values(state=NoticeState.OUTDATED))
    owed = update(OutboxRow).filter_by(referral_id=case_id, done_at=None).where(col(OutboxRow.card).startswith(CARD))
    work.session.exec(owed.values(done_at=work.now, state=State.SKIPPED))


def review(work: Work, case_id: int) -> Telling | None:
    """Compares the case with what its patient last heard, and gives the notice to send, if there is one."""
    link, case = work.session.get_one(CasePatient, case_id), as_patient(work, case_id)
    record = records.load_many(work, [link.patient_id])[link.patient_id]
    visit, before = coming_visit(case, work.today), link.told
    kind = _news(work, link, case, visit)
    link.told = visit or (IN_LINE if kind in (NoticeKind.JOINED, NoticeKind.POSTPONED) else before)
    link.look_at = _next_look(work, case.visit_day) if visit and case.visit_day else None
    if day_of(link.told) and not visit:
        link.told = ""
    consents = record.patient.consents
    # A patient who takes no messages is still called about a date, but not about the line or twice about one date.
    if kind in (NoticeKind.JOINED, NoticeKind.REMINDER) and not consents:
        return None
    if kind or link.told != before or case.status not in OPEN:
        outdate(work, case.id)
    if kind is None:
        if visit and visit != before:
            # The next session of a routine. Nothing is sent, but the patient can answer about it.
            add_notice(work, link, NoticeKind.DATED, NoticeState.TOLD)
        return None
    notice = add_notice(work, link, kind, NoticeState.QUEUED if consents else NoticeState.BY_HAND)
    return Telling(notice.id, kind, link.told, case, record) if consents else None


def _news(work: Work, link: CasePatient, case: CaseView, visit: str) -> NoticeKind | None:
    expected_on = day_of(link.told)
    would_travel = expected_on is not None and expected_on >= work.today
    if visit and visit != link.told and case.session_day and expected_on and same_routine(link.told, visit):
        # A patient who knows the pattern is told only of what departs from it.
        routine = follows_by_the_pattern(work, case, expected_on, case.session_day)
        return None if routine else NoticeKind.CHANGED
    if visit and visit != link.told:
        return NoticeKind.CHANGED if would_travel else NoticeKind.DATED
    if visit and case.session_day and is_routine(work, case, case.session_day):
        return None
    if visit:
        return NoticeKind.REMINDER if expected_on and _reminder_is_owed(work, link, expected_on) else None
    if would_travel and case.status in OPEN:
        return NoticeKind.POSTPONED
    if case.pattern and case.status == Status.ATTENDED and expected_on and expected_on > work.today:
        return NoticeKind.CALLED_OFF
    if would_travel and case.status == Status.CANCELLED and case.cancel_reason != CancelReason.DIED:
        return NoticeKind.CALLED_OFF
    # While a destination is being asked, a date may be minutes away.
    waits = case.status in UNPLACED and case.status != Status.SEARCHING
    return NoticeKind.JOINED if waits and not link.told else None


def _reminder_is_owed(work: Work, link: CasePatient, day: date) -> bool:
    """A date that was told within the last two days before it needs none."""
    since = _midnight(work, day - timedelta(days=REMINDER_DAYS))
    lately = select(Notice.id).filter_by(referral_id=link.referral_id, standing=link.told).where(Notice.at >= since)
    lately = lately.where(Notice.kind != NoticeKind.WROTE)
    return since <= work.now and work.today < day and work.session.exec(lately).first() is None


def _next_look(work: Work, day: date) -> datetime:
    """For the reminder, and then to take the visit off the clerk's list."""
    reminder = _midnight(work, day - timedelta(days=REMINDER_DAYS))
    return reminder if work.now < reminder else _midnight(work, day + timedelta(days=1))


def _has_message(*states: State) -> ColumnElement[bool]:
    card = literal(CARD).concat(cast(col(Notice.id), String))
    its = select(OutboxRow.id).where(OutboxRow.referral_id == Notice.referral_id, OutboxRow.card == card)
    return its.where(col(OutboxRow.state).in_(states)).exists()


def _on_its_way() -> ColumnElement[bool]:
    return _has_message(State.OWED, State.SENT)


def _arrived(work: Work) -> ColumnElement[bool]:
    long_sent = (col(Notice.at) < work.now - _FOLLOWED_FOR) & _has_message(State.SENT)
    return _has_message(State.DELIVERED, State.READ) | long_sent


def _progress(work: Work) -> TellingProgress:
    return work.session.get(TellingProgress, 1) or TellingProgress(event_id=0)


def _last_event(work: Work) -> int:
    return work.session.exec(select(func.max(Event.id))).one() or 0


def _midnight(work: Work, day: date) -> datetime:
    return datetime.combine(day, time(), work.settings.zone)
