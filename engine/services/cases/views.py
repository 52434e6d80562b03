"""A case as one viewer may see it, with what they can do to it. What is hidden from whom is decided here alone.

A view is a copy. After a use case, ask for a new one.
"""

from dataclasses import dataclass, fields, replace
from datetime import date, datetime, time
from typing import Any

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.actors import Actor
from engine.referrals.acts import Choices, refusals, refusals_at_session
from engine.referrals.faults import Conflict, NotAllowed, NotYet
from engine.referrals.terms import STATUS_OF_SESSION, Happened, Outcome, SessionState, SkipReason, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.cases.lookup import Ref, attempt_by_id, attempts_of, case_by_code, case_by_id, history_of
from engine.services.cases.session_lookup import last_session, next_session
from engine.store.tables.referrals import Attempt, Event, Referral
from engine.store.tables.treatments import TreatmentSession

# The notes that a destination wrote or was sent. Any other is between the origin and its regulator.
_SHARED_NOTES = (
    *(Happened.QUESTION, Happened.CLARIFIED, Happened.EXPLAINED, Happened.LATE_YES, Happened.INSTRUCTED),
    *(
        Happened.NOTED,
        Happened.ATTENDED,
        Happened.NO_SHOW,
        Happened.SESSION_ATTENDED,
        Happened.SESSION_MISSED,
        Happened.CANCELLED,
    ),
)
_DESTINATIONS_OWN_ANSWERS = (Outcome.CONFIRMED, Outcome.REFUSED)
# A destination is not told what became of a case elsewhere.
_BOOKED_ELSEWHERE: dict[str, Any] = {
    **dict.fromkeys(("confirmed_attempt_id", "destination", "confirmed_at", "visit_day", "visit_time")),
    **dict.fromkeys(("visit_part", "protocol", "cancel_reason"), ""),
    "periods": 1,
    "pattern": "",
}


@dataclass(frozen=True, slots=True)
class AttemptView(Choices):
    id: int
    referral_id: int
    walk: int
    position: int
    ibge: int
    cnes: str
    destination: Destination
    pool: str
    tier: str
    km: float
    estimated: bool
    by_phone: bool
    # The first day of the period that it asks for. None stands for the current one.
    held_for: date | None
    # The batch with which it is answered, where a round sent several together.
    list_id: int | None
    opened_at: datetime
    remind_at: datetime | None
    deadline: datetime
    outcome: str | None
    closed_at: datetime | None
    answered_by: str | None
    recorded_by_id: int | None
    phoned: bool
    reason: str
    note: str


@dataclass(frozen=True, slots=True)
class CaseView(Choices):
    id: int
    code: str
    origin: int
    office: int
    procedure: str
    cbo: str
    care: Care
    procedure_name: str
    priority: int
    # Empty for everybody but the origin.
    label: str
    status: str
    paused_for: str
    owner_id: int | None
    regulator_id: int | None
    requested_on: date
    opened_at: datetime
    changed_at: datetime
    deadline: datetime | None
    overdue: bool
    max_km: int | None
    source: str
    confirmed_attempt_id: int | None
    destination: Destination | None
    confirmed_at: datetime | None
    visit_day: date | None
    visit_time: time | None
    visit_part: str
    periods: int
    # Set for a treatment with sessions. The visit is then its next session, or else its last.
    pattern: str
    protocol: str
    cancel_reason: str
    option_count: int
    # False for a destination, which sees only the requests sent to it.
    whole: bool
    attempts: tuple[AttemptView, ...]

    def attempt(self, attempt_id: int | None) -> AttemptView | None:
        return next((attempt for attempt in self.attempts if attempt.id == attempt_id), None)

    @property
    def asking(self) -> AttemptView | None:
        """The request that awaits an answer."""
        return next((attempt for attempt in self.attempts if attempt.outcome is None), None)

    @property
    def booked(self) -> AttemptView | None:
        """The request whose confirmation is in force, or was when the case was cancelled."""
        return self.attempt(self.confirmed_attempt_id)

    @property
    def visit(self) -> Visit | None:
        return Visit(self.visit_day, self.visit_time, self.visit_part) if self.visit_day else None

    @property
    def session_day(self) -> date | None:
        """The day of the session that is shown. None for an ordinary visit."""
        return self.visit_day if self.pattern else None

    @property
    def instructions(self) -> str:
        """What the patient must know or bring."""
        return self.booked.note if self.booked else ""

    @property
    def awaits_the_origin(self) -> bool:
        """The search has ended without a slot, and the origin must choose what comes next."""
        return self.status == Status.EXHAUSTED

    @property
    def awaits_the_regulator(self) -> bool:
        return self.status == Status.ESCALATED

    @property
    def waits_in_line(self) -> bool:
        return self.status == Status.WAITING

    @property
    def awaits_the_visit(self) -> bool:
        """It has a slot, and no attendance has been recorded."""
        return self.status == Status.CONFIRMED

    @property
    def missed_the_visit(self) -> bool:
        return self.status == Status.NO_SHOW


@dataclass(frozen=True, slots=True)
class EventView:
    # None until the event has been read back from the history.
    id: int | None
    referral_id: int
    attempt_id: int | None
    kind: str
    at: datetime
    actor: str
    actor_id: int | None
    actor_kind: str
    detail: str
    note: str


_COLUMNS: dict[type, list[str]] = {
    view: [field.name for field in fields(view)] for view in (AttemptView, CaseView, EventView)
}


def view_case(work: Work, viewer: Actor, case: Ref | int) -> CaseView:
    """Raises `NotAllowed` for a case that is not the viewer's to see."""
    row = case_by_id(work, case if isinstance(case, int) else case.id)
    if view := view_of_rows(work, viewer, row, attempts_of(work, row)):
        return view
    raise NotAllowed


def view_visit(work: Work, viewer: Actor, case: Ref | int, day: date | None) -> CaseView:
    """A treatment as one session, with the status of a visit: that day's, or with no day the last until today."""
    view = view_case(work, viewer, case)
    if not view.pattern:
        return view
    session = last_session(work, view, day or work.today)
    if session is None or day not in (None, session.day):
        raise Conflict if day else NotYet
    return replace(_at_session(work, view, session), status=STATUS_OF_SESSION[SessionState(session.state)])


def view_by_code(work: Work, viewer: Actor, code: str) -> CaseView | None:
    """None alike for a case that doesn't exist and for one that is not the viewer's to see."""
    row = case_by_code(work, code)
    return view_of_rows(work, viewer, row, attempts_of(work, row)) if row else None


def view_attempt(work: Work, viewer: Actor, attempt: Ref | int) -> tuple[CaseView, AttemptView]:
    row = attempt_by_id(work, attempt if isinstance(attempt, int) else attempt.id)
    case = view_case(work, viewer, row.referral_id)
    if view := case.attempt(row.id):
        return case, view
    raise NotAllowed


def view_history(work: Work, viewer: Actor, case: Ref) -> list[EventView]:
    view = view_case(work, viewer, case)
    return [seen for event in history_of(work, case) if (seen := view_event(viewer, view, event))]


def take_news(work: Work) -> list[EventView]:
    """This transaction's events, for whoever announces them. Each must pass through `view_event` for its reader."""
    news = [EventView(**_copied(EventView, event, {})) for event in work.events]
    work.events.clear()
    return news


def view_event(viewer: Actor, case: CaseView, event: Event | EventView) -> EventView | None:
    """None for an event that the viewer is not told of. `case` is the same viewer's."""
    attempt = case.attempt(event.attempt_id)
    answered = event.kind == Happened.ANSWERED
    # Why the origin skipped a destination, or a regulator changed the priority, may speak of the patient.
    private = event.kind == Happened.REPRIORITIZED or (answered and event.detail == Outcome.SKIPPED)
    if not case.whole and (attempt is None or private):
        return None
    shared = event.kind in _SHARED_NOTES or (answered and event.detail in _DESTINATIONS_OWN_ANSWERS)
    reads_note = viewer.steers(case) or (shared and attempt is not None and viewer.answers_for(attempt.destination))
    # A correction's note is the old label, kept only so that erasure can find it in old messages.
    hidden = {} if reads_note and event.kind != Happened.CORRECTED else {"note": ""}
    return EventView(**_copied(EventView, event, hidden))


def view_of_rows(work: Work, viewer: Actor, case: Referral, attempts: list[Attempt]) -> CaseView | None:
    whole = viewer.oversees(case)
    if not whole:
        attempts = [attempt for attempt in attempts if _shown_alone(viewer, case, attempt)]
        if not attempts and not viewer.is_patient_of(case):
            return None
    today = work.today
    values: dict[str, Any] = {
        "label": case.label if viewer.requests(case) else "",
        "option_count": len(case.options),
        "whole": whole,
        "attempts": tuple(_attempt_view(viewer, case, attempt, today) for attempt in attempts),
        "refusals": refusals(viewer, case, today),
    }
    if not whole and all(attempt.id != case.confirmed_attempt_id for attempt in attempts):
        values |= _BOOKED_ELSEWHERE
    view = CaseView(**_copied(CaseView, case, values))
    session = view.pattern and (next_session(work, case) or last_session(work, case))
    return _at_session(work, view, session) if session else view


def _at_session(work: Work, case: CaseView, session: TreatmentSession) -> CaseView:
    status = STATUS_OF_SESSION[SessionState(session.state)]
    choices = refusals_at_session(case.refusals, status, has_come=session.day <= work.today)
    return replace(case, visit_day=session.day, visit_time=session.at, visit_part="", refusals=choices)


def was_sent(attempt: Attempt | AttemptView) -> bool:
    """False where the walk passed the destination by, for being full or closed."""
    return attempt.outcome != Outcome.FULL and attempt.reason != SkipReason.CLOSED


def _shown_alone(viewer: Actor, case: Referral, attempt: Attempt) -> bool:
    if viewer.is_patient_of(case):
        return attempt.id == case.confirmed_attempt_id
    return viewer.answers_for(attempt.destination) and was_sent(attempt)


def _attempt_view(viewer: Actor, case: Referral, attempt: Attempt, today: date) -> AttemptView:
    values: dict[str, Any] = {"refusals": refusals(viewer, case, today, attempt)}
    reads_answer = viewer.answers_for(attempt.destination) or viewer.is_patient_of(case)
    if not (viewer.steers(case) or (reads_answer and attempt.outcome in _DESTINATIONS_OWN_ANSWERS)):
        values["note"] = ""
    if attempt.outcome == Outcome.SKIPPED and not viewer.oversees(case):
        values["reason"] = ""
    return AttemptView(**_copied(AttemptView, attempt, values))


def _copied(view: type, row: object, instead: dict[str, Any]) -> dict[str, Any]:
    return {name: instead[name] if name in instead else getattr(row, name) for name in _COLUMNS[view]}
