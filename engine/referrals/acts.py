"""What an actor can do to a case now. This one table guards the use cases, and draws every button and form."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import Flag, StrEnum, auto
from functools import cache, partial
from typing import NamedTuple, Protocol

from engine.network.options import Destination
from engine.referrals.actors import Actor, Case
from engine.referrals.faults import AlreadyAnswered, Conflict, NotAllowed, NotYet, RuleError
from engine.referrals.lifecycle import may_follow
from engine.referrals.terms import OPEN, PLACED, UNPLACED, Outcome, Priority, Role, Status


class Act(StrEnum):
    # On a case.
    WAIT = auto()
    TRY_AGAIN = auto()
    ESCALATE = auto()
    LIMIT_DISTANCE = auto()
    CORRECT_LABEL = auto()
    CORRECT_REQUEST = auto()
    SET_PROTOCOL = auto()
    TAKE = auto()
    ASSIGN = auto()
    REPRIORITIZE = auto()
    RETURN = auto()
    MOVE_IN_LINE = auto()
    SCHEDULE = auto()
    SET_INSTRUCTIONS = auto()
    BOOK_PERIODS = auto()
    SET_SESSIONS = auto()
    MOVE_SESSION = auto()
    RECORD_SESSION = auto()
    DISCHARGE = auto()
    PRINT_AUTHORIZATION = auto()
    RECORD_ATTENDED = auto()
    RECORD_NO_SHOW = auto()
    UNDO_ATTENDANCE = auto()
    NOTE_TO_ORIGIN = auto()
    DECLINE_SLOT = auto()
    CANCEL = auto()
    # On one request of a case.
    ANSWER = auto()
    RECORD_PHONED = auto()
    LATE_YES = auto()
    RECORD_LATE_YES = auto()
    TAKE_LATE_OFFER = auto()
    EXPLAIN = auto()
    UNDO = auto()
    SKIP = auto()
    ASK_ORIGIN = auto()
    WRITE_TO_DESTINATION = auto()


class CaseState(Case, Protocol):
    @property
    def status(self) -> str: ...
    @property
    def priority(self) -> int: ...
    @property
    def walk(self) -> int: ...
    @property
    def request_walk(self) -> int: ...
    @property
    def paused_for(self) -> str: ...
    @property
    def regulator_id(self) -> int | None: ...
    @property
    def confirmed_attempt_id(self) -> int | None: ...
    @property
    def destination(self) -> Destination | None: ...
    @property
    def visit_day(self) -> date | None: ...
    @property
    def pattern(self) -> str: ...


class RequestState(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def walk(self) -> int: ...
    @property
    def destination(self) -> Destination: ...
    @property
    def outcome(self) -> str | None: ...
    @property
    def reason(self) -> str: ...
    @property
    def phoned(self) -> bool: ...
    @property
    def recorded_by_id(self) -> int | None: ...


class Side(Flag):
    ORIGIN = auto()
    REGULATOR = auto()
    DESTINATION = auto()
    PATIENT = auto()
    STEERING = ORIGIN | REGULATOR
    # Many destinations are only reached by phone, so the origin may record what happens there.
    EITHER_END = STEERING | DESTINATION


_ROLES = {Side.ORIGIN: Role.REQUESTER, Side.REGULATOR: Role.REGULATOR, Side.DESTINATION: Role.PROVIDER}


class _CaseRule(NamedTuple):
    who: Side
    when: Callable[[CaseState], bool]


class _RequestRule(NamedTuple):
    who: Side
    when: Callable[[CaseState, RequestState], bool]
    otherwise: type[Conflict] = Conflict


def _while(*statuses: Status) -> Callable[[CaseState], bool]:
    return lambda case: case.status in statuses


def _before(status: Status) -> Callable[[CaseState], bool]:
    return lambda case: case.status != status and may_follow(case.status, status)


def _without_sessions(*statuses: Status) -> Callable[[CaseState], bool]:
    return lambda case: case.status in statuses and not case.pattern


def _in_treatment(case: CaseState) -> bool:
    return case.status == Status.CONFIRMED and bool(case.pattern)


def _is_open(_case: CaseState, request: RequestState) -> bool:
    return request.outcome is None


def _is_live(case: CaseState, request: RequestState) -> bool:
    return request.outcome in (None, Outcome.CONFIRMED) and case.status in OPEN


def _still_wanted(case: CaseState, request: RequestState) -> bool:
    return case.status in UNPLACED and not case.paused_for and request.walk >= case.request_walk


def went_unanswered(case: CaseState, request: RequestState) -> bool:
    """The request expired or was skipped, and the patient still has no slot."""
    return request.outcome in (Outcome.EXPIRED, Outcome.SKIPPED) and _still_wanted(case, request)


def _may_call_back(case: CaseState, request: RequestState) -> bool:
    refused_by_phone = request.outcome == Outcome.REFUSED and request.phoned
    return went_unanswered(case, request) or (refused_by_phone and _still_wanted(case, request))


def can_be_undone(case: CaseState, request: RequestState) -> bool:
    if request.outcome == Outcome.CONFIRMED:
        return case.status == Status.CONFIRMED and not case.pattern
    skipped_by_hand = request.outcome == Outcome.SKIPPED and request.recorded_by_id is not None
    said_no = request.outcome == Outcome.REFUSED or skipped_by_hand
    return said_no and _still_wanted(case, request) and request.walk == case.walk


_ON_A_CASE = {
    Act.WAIT: _CaseRule(Side.STEERING, lambda case: case.status == Status.EXHAUSTED and case.priority != Priority.RED),
    Act.TRY_AGAIN: _CaseRule(
        Side.STEERING, lambda case: case.status in (Status.EXHAUSTED, Status.WAITING) and not case.paused_for
    ),
    Act.ESCALATE: _CaseRule(Side.STEERING, _before(Status.ESCALATED)),
    Act.LIMIT_DISTANCE: _CaseRule(Side.STEERING, _while(*OPEN)),
    Act.CORRECT_LABEL: _CaseRule(Side.ORIGIN, _while(*OPEN, Status.NO_SHOW)),
    Act.CORRECT_REQUEST: _CaseRule(Side.STEERING, _while(*UNPLACED)),
    Act.SET_PROTOCOL: _CaseRule(Side.STEERING, lambda case: case.status != Status.CANCELLED),
    Act.TAKE: _CaseRule(Side.REGULATOR, _while(*UNPLACED)),
    Act.ASSIGN: _CaseRule(Side.REGULATOR, _while(*UNPLACED)),
    Act.REPRIORITIZE: _CaseRule(Side.REGULATOR, _while(*UNPLACED)),
    Act.RETURN: _CaseRule(Side.REGULATOR, _while(Status.ESCALATED)),
    Act.MOVE_IN_LINE: _CaseRule(Side.REGULATOR, _while(*UNPLACED)),
    Act.SCHEDULE: _CaseRule(Side.EITHER_END, _while(Status.CONFIRMED, Status.NO_SHOW)),
    Act.SET_INSTRUCTIONS: _CaseRule(Side.EITHER_END, _while(Status.CONFIRMED, Status.NO_SHOW)),
    Act.BOOK_PERIODS: _CaseRule(Side.EITHER_END, _without_sessions(Status.CONFIRMED, Status.ATTENDED)),
    Act.SET_SESSIONS: _CaseRule(Side.EITHER_END, _while(*PLACED)),
    Act.MOVE_SESSION: _CaseRule(Side.EITHER_END | Side.PATIENT, _in_treatment),
    Act.RECORD_SESSION: _CaseRule(Side.EITHER_END, lambda case: bool(case.pattern)),
    Act.DISCHARGE: _CaseRule(Side.EITHER_END, _in_treatment),
    Act.PRINT_AUTHORIZATION: _CaseRule(Side.EITHER_END, _while(*PLACED)),
    Act.RECORD_ATTENDED: _CaseRule(Side.EITHER_END, _before(Status.ATTENDED)),
    Act.RECORD_NO_SHOW: _CaseRule(Side.EITHER_END, _before(Status.NO_SHOW)),
    Act.UNDO_ATTENDANCE: _CaseRule(Side.EITHER_END, _while(Status.ATTENDED, Status.NO_SHOW)),
    Act.NOTE_TO_ORIGIN: _CaseRule(Side.DESTINATION, _while(*PLACED)),
    Act.DECLINE_SLOT: _CaseRule(Side.STEERING | Side.PATIENT, _without_sessions(Status.CONFIRMED)),
    Act.CANCEL: _CaseRule(Side.EITHER_END, _before(Status.CANCELLED)),
}
_ON_A_REQUEST = {
    Act.ANSWER: _RequestRule(Side.DESTINATION, _is_open, AlreadyAnswered),
    Act.RECORD_PHONED: _RequestRule(Side.STEERING, _is_open, AlreadyAnswered),
    Act.LATE_YES: _RequestRule(Side.DESTINATION, went_unanswered, AlreadyAnswered),
    Act.RECORD_LATE_YES: _RequestRule(Side.STEERING, _may_call_back, AlreadyAnswered),
    Act.TAKE_LATE_OFFER: _RequestRule(Side.STEERING, went_unanswered),
    Act.EXPLAIN: _RequestRule(Side.DESTINATION, lambda _, request: request.outcome == Outcome.REFUSED),
    Act.UNDO: _RequestRule(Side.DESTINATION, can_be_undone),
    Act.SKIP: _RequestRule(Side.STEERING, _is_open, AlreadyAnswered),
    Act.ASK_ORIGIN: _RequestRule(Side.DESTINATION, _is_live, AlreadyAnswered),
    Act.WRITE_TO_DESTINATION: _RequestRule(Side.STEERING, _is_live, AlreadyAnswered),
}


Refusal = Callable[[], RuleError]


@dataclass(frozen=True, slots=True)
class Choices:
    """What one actor can do to one case, or to one of its requests."""

    refusals: Mapping[Act, Refusal | None] = field(repr=False, compare=False)

    def can(self, act: Act) -> bool:
        return self.refusals[act] is None

    def check(self, act: Act) -> None:
        """Raises what the use case would."""
        if refusal := self.refusals[act]:
            raise refusal()


def refusals(
    actor: Actor, case: CaseState, today: date, request: RequestState | None = None
) -> dict[Act, Refusal | None]:
    """For each act on the case or, given one, on its request: None if the actor can do it now, and else why not."""
    sides = _sides(actor, case, (request or case).destination)
    if request is None:
        return {act: _unless(rule.who, sides) or _case_refusal(act, case, today) for act, rule in _ON_A_CASE.items()}
    return {
        act: _unless(_who(act, request), sides) or (None if rule.when(case, request) else rule.otherwise)
        for act, rule in _ON_A_REQUEST.items()
    }


def refusals_at_session(
    of_the_case: Mapping[Act, Refusal | None], status: Status, *, has_come: bool
) -> dict[Act, Refusal | None]:
    """In a treatment, attendance is recorded for one session. `status` is the one that it would have as a visit."""
    records = {Act.RECORD_ATTENDED: Status.ATTENDED, Act.RECORD_NO_SHOW: Status.NO_SHOW}
    its_own: dict[Act, Refusal | None] = {
        act: Conflict if status == result else None if has_come else NotYet
        for act, result in (records | {Act.UNDO_ATTENDANCE: Status.CONFIRMED}).items()
    }
    return {**of_the_case, **{act: of_the_case[Act.RECORD_SESSION] or why for act, why in its_own.items()}}


def _sides(actor: Actor, case: CaseState, destination: Destination | None) -> frozenset[Side]:
    holds = {
        Side.ORIGIN: actor.requests(case),
        Side.REGULATOR: actor.regulates(case),
        Side.DESTINATION: actor.answers_for(destination),
        Side.PATIENT: actor.is_patient_of(case),
    }
    return frozenset(side for side, held in holds.items() if held)


@cache
def _unless(who: Side, sides: frozenset[Side]) -> Refusal | None:
    if any(side in who for side in sides):
        return None
    return partial(NotAllowed, *(role for side, role in _ROLES.items() if side in who))


def _case_refusal(act: Act, case: CaseState, today: date) -> Refusal | None:
    if not _ON_A_CASE[act].when(case):
        return Conflict
    too_early = act in (Act.RECORD_ATTENDED, Act.RECORD_NO_SHOW) and case.visit_day and case.visit_day > today
    return NotYet if too_early else None


def _who(act: Act, request: RequestState) -> Side:
    # Whoever made a record may take it back: a skip is the origin's, and a phoned answer is both ends'.
    if act is Act.UNDO and request.outcome == Outcome.SKIPPED:
        return Side.STEERING
    if act in (Act.UNDO, Act.EXPLAIN) and request.phoned:
        return Side.EITHER_END
    return _ON_A_REQUEST[act].who
