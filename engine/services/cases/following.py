"""Cases as their origin and their regulator follow them, and requests as their destination does."""

from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum

from sqlalchemy import ColumnElement, false
from sqlmodel import col, func, select

from engine.network.options import Option
from engine.network.text import fold
from engine.referrals.access import Staff, allow
from engine.referrals.acts import Act
from engine.referrals.periods import Room
from engine.referrals.privacy import MASK
from engine.referrals.terms import OPEN, UNPLACED, Status
from engine.runtime.deployment import Work
from engine.runtime.paging import PAGE_SIZE, Page, matcher
from engine.services.capacity.ledger import find_pool, room
from engine.services.cases import worklists
from engine.services.cases.guards import case_for
from engine.services.cases.lookup import IN_LINE, Ref
from engine.services.cases.views import CaseView, EventView, view_by_code, view_history
from engine.services.cases.visibility import at_own_destinations, overseen
from engine.services.network.options import option_list
from engine.services.people import rights
from engine.store.tables.people import Person
from engine.store.tables.referrals import Attempt, Referral

LATELY = timedelta(days=30)
_MOST_BY_LABEL = 500
_MOST_CHOICES = 60


class CaseTab(StrEnum):
    OPEN = "open"
    OVERDUE = "overdue"
    ESCALATED = "escalated"
    WAITING = "waiting"
    CONFIRMED = "confirmed"
    ENDED = "ended"


class RequestTab(StrEnum):
    UNANSWERED = "unanswered"
    BOOKED = "booked"
    CLOSED = "closed"


@dataclass(frozen=True)
class CaseFile:
    case: CaseView
    history: list[EventView]
    # Names, which a destination is not told.
    owner: str
    regulator: str


def case_counts(work: Work, staff: Staff) -> dict[CaseTab, int]:
    allow(rights.follows_cases(staff))
    visible = select(func.count()).select_from(Referral).where(overseen(work, staff))
    return {tab: work.session.exec(visible.where(_cases_under(work, tab))).one() for tab in CaseTab}


def cases_under(work: Work, staff: Staff, tab: CaseTab, page: int) -> Page[CaseView]:
    """Those with no slot yet come in the line's order, and the others newest first."""
    allow(rights.follows_cases(staff))
    query = select(Referral.id).where(overseen(work, staff), _cases_under(work, tab))
    placed = tab in (CaseTab.CONFIRMED, CaseTab.ENDED)
    query = query.order_by(col(Referral.changed_at).desc(), col(Referral.id)) if placed else query.order_by(*IN_LINE)
    return worklists.cases_in(work, staff, query, page, PAGE_SIZE)


def search_cases(work: Work, staff: Staff, search: str, page: int) -> Page[CaseView]:
    """In every status, by label, protocol, municipality or procedure. Exact matches lead, and then open cases."""
    allow(rights.follows_cases(staff))
    exact, partial = worklists.ids_named(work, staff, search)
    is_exact = col(Referral.id).in_(exact[:_MOST_BY_LABEL])
    found = is_exact | col(Referral.id).in_(partial[:_MOST_BY_LABEL]) | _town_or_procedure(work, search)
    query = select(Referral.id).where(overseen(work, staff), found)
    query = query.order_by(is_exact.desc(), col(Referral.status).in_(OPEN).desc(), col(Referral.id).desc())
    return worklists.cases_in(work, staff, query, page, PAGE_SIZE)


def request_counts(work: Work, staff: Staff) -> dict[RequestTab, int]:
    allow(rights.provides(staff))
    count = select(func.count()).select_from(Attempt).join(Referral, col(Referral.id) == Attempt.referral_id)
    return {tab: work.session.exec(count.where(_requests_under(work, staff, tab))).one() for tab in RequestTab}


def requests_under(work: Work, staff: Staff, tab: RequestTab, page: int) -> Page[worklists.Request]:
    allow(rights.provides(staff))
    query = select(Attempt.id).join(Referral, col(Referral.id) == Attempt.referral_id)
    query = query.where(_requests_under(work, staff, tab))
    if tab is RequestTab.BOOKED:
        query = query.order_by(col(Referral.visit_day).nulls_first(), col(Referral.visit_time), col(Referral.id))
    elif tab is RequestTab.CLOSED:
        query = query.order_by(col(Attempt.closed_at).desc(), col(Attempt.id))
    else:
        query = query.order_by(*IN_LINE)
    return worklists.requests_in(work, staff, query, page, PAGE_SIZE)


def case_file(work: Work, staff: Staff, code: str) -> CaseFile | None:
    """None alike for a case that doesn't exist and for one that is not the person's to see."""
    case = view_by_code(work, staff, code)
    if case is None:
        return None
    owner, regulator = (_name(work, person) if case.whole else "" for person in (case.owner_id, case.regulator_id))
    return CaseFile(case, view_history(work, staff, case), owner, regulator)


def destination_choices(work: Work, staff: Staff, case: Ref) -> list[tuple[Option, Room]]:
    """The nearest that offer it today, with their room, for a regulator who is choosing one."""
    row = case_for(work, staff, Act.ASSIGN, case)
    nearest = sorted(option_list(work, row.origin, row.care), key=lambda option: option.km)[:_MOST_CHOICES]
    return [(option, room(work, find_pool(work, option.destination, option.pool), work.today)) for option in nearest]


def _cases_under(work: Work, tab: CaseTab) -> ColumnElement[bool]:
    status = col(Referral.status)
    match tab:
        case CaseTab.OPEN:
            return status.in_(UNPLACED)
        case CaseTab.OVERDUE:
            return status.in_(UNPLACED) & col(Referral.overdue)
        case CaseTab.ENDED:
            # Said in the negative, so that the database starts from the date and not from every case that ever ended.
            return status.not_in(OPEN) & (col(Referral.changed_at) >= work.now - LATELY)
    return status == Status(tab)


def _town_or_procedure(work: Work, search: str) -> ColumnElement[bool]:
    # A CPF or a CNS arrives masked, and names no town or procedure.
    if MASK in search or not fold(search):
        return false()
    matches, network = matcher(search), work.network
    towns = [ibge for ibge in network.towns if matches(network.places[ibge].name)]
    codes = {care.code for care in network.offered if matches(care.code, network.catalogue.name(care))}
    return col(Referral.origin).in_(towns) | col(Referral.procedure).in_(codes)


def _requests_under(work: Work, staff: Staff, tab: RequestTab) -> ColumnElement[bool]:
    own = at_own_destinations(staff, Attempt.ibge, Attempt.cnes)
    booked = (col(Referral.status) == Status.CONFIRMED) & (col(Referral.confirmed_attempt_id) == Attempt.id)
    if tab is RequestTab.UNANSWERED:
        return own & col(Attempt.outcome).is_(None)
    if tab is RequestTab.BOOKED:
        return own & booked
    return own & worklists.WAS_SENT & ~booked & (col(Attempt.closed_at) >= work.now - LATELY)


def _name(work: Work, person_id: int | None) -> str:
    return work.session.get_one(Person, person_id).name if person_id else ""
