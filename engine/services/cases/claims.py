"""The cases that await a slot, in the line's order and as the allocator takes them, read only as far as needed."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from operator import itemgetter
from typing import Any

from sqlalchemy import Date, Float, Integer, Select, bindparam, func, select, text, tuple_
from sqlmodel import col

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.periods import Period
from engine.referrals.terms import Outcome, Reason, SkipReason
from engine.runtime.deployment import Work
from engine.services.capacity.choices import Waiting
from engine.services.capacity.supply import Supply
from engine.services.cases.lookup import IN_LINE
from engine.store.prepared import Prepared, Row
from engine.store.tables.capacity import AgendaDay, Booking, Pool, PoolPeriod
from engine.store.tables.queue import Line
from engine.store.tables.referrals import AWAITS_SLOT, Attempt, Referral

# A case's place: its priority, day, rank and id.
Place = tuple[int, date, float, int]
_Entry = tuple[Place, Waiting]

_FRONT: Place = (-1, date.min, 0, 0)
_NOTHING_DECLARED: Row = ("month",)
_FIRST_PAGE, _LARGEST_PAGE = 16, 4096
_AFTER = {"priority": Integer, "day": Date, "rank": Float, "id": Integer}
_NEXT: Select[*Row] = (
    select(*IN_LINE, col(Referral.origin), col(Referral.max_km), col(Referral.walk))
    .where(text(AWAITS_SLOT), col(Referral.procedure) == bindparam("code"), col(Referral.cbo) == bindparam("cbo"))
    .where(tuple_(*IN_LINE) > tuple_(*(bindparam(name, type_=kind) for name, kind in _AFTER.items())))
    .order_by(*IN_LINE)
    .limit(bindparam("size", type_=Integer))
)
_NEXT_OF_THE_CARE = Prepared(_NEXT)
_NEXT_OF_THE_TOWN = Prepared(_NEXT.where(col(Referral.origin) == bindparam("town")))
_LINES = Prepared(select(col(Line.procedure), col(Line.cbo)).where(col(Line.procedure).in_(bindparam("codes"))))
_DECLARED = Prepared(
    select(
        col(Pool.period),
        col(Pool.declared_at),
        select(func.max(PoolPeriod.declared_at))
        .where(col(PoolPeriod.pool_id) == Pool.id, col(PoolPeriod.starts) >= bindparam("since"))
        .where(~col(PoolPeriod.marked_full))
        .scalar_subquery(),
        select(func.max(AgendaDay.declared_at))
        .filter_by(ibge=Pool.ibge, cnes=Pool.cnes, pool=Pool.name, cancelled=False)
        .scalar_subquery(),
    ).where(
        col(Pool.ibge) == bindparam("ibge"), col(Pool.cnes) == bindparam("cnes"), col(Pool.name) == bindparam("name")
    )
)
_LAST_BOOKED = Prepared(
    select(func.max(Referral.confirmed_at))
    .join_from(Booking, Referral)
    .where(col(Booking.ibge) == bindparam("ibge"), col(Booking.cnes) == bindparam("cnes"))
    .where(col(Booking.pool) == bindparam("name"), col(Booking.day) >= bindparam("since"))
)
_ANSWERS = (
    select(*(getattr(Attempt, name) for name in ("referral_id", "ibge", "cnes", "pool", "outcome", "reason")))
    .add_columns(col(Attempt.closed_at), col(Attempt.declined_until), col(Attempt.list_id))
    .join(Referral, col(Referral.id) == Attempt.referral_id)
    .where(col(Attempt.walk) >= Referral.request_walk, col(Attempt.outcome) != Outcome.FULL)
    .where(col(Attempt.referral_id).in_(bindparam("cases")))
    .order_by(col(Attempt.id))
)


def place_of(case: Referral) -> Place:
    return case.priority, case.line_day, case.line_rank, case.id


def cares_with_a_line(work: Work, codes: Collection[str]) -> list[Care]:
    return [Care(*row) for row in work.run(_LINES, codes=tuple(codes))] if codes else []


def count_waiting_ahead(work: Work, case: Referral) -> int:
    same_care = col(Referral.procedure) == case.procedure, col(Referral.cbo) == case.cbo
    ahead = select(func.count()).where(text(AWAITS_SLOT), *same_care, tuple_(*IN_LINE) < place_of(case))
    return work.session.scalar(ahead) or 0


class Claims:
    """`freed` are the pools at which a booking was just given back: a "no slots" heard there no longer counts.

    Given `only_at`, it works out who must avoid those destinations alone.
    """

    def __init__(
        self,
        work: Work,
        freed: Collection[tuple[Destination, str]] = (),
        only_at: Collection[Destination] | None = None,
    ) -> None:
        self._work, self._freed, self._only_at = work, freed, only_at
        self._new_room_at, self._booked_at = cache(self._last_new_room), cache(self._last_booking)

    def of(self, case: Referral) -> Waiting:
        [waiting] = self._with_answers(
            [Waiting(case.id, case.origin, case.care, case.priority, case.max_km)], [case.id]
        )
        return waiting

    def whole_line(self, cares: Sequence[Care]) -> Iterator[Waiting]:
        return (waiting for _, waiting in heapq.merge(*(self._read(care) for care in cares), key=itemgetter(0)))

    def contenders(
        self, cares: Sequence[Care], supplies: Sequence[Supply], ahead_of: Place | None = None
    ) -> Iterator[Waiting]:
        """The line without those who could get none of these slots, so that a few slots cost a few rows."""
        for place, waiting in heapq.merge(*(self._contending(care, supplies) for care in cares), key=itemgetter(0)):
            if ahead_of and place >= ahead_of:
                return
            yield waiting

    def _contending(self, care: Care, supplies: Sequence[Supply]) -> Iterator[_Entry]:
        """Once as many as there are slots could go anywhere, only a town's quota can serve anybody further back."""
        last = _FRONT
        for entry in _until_enough(self._read(care), sum(supply.free for supply in supplies)):
            last = entry[0]
            yield entry
        kept = sum((Counter(supply.kept) for supply in supplies if supply.reserved), Counter[int]())
        by_town = (_until_enough(self._read(care, town, last), slots) for town, slots in kept.items())
        yield from heapq.merge(*by_town, key=itemgetter(0))

    def _read(self, care: Care, town: int | None = None, after: Place = _FRONT) -> Iterator[_Entry]:
        statement, where = (_NEXT_OF_THE_TOWN, {"town": town}) if town else (_NEXT_OF_THE_CARE, {})
        size = _FIRST_PAGE
        while True:
            rows = self._work.run(
                statement, **care._asdict(), **dict(zip(_AFTER, after, strict=True)), size=size, **where
            )
            page = [Waiting(case_id, origin, care, priority, km) for priority, _, _, case_id, origin, km, _ in rows]
            walked = [case_id for *_, case_id, _, _, walk in rows if walk]
            yield from zip((row[:4] for row in rows), self._with_answers(page, walked), strict=True)
            if len(rows) < size:
                return
            after, size = rows[-1][:4], min(4 * size, _LARGEST_PAGE)

    def _with_answers(self, page: list[Waiting], walked: list[int]) -> list[Waiting]:
        """A destination that said no, or was skipped, is avoided until it has new room."""
        if not walked:
            return page
        self._work.session.flush()
        avoid: dict[int, set[Destination]] = defaultdict(set)
        not_before: dict[int, dict[Destination, date]] = defaultdict(dict)
        for answer in self._work.session.connection().execute(_ANSWERS, {"cases": walked}):
            case_id, destination = answer.referral_id, Destination(answer.ibge, answer.cnes)
            if answer.declined_until:
                not_before[case_id][destination] = answer.declined_until
            if (self._only_at is None or destination in self._only_at) and self._still_rules_out(answer, destination):
                avoid[case_id].add(destination)
        return [
            one._replace(avoid=frozenset(avoid[one.id]), not_before=not_before[one.id])
            if one.id in avoid or one.id in not_before
            else one
            for one in page
        ]

    def _still_rules_out(self, answer: Any, destination: Destination) -> bool:
        said_no = answer.outcome in (Outcome.REFUSED, Outcome.EXPIRED, Outcome.SKIPPED)
        if not said_no or answer.closed_at is None or answer.reason in (SkipReason.CLOSED, SkipReason.NEARER):
            return False
        if answer.reason in ("", Reason.NO_SLOTS) and (destination, answer.pool) in self._freed:
            return False
        since = self._new_room_at(destination, answer.pool)
        if answer.closed_at >= since and answer.list_id and answer.outcome == Outcome.EXPIRED:
            # Silence about a list says nothing of its patients, so it counts only until somebody is accepted.
            booked_at = self._booked_at(destination, answer.pool, since.date())
            return booked_at is None or bool(answer.closed_at >= booked_at)
        return bool(answer.closed_at >= since)

    def _last_booking(self, destination: Destination, name: str, since: date) -> datetime | None:
        moment: datetime | None = self._work.value(_LAST_BOOKED, **destination._asdict(), name=name, since=since)
        return moment

    def _last_new_room(self, destination: Destination, name: str) -> datetime:
        """When its current period began or, if later, when it last declared slots."""
        work, today = self._work, self._work.today
        rows = work.run(_DECLARED, **destination._asdict(), name=name, since=today.replace(day=1) - timedelta(days=6))
        counted_by, *moments = next(iter(rows), _NOTHING_DECLARED)
        began = datetime.combine(Period.holding(today, counted_by == "week").starts, time(), work.settings.zone)
        return max([began, *filter(None, moments)])


def _until_enough(entries: Iterator[_Entry], slots: int) -> Iterator[_Entry]:
    """Up to the one who makes that many who can go anywhere."""
    for entry in entries:
        yield entry
        waiting = entry[1]
        slots -= waiting.max_km is None and not waiting.avoid and not waiting.not_before
        if slots <= 0:
            return
