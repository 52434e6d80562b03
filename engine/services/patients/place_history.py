"""How one case's place in its line changed, worked out by replaying the history of every case of that line."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from sqlmodel import col, or_, select

from engine.network.catalogue import Care
from engine.referrals.access import Staff, allow
from engine.referrals.terms import UNPLACED, Happened, Outcome
from engine.runtime.deployment import Work
from engine.services.cases.views import CaseView
from engine.store.tables.referrals import Event, Referral

_BACK_IN_LINE = (Happened.UNDONE, Happened.DECLINED, Happened.SLOT_LOST)
_OUT_OF_LINE = (Happened.ANSWERED, Happened.CANCELLED)


class Cause(StrEnum):
    """What another case did to this one's place."""

    PLACED = "placed"
    LEFT = "left"
    FELL_BEHIND = "fell-behind"
    # It came with a higher priority, or an older request.
    ARRIVED = "arrived"
    CAME_BACK = "came-back"
    MOVED_AHEAD = "moved-ahead"


@dataclass
class Step:
    """One change of the case itself, or all that others did on one day between two of those."""

    at: datetime
    # None while the case is out of the line.
    position: int | None
    # The event of the case's own change. None for its opening.
    event_id: int | None = None
    causes: Counter[Cause] = field(default_factory=Counter)


class _Place(NamedTuple):
    """Within one care, these sort in the line's order."""

    care: Care
    priority: int
    day: date
    rank: float
    case_id: int


class _Change(NamedTuple):
    at: datetime
    # The event's id. An opening goes before the events of its moment.
    order: int
    case_id: int
    # None when out of the line.
    place: _Place | None
    kind: str


def place_history(work: Work, staff: Staff, case: CaseView) -> list[Step]:
    allow(staff.oversees(case))
    places: dict[int, _Place | None] = {}
    steps: list[Step] = []
    ahead = 0
    for change in sorted(_changes(work, case), key=lambda change: change[:3]):
        before, places[change.case_id] = places.get(change.case_id), change.place
        own = places.get(case.id)
        if change.case_id == case.id:
            ahead = sum(_is_ahead(place, own) for place in places.values())
            steps.append(Step(change.at, ahead + 1 if own else None, change.order or None))
        elif shift := _is_ahead(change.place, own) - _is_ahead(before, own):
            ahead += shift
            if not steps[-1].causes or _day(work, steps[-1].at) != _day(work, change.at):
                steps.append(Step(change.at, None))
            steps[-1].at, steps[-1].position = change.at, ahead + 1
            steps[-1].causes[_cause(change, shift)] += 1
    return steps


def _is_ahead(other: _Place | None, own: _Place | None) -> bool:
    return other is not None and own is not None and other.care == own.care and other < own


def _cause(change: _Change, shift: int) -> Cause:
    if shift < 0:
        return Cause.FELL_BEHIND if change.place else Cause.PLACED if change.kind == Happened.ANSWERED else Cause.LEFT
    if change.kind == Happened.OPENED:
        return Cause.ARRIVED
    return Cause.CAME_BACK if change.kind in _BACK_IN_LINE else Cause.MOVED_AHEAD


def _changes(work: Work, case: CaseView) -> Iterator[_Change]:
    """Of every case that has shared a line with this one."""
    moved = select(Event.referral_id, Event.former_place).where(Event.former_place != "")
    former = [_former(*row) for row in work.session.exec(moved)]
    cares = {case.care, *(place.care for place in former if place.case_id == case.id)}
    in_lines = or_(
        col(Referral.id).in_({place.case_id for place in former if place.care in cares}),
        *((col(Referral.procedure) == care.code) & (col(Referral.cbo) == care.cbo) for care in cares),
    )
    # One that ended before this case was opened never counted.
    relevant = (in_lines, or_(col(Referral.status).in_(UNPLACED), col(Referral.changed_at) >= case.opened_at))
    confirms = (col(Event.kind) == Happened.ANSWERED) & (col(Event.detail) == Outcome.CONFIRMED)
    matters = or_(confirms, col(Event.kind).in_((*_BACK_IN_LINE, Happened.CANCELLED)), col(Event.former_place) != "")
    events = defaultdict(list)
    for event in work.session.exec(select(Event).join(Referral).where(*relevant, matters).order_by(col(Event.id))):
        events[event.referral_id].append(event)
    columns = ("procedure", "cbo", "priority", "line_day", "line_rank", "id", "status", "opened_at")
    for row in work.session.execute(select(*(getattr(Referral, name) for name in columns)).where(*relevant)):
        code, cbo, priority, day, rank, case_id, status, opened_at = row
        # One that was imported with its slot never stood in the line.
        waited = status in UNPLACED or any(event.kind in _OUT_OF_LINE for event in events[case_id])
        yield from _life_of(_Place(Care(code, cbo), priority, day, rank, case_id), opened_at, events[case_id], waited)


def _life_of(last: _Place, opened_at: datetime, events: list[Event], in_line: bool) -> Iterator[_Change]:
    """Each event that moves a case holds the place that it left, so the place that it took is the next one's."""
    places = iter([*(_former(last.case_id, event.former_place) for event in events if event.former_place), last])
    place = next(places)
    yield _Change(opened_at, 0, last.case_id, place if in_line else None, Happened.OPENED)
    for event in events:
        before = place if in_line else None
        if event.former_place:
            place = next(places)
        else:
            in_line = event.kind in _BACK_IN_LINE
        if (after := place if in_line else None) != before:
            yield _Change(event.at, event.id, last.case_id, after, event.kind)


def _former(case_id: int, stored: str) -> _Place:
    code, cbo, priority, day, rank = json.loads(stored)
    return _Place(Care(code, cbo), priority, date.fromisoformat(day), rank, case_id)


def _day(work: Work, moment: datetime) -> date:
    return moment.astimezone(work.settings.zone).date()
