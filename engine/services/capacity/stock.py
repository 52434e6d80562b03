"""Everything declared and taken in some pools, read with a few queries however many destinations have them."""

from collections import Counter, defaultdict
from collections.abc import Collection
from datetime import date, time
from functools import cached_property
from typing import Any, NamedTuple

from sqlalchemy import Select, bindparam, func, or_, select
from sqlmodel import col

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.periods import Period
from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared, Row
from engine.store.tables.capacity import AgendaDay, Booking, Closure, Pool, PoolPeriod, TownQuota
from engine.store.tables.referrals import Attempt, Referral


class PoolKey(NamedTuple):
    ibge: int
    cnes: str
    name: str

    @property
    def destination(self) -> Destination:
        return Destination(self.ibge, self.cnes)


class Standing(NamedTuple):
    period: str = "month"
    slots: int | None = None
    auto_accept: bool = False
    has_agenda: bool = False
    paused_until: date | None = None


class Special(NamedTuple):
    slots: int | None = None
    marked_full: bool = False
    freed_since_full: int = 0


class Sitting(NamedTuple):
    """An agenda's day, with how many of its places are taken."""

    id: int
    care: str
    day: date
    starts: time
    places: int
    minutes: int
    cancelled: bool
    taken: int


class Claimant(NamedTuple):
    """A hold, or a booking that takes no place of an agenda."""

    day: date
    origin: int
    care: Care


class _ByPool:
    """A query whose rows start with a pool's key, over every destination or one."""

    def __init__(self, table: Any, *columns: Any, where: Collection[Any] = (), grouped: bool = False) -> None:
        key: tuple[Any, ...] = (table.ibge, table.cnes, table.name if table is Pool else table.pool)
        query: Select[Any] = select(*key, *columns).where(key[2].in_(bindparam("names", expanding=True)), *where)
        if grouped:
            query = query.group_by(*key, *columns).add_columns(func.count())
        self.everywhere = Prepared(query)
        self.at_one = Prepared(query.where(table.ibge == bindparam("ibge"), table.cnes == bindparam("cnes")))


def _within(day: Any) -> tuple[Any, Any]:
    return day >= bindparam("since"), day < bindparam("until")


_BOOKED_FOR_OTHERS = (*_within(Booking.day), Booking.referral_id != bindparam("case"))
_NO_PLACE = col(Booking.agenda_day_id).is_(None)
_OF_THE_BOOKING = col(Referral.id) == Booking.referral_id
_PATIENT = (Referral.origin, Referral.procedure, Referral.cbo)
_STILL_TO_COME = or_(
    col(Booking.day) > bindparam("today"),
    (col(Referral.status) == Status.CONFIRMED)
    & or_(col(Referral.visit_day).is_(None), col(Referral.visit_day) >= bindparam("today")),
)
_TAKEN = (
    select(func.count())
    .where(col(Booking.agenda_day_id) == AgendaDay.id, col(Booking.referral_id) != bindparam("case"))
    .scalar_subquery()
)

_STANDING = _ByPool(Pool, *(getattr(Pool, name) for name in Standing._fields))
_SPECIAL = _ByPool(
    Pool,
    PoolPeriod.starts,
    *(getattr(PoolPeriod, name) for name in Special._fields),
    where=(PoolPeriod.pool_id == Pool.id, *_within(PoolPeriod.starts)),
)
_BOOKED = _ByPool(Booking, Booking.day, where=(*_BOOKED_FOR_OTHERS, _NO_PLACE), grouped=True)
_BOOKED_BY_TOWN = _ByPool(
    Booking, Booking.day, Referral.origin, where=(*_BOOKED_FOR_OTHERS, _OF_THE_BOOKING), grouped=True
)
_AWAITED = _ByPool(
    Booking, Booking.day, *_PATIENT, where=(*_BOOKED_FOR_OTHERS, _NO_PLACE, _OF_THE_BOOKING, _STILL_TO_COME)
)
_HELD = _ByPool(
    Attempt,
    Attempt.held_for,
    *_PATIENT,
    where=(
        col(Attempt.outcome).is_(None),
        Attempt.holds,
        Referral.id == Attempt.referral_id,
        Referral.id != bindparam("case"),
    ),
)
_SITTINGS = _ByPool(
    AgendaDay, *(getattr(AgendaDay, name) for name in Sitting._fields[:-1]), _TAKEN, where=_within(AgendaDay.day)
)
_CARES_WITH_AGENDA = _ByPool(AgendaDay, AgendaDay.care, grouped=True)
_QUOTAS = _ByPool(TownQuota, TownQuota.since, TownQuota.origin, TownQuota.care, TownQuota.slots)
_CLOSURES = Prepared(
    select(col(Closure.ibge), col(Closure.cnes), col(Closure.last_day)).where(
        col(Closure.last_day) >= bindparam("today")
    )
)
_TAKEN_PLACES = Prepared(
    select(col(Booking.place)).where(
        col(Booking.agenda_day_id) == bindparam("sitting"), col(Booking.referral_id) != bindparam("case")
    )
)


class Stock:
    """It covers the periods that hold the days from `first` to `last`, and reads each part when first asked."""

    def __init__(
        self,
        work: Work,
        names: Collection[str],
        first: date,
        last: date,
        at: Destination | None = None,
        besides_case: int = 0,
    ) -> None:
        self.work, self.today, self._at = work, work.today, at
        self._read: dict[_ByPool, dict[Row, list[Row]]] = {}
        self._values = {
            "names": tuple(names),
            "since": min(Period.holding(first, weekly).starts for weekly in (False, True)),
            "until": max(Period.holding(last, weekly).next.starts for weekly in (False, True)),
            "today": self.today,
            "case": besides_case,
        }

    def standing(self, key: PoolKey) -> Standing:
        return next((Standing(*row) for row in self._rows(_STANDING, key)), Standing())

    def special(self, key: PoolKey, period: Period) -> Special:
        return next((Special(*row[1:]) for row in self._rows(_SPECIAL, key) if row[0] == period.starts), Special())

    def closed_until(self, key: PoolKey) -> date | None:
        return self._closures.get(key[:2])

    def booked_without_place(self, key: PoolKey, period: Period) -> int:
        return sum(count for day, count in self._rows(_BOOKED, key) if day in period)

    def holds(self, key: PoolKey, period: Period) -> list[Claimant]:
        """A hold that outlives its period passes to the current one."""
        held = (
            Claimant(max(day or self.today, self.today), origin, Care(code, cbo))
            for day, origin, code, cbo in self._rows(_HELD, key)
        )
        return [hold for hold in held if hold.day in period]

    def awaited(self, key: PoolKey, period: Period) -> list[Claimant]:
        """Those who were booked with no place of an agenda, and have yet to come."""
        rows = self._rows(_AWAITED, key)
        return [Claimant(day, origin, Care(code, cbo)) for day, origin, code, cbo in rows if day in period]

    def sittings(self, key: PoolKey, period: Period) -> list[Sitting]:
        return [Sitting(*row) for row in self._rows(_SITTINGS, key) if row[2] in period]

    def taken_places(self, sitting: Sitting) -> set[int]:
        rows = self.work.run(_TAKEN_PLACES, sitting=sitting.id, case=self._values["case"]) if sitting.taken else []
        return {place for (place,) in rows}

    def cares_with_agenda(self, key: PoolKey) -> list[str]:
        """In any period, past ones too."""
        return [care for care, _ in self._rows(_CARES_WITH_AGENDA, key)]

    def quotas(self, key: PoolKey, period: Period) -> Counter[int]:
        """Each town's, as last agreed before the period's end."""
        rows = sorted(row for row in self._rows(_QUOTAS, key) if row[0] < period.next.starts)
        agreed: Counter[int] = Counter()
        for (origin, _), slots in {(origin, care): slots for _, origin, care, slots in rows}.items():
            agreed[origin] += slots
        return +agreed

    def used_by_town(self, key: PoolKey, period: Period) -> Counter[int]:
        """Bookings and holds."""
        used = Counter(hold.origin for hold in self.holds(key, period))
        for day, origin, count in self._rows(_BOOKED_BY_TOWN, key):
            used[origin] += count * (day in period)
        return used

    def _rows(self, query: _ByPool, key: PoolKey) -> list[Row]:
        if query not in self._read:
            statement, place = (query.at_one, self._at._asdict()) if self._at else (query.everywhere, {})
            by_pool = self._read[query] = defaultdict(list)
            for row in self.work.run(statement, **self._values, **place):
                by_pool[row[:3]].append(row[3:])
        return self._read[query].get(key, [])

    @cached_property
    def _closures(self) -> dict[Row, date]:
        return {(ibge, cnes): last_day for ibge, cnes, last_day in self.work.run(_CLOSURES, today=self.today)}
