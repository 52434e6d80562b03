"""Seeing the lines: their sizes and waits, and who stands where."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select, text
from sqlmodel import col

from engine.network.catalogue import Care
from engine.referrals.access import Staff
from engine.runtime.deployment import Work
from engine.runtime.paging import PAGE_SIZE, Page, page_of_query
from engine.services.cases import line
from engine.services.cases.lookup import IN_LINE
from engine.services.cases.views import CaseView, view_case
from engine.services.cases.visibility import at_own_destinations, overseen
from engine.store.tables.network import Offer
from engine.store.tables.referrals import HAS_NO_SLOT, Referral

_IDS_A_QUERY = 5000


class Entry(NamedTuple):
    """A case in its line, with nothing that tells who the patient is."""

    position: int
    id: int
    code: str
    protocol: str
    priority: int
    requested_on: date
    origin: int
    procedure: str
    cbo: str
    status: str


@dataclass(frozen=True)
class LineSummary:
    care: Care
    by_priority: Counter[int]
    by_town: Counter[int]
    oldest: date

    @property
    def size(self) -> int:
        return self.by_priority.total()


class InLine(NamedTuple):
    case: CaseView
    standing: line.Standing


def whole_line(work: Work, care: Care | None = None) -> Iterator[Entry]:
    """For the command line, which sees everything. A care that names no occupation stands for any."""
    query = select(*(getattr(Referral, name) for name in Entry._fields[1:])).where(text(HAS_NO_SLOT))
    if care:
        query = query.where(*_of(care)) if care.cbo else query.where(col(Referral.procedure) == care.code)
    seen: Counter[tuple[str, str]] = Counter()
    for row in work.session.connection().execute(query.order_by(*IN_LINE)):
        seen[row.procedure, row.cbo] += 1
        yield Entry(seen[row.procedure, row.cbo], *row)


def lines_overseen(work: Work, staff: Staff, town: int | None = None) -> list[LineSummary]:
    """The cases of the person's municipality or area, by care, the longest line first."""
    return _summaries(work, overseen(work, staff), *([col(Referral.origin) == town] if town else []))


def lines_for_own_services(work: Work, staff: Staff) -> list[LineSummary]:
    """Counts alone, of those who wait for something that the person's destination offers."""
    offers = select(col(Offer.procedure), col(Offer.cbo)).where(at_own_destinations(staff, Offer.ibge, Offer.cnes))
    offered = {Care(*row) for row in work.session.execute(offers)}
    lines = _summaries(work, col(Referral.procedure).in_({care.code for care in offered}))
    return [one for one in lines if one.care in offered or Care(one.care.code) in offered]


def line_page(
    work: Work, staff: Staff, care: Care, town: int | None = None, page: int = 1, size: int = PAGE_SIZE
) -> Page[InLine]:
    """The cases that the person oversees, each with its position in the whole line."""
    query = select(col(Referral.id)).where(text(HAS_NO_SLOT), *_of(care), overseen(work, staff))
    if town:
        query = query.where(col(Referral.origin) == town)
    pace = line.pace_of(work, care)

    def in_line(case_id: int) -> InLine:
        case = view_case(work, staff, case_id)
        return InLine(case, pace.standing_at(line.position(work, case)))

    return page_of_query(work, query.order_by(*IN_LINE), page, size).map(lambda row: in_line(row.id))


def codes_and_protocols(work: Work, ids: Sequence[int]) -> dict[int, tuple[str, str]]:
    query = select(col(Referral.id), col(Referral.code), col(Referral.protocol))
    found: dict[int, tuple[str, str]] = {}
    for at in range(0, len(ids), _IDS_A_QUERY):
        rows = work.session.connection().execute(query.where(col(Referral.id).in_(ids[at : at + _IDS_A_QUERY])))
        found |= {case_id: (code, protocol) for case_id, code, protocol in rows}
    return found


def _of(care: Care) -> tuple[ColumnElement[bool], ...]:
    return col(Referral.procedure) == care.code, col(Referral.cbo) == care.cbo


def _summaries(work: Work, *conditions: ColumnElement[bool]) -> list[LineSummary]:
    groups = col(Referral.procedure), col(Referral.cbo), col(Referral.priority), col(Referral.origin)
    query = select(*groups, func.count(), func.min(Referral.requested_on)).where(text(HAS_NO_SLOT), *conditions)
    priorities: dict[Care, Counter[int]] = defaultdict(Counter)
    towns: dict[Care, Counter[int]] = defaultdict(Counter)
    oldest: dict[Care, date] = {}
    for code, cbo, priority, origin, count, since in work.session.connection().execute(query.group_by(*groups)):
        care = Care(code, cbo)
        priorities[care][priority] += count
        towns[care][origin] += count
        oldest[care] = min(since, oldest.get(care, since))
    lines = [LineSummary(care, priorities[care], towns[care], since) for care, since in oldest.items()]
    return sorted(lines, key=lambda one: (-one.size, one.care))
