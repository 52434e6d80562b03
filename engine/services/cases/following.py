"""Cases as their origin and their regulator follow them, and requests as their destination does."""

from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum

from sqlalchemy import ColumnElement
from sqlmodel import col, func, select

from engine.network.options import Option
from engine.referrals.access import Staff, allow
from engine.referrals.periods import Room
from engine.referrals.terms import OPEN, UNPLACED, Happened, Outcome, SkipReason, Status
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, matcher, page_of_query
from engine.services.capacity.ledger import find_pool, room
from engine.services.cases.lists import at_her_destinations, find_cases, overseen, own_attempts
from engine.services.cases.lookup import attempts_of, case_by_code, history_of, open_attempt
from engine.services.cases.waiting import IN_LINE
from engine.services.network.options import option_list
from engine.services.people import rights
from engine.store.tables.people import Person
from engine.store.tables.referrals import Attempt, Event, Referral

LATELY = timedelta(days=30)
_MOST_BY_LABEL = 100
_MOST_CHOICES = 60
# The notes that a destination wrote or was sent. Any other is between the origin and its regulator.
_SHARED_NOTES = (
    *(Happened.QUESTION, Happened.CLARIFIED, Happened.EXPLAINED),
    *(Happened.NOTED, Happened.ATTENDED, Happened.NO_SHOW),
)


class Shelf(StrEnum):
    OPEN = "open"
    OVERDUE = "overdue"
    ESCALATED = "escalated"
    WAITING = "waiting"
    CONFIRMED = "confirmed"
    ENDED = "ended"


class Tray(StrEnum):
    UNANSWERED = "unanswered"
    BOOKED = "booked"
    CLOSED = "closed"


@dataclass(frozen=True)
class CaseLine:
    case: Referral
    # Show this and never the case's own, which only the origin may see.
    label: str
    asking: Attempt | None


@dataclass(frozen=True)
class Entry:
    event: Event
    attempt: Attempt | None
    with_note: bool


@dataclass(frozen=True)
class CaseFile:
    """As much of a case as one person may see."""

    case: Referral
    # False for a destination, which is not told what became of the case elsewhere.
    whole: bool
    label: str
    attempts: list[Attempt]
    history: list[Entry]
    owner: str
    regulator: str


def shelf_counts(work: Work, staff: Staff) -> dict[Shelf, int]:
    allow(rights.follows_cases(staff))
    hers = select(func.count()).select_from(Referral).where(overseen(work, staff))
    return {shelf: work.session.exec(hers.where(_on(work, shelf))).one() for shelf in Shelf}


def cases_on(work: Work, staff: Staff, shelf: Shelf, search: str, page: int) -> Page[CaseLine]:
    """Those with no place yet come in their order in the line, and the others newest first."""
    allow(rights.follows_cases(staff))
    query = select(Referral).where(overseen(work, staff), _on(work, shelf))
    if search:
        query = query.where(_found(work, staff, search))
    placed = shelf in (Shelf.CONFIRMED, Shelf.ENDED)
    query = query.order_by(col(Referral.changed_at).desc(), col(Referral.id)) if placed else query.order_by(*IN_LINE)
    return page_of_query(work, query, page).map(
        lambda case: CaseLine(case, _label(staff, case), None if placed else open_attempt(work, case))
    )


def tray_counts(work: Work, staff: Staff) -> dict[Tray, int]:
    allow(rights.provides(staff))
    hers = select(func.count()).select_from(Attempt).join(Referral, col(Referral.id) == Attempt.referral_id)
    return {tray: work.session.exec(hers.where(_in(work, staff, tray))).one() for tray in Tray}


def requests_in(work: Work, staff: Staff, tray: Tray, page: int) -> Page[tuple[Referral, Attempt]]:
    allow(rights.provides(staff))
    query = select(Referral, Attempt).join(Attempt, col(Referral.id) == Attempt.referral_id)
    query = query.where(_in(work, staff, tray))
    if tray is Tray.BOOKED:
        query = query.order_by(col(Referral.visit_day).nulls_first(), col(Referral.id))
    elif tray is Tray.CLOSED:
        query = query.order_by(col(Attempt.closed_at).desc(), col(Attempt.id))
    else:
        query = query.order_by(*IN_LINE)
    return page_of_query(work, query, page)


def case_file(work: Work, staff: Staff, code: str) -> CaseFile | None:
    """None alike for a case that doesn't exist and for one that is not hers to see."""
    case = case_by_code(work, code)
    if case is None:
        return None
    whole, own = staff.oversees(case), {attempt.id: attempt for attempt in own_attempts(work, staff, case)}
    if not (whole or own):
        return None
    attempts = {attempt.id: attempt for attempt in attempts_of(work, case)} if whole else own
    history = [
        Entry(
            event,
            attempts.get(event.attempt_id or 0),
            with_note=staff.steers(case) or (event.attempt_id in own and _shared(event)),
        )
        for event in history_of(work, case)
        if whole or event.attempt_id in own
    ]
    owner, regulator = (_name(work, person_id) if whole else "" for person_id in (case.owner_id, case.regulator_id))
    return CaseFile(case, whole, _label(staff, case), list(attempts.values()), history, owner, regulator)


def destination_choices(work: Work, staff: Staff, case: Referral) -> list[tuple[Option, Room]]:
    """The nearest that offer it today, with their room, for a regulator who is choosing one."""
    allow(staff.regulates(case))
    nearest = sorted(option_list(work, case.origin, case.care), key=lambda option: option.km)[:_MOST_CHOICES]
    return [(option, room(work, find_pool(work, option.destination, option.pool), work.today)) for option in nearest]


def _on(work: Work, shelf: Shelf) -> ColumnElement[bool]:
    status = col(Referral.status)
    match shelf:
        case Shelf.OPEN:
            return status.in_(UNPLACED)
        case Shelf.OVERDUE:
            return status.in_(UNPLACED) & col(Referral.overdue)
        case Shelf.ENDED:
            # Said in the negative, so that the database starts from the date and not from every case that ever ended.
            return status.not_in(OPEN) & (col(Referral.changed_at) >= work.now - LATELY)
    return status == Status(shelf)


def _found(work: Work, staff: Staff, search: str) -> ColumnElement[bool]:
    matches, network = matcher(search), work.network
    towns = [ibge for ibge in network.towns if matches(network.places[ibge].name)]
    codes = [care.code for care in network.offered if matches(care.code, network.catalogue.name(care))]
    named = [case.id for case in find_cases(work, staff, search, _MOST_BY_LABEL)]
    return col(Referral.id).in_(named) | col(Referral.origin).in_(towns) | col(Referral.procedure).in_(codes)


def _in(work: Work, staff: Staff, tray: Tray) -> ColumnElement[bool]:
    hers = at_her_destinations(staff, Attempt.ibge, Attempt.cnes)
    booked = (col(Referral.status) == Status.CONFIRMED) & (col(Referral.confirmed_attempt_id) == Attempt.id)
    if tray is Tray.UNANSWERED:
        return hers & col(Attempt.outcome).is_(None)
    if tray is Tray.BOOKED:
        return hers & booked
    sent = (col(Attempt.outcome) != Outcome.FULL) & (col(Attempt.reason) != SkipReason.CLOSED)
    return hers & sent & ~booked & (col(Attempt.closed_at) >= work.now - LATELY)


def _shared(event: Event) -> bool:
    answered = event.kind == Happened.ANSWERED and event.detail in (Outcome.CONFIRMED, Outcome.REFUSED)
    return answered or event.kind in _SHARED_NOTES


def _label(staff: Staff, case: Referral) -> str:
    return case.label if staff.requests(case) else ""


def _name(work: Work, person_id: int | None) -> str:
    return work.session.get_one(Person, person_id).name if person_id else ""
