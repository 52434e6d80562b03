"""What is free: the one calculation behind rounds, cards and bookings by hand."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from typing import NamedTuple

from sqlalchemy import bindparam
from sqlmodel import col, select

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.agenda import time_of_place
from engine.referrals.periods import Period
from engine.runtime.deployment import Work
from engine.services.capacity import calendar
from engine.services.capacity.stock import PoolKey, Sitting, Stock
from engine.store.prepared import Prepared
from engine.store.tables.network import Offer

_OFFERED_POOLS = Prepared(
    select(Offer.ibge, Offer.cnes, Offer.pool)
    .where(col(Offer.procedure).in_(bindparam("codes", expanding=True)), col(Offer.suspended_at).is_(None))
    .distinct()
)


class Place(NamedTuple):
    """One slot of an agenda."""

    day: date
    at: time
    agenda_day_id: int
    number: int


@dataclass(frozen=True, slots=True)
class Supply:
    """The free slots of one pool in one period, from one source: an agenda, a figure, or nothing declared."""

    destination: Destination
    pool: str
    period: Period
    # Where nothing was declared, how many more requests may be opened.
    free: int
    # None where nothing was declared.
    slots: int | None
    # An agenda's free places, the earliest first. None for the other sources.
    places: tuple[Place, ...] | None = None
    auto_accept: bool = False
    # How many of the free slots are kept for towns, and what each town has left of its quota.
    reserved: int = 0
    kept: Mapping[int, int] = field(default_factory=dict)
    # In a shared pool: the one care that this agenda is for, or the cares that have left the figure for an agenda.
    only_for: Care | None = None
    not_for: tuple[Care, ...] = ()

    @property
    def declared(self) -> bool:
        return self.slots is not None

    def serves(self, care: Care) -> bool:
        """For a care that draws on this pool."""
        return (not self.only_for or _same(self.only_for, care)) and not any(_same(one, care) for one in self.not_for)

    def free_for(self, origin: int, *, red: bool = False) -> int:
        """A red case may take another town's quota."""
        return self.free if red else self.free - self.reserved + min(self.reserved, self.kept.get(origin, 0))


def free_slots(work: Work, codes: Collection[str], *, later: bool = True) -> list[Supply]:
    """Wherever these procedures are offered, up to the last open day, or only in the current period."""
    keys = _offered_pools(work, codes)
    last = calendar.last_open_day(work) if later else work.today
    counter = SupplyCounter(Stock(work, {key.name for key in keys}, work.today, last))
    return [supply for key in keys for supply in counter.until(key, last) if supply.free]


def slots_for_the_daily_round(work: Work, codes: Collection[str]) -> list[Supply]:
    """As `free_slots`, less a later month for which a service with an agenda the month before has yet to publish.

    Shared out alone, one hospital's slots would go to the head of the whole line, however far away. The wait ends a
    few working days before the month starts.
    """
    keys, last = _offered_pools(work, codes), calendar.last_open_day(work)
    stock = Stock(work, {key.name for key in keys}, work.today, last)
    publishers = [key for key in keys if stock.standing(key).has_agenda and stock.standing(key).slots is None]
    counter, before = SupplyCounter(stock), Period.holding(work.today)
    while (month := before.next).starts <= last:
        awaited = any(stock.sittings(key, before) and not stock.sittings(key, month) for key in publishers)
        if awaited and work.today < calendar.last_call_for(work, month):
            last = month.starts - timedelta(days=1)
        before = month
    return [supply for key in keys for supply in counter.until(key, last) if supply.free]


def _offered_pools(work: Work, codes: Collection[str]) -> list[PoolKey]:
    return sorted(PoolKey(*row) for row in work.run(_OFFERED_POOLS, codes=tuple(codes))) if codes else []


def supplies_at(
    work: Work, destination: Destination, name: str, day: date, *, besides_case: int = 0, by_hand: bool = False
) -> list[Supply]:
    """One pool in the period that holds the day, full or not."""
    stock = Stock(work, [name], day, day, destination, besides_case)
    key = PoolKey(*destination, name)
    return SupplyCounter(stock, by_hand=by_hand).of(key, Period.holding(day, stock.standing(key).period == "week"))


class SupplyCounter:
    def __init__(self, stock: Stock, *, by_hand: bool = False) -> None:
        """A person booking by hand needs no notice, and is stopped by no horizon, pause or mark of "full"."""
        self._stock, self._by_hand = stock, by_hand
        work, self._today = stock.work, stock.today
        self._hours, self._open_requests = calendar.working_hours(work), work.settings.open_requests
        self._first_day = self._today if by_hand else calendar.first_day_with_notice(work)
        self._last_day = date.max if by_hand else calendar.last_open_day(work)
        self._quota_from = calendar.first_day_under_quota(work)

    def until(self, key: PoolKey, last: date) -> Iterator[Supply]:
        period = Period.holding(self._today, self._stock.standing(key).period == "week")
        while period.starts <= last:
            yield from self.of(key, period)
            period = period.next

    def of(self, key: PoolKey, period: Period) -> list[Supply]:
        agendas = defaultdict(list)
        for sitting in self._stock.sittings(key, period) if self._stock.standing(key).has_agenda else ():
            agendas[_only_for(key, sitting.care)].append(sitting)
        supplies = [self._dated(key, period, care, agendas) for care in agendas]
        if None not in agendas:
            supplies.append(self._undated(key, period, supplies))
        special = self._stock.special(key, period)
        if special.marked_full and not self._by_hand:
            # What is cancelled after the mark is free again.
            freed = max(special.freed_since_full - len(self._stock.holds(key, period)), 0)
            supplies = [replace(supply, free=min(supply.free, freed)) for supply in supplies]
        return self._with_quotas(key, period, supplies) if any(supply.free for supply in supplies) else supplies

    def _dated(
        self, key: PoolKey, period: Period, care: Care | None, agendas: Mapping[Care | None, list[Sitting]]
    ) -> Supply:
        closed = self._stock.closed_until(key) or date.min
        sittings = [
            one
            for one in agendas[care]
            if not (one.cancelled or self._today < one.day <= closed or self._hours.is_holiday(one.day))
        ]
        places = sorted(
            place
            for one in sittings
            if one.taken < one.places and self._first_day <= one.day <= self._last_day and one.day > closed
            for place in self._free_places(one)
        )
        # Whoever was promised a slot here before the agenda came will need one of its places.
        promised = [*self._stock.holds(key, period), *self._stock.awaited(key, period)] if places else []
        owed = sum(next((own for own in agendas if own and _same(own, one.care)), None) == care for one in promised)
        slots = sum(one.places for one in sittings)
        return Supply(
            key.destination, key.name, period, max(len(places) - owed, 0), slots, tuple(places), only_for=care
        )

    def _free_places(self, sitting: Sitting) -> list[Place]:
        taken = self._stock.taken_places(sitting)
        numbers = [number for number in range(sitting.places) if number not in taken]
        return [
            Place(sitting.day, time_of_place(sitting.starts, sitting.minutes, number), sitting.id, number)
            for number in numbers[: sitting.places - sitting.taken]
        ]

    def _undated(self, key: PoolKey, period: Period, dated: list[Supply]) -> Supply:
        stock = self._stock
        standing, special, held = stock.standing(key), stock.special(key, period), len(stock.holds(key, period))
        slots = standing.slots if special.slots is None else special.slots
        not_for = [supply.only_for for supply in dated]
        if slots is None and standing.has_agenda:
            not_for = [_only_for(key, care) for care in stock.cares_with_agenda(key)]
            slots = 0 if None in not_for else None
        if slots is None:
            paused = standing.paused_until is not None and self._today <= standing.paused_until
            free = self._open_requests - held if self._today in period and not paused else 0
        else:
            slots = max(slots - sum(supply.slots or 0 for supply in dated), 0)
            free = slots - stock.booked_without_place(key, period) - held
        if stock.closed_until(key) and not self._by_hand:
            free = 0
        return Supply(
            key.destination,
            key.name,
            period,
            max(free, 0),
            slots,
            auto_accept=standing.auto_accept and slots is not None,
            not_for=tuple(filter(None, not_for)),
        )

    def _with_quotas(self, key: PoolKey, period: Period, supplies: list[Supply]) -> list[Supply]:
        if not (agreed := self._stock.quotas(key, period)):
            return supplies
        left = agreed - self._stock.used_by_town(key, period)
        keepable = [self._keepable(supply) for supply in supplies]
        shared = []
        for at, supply in enumerate(supplies):
            # Several agendas of one pool bear its quotas in proportion to their free slots.
            share = {town: count * keepable[at] // (sum(keepable[at:]) or 1) for town, count in left.items()}
            kept = +Counter(share if supply.declared else left)
            reserved = min(keepable[at], kept.total())
            shared.append(replace(supply, reserved=reserved, kept=kept))
            left -= kept if reserved else Counter()
        return shared

    def _keepable(self, supply: Supply) -> int:
        """The free slots whose quota has not been released yet."""
        if supply.places is not None:
            return min(supply.free, sum(place.day >= self._quota_from for place in supply.places))
        return supply.free if supply.declared and supply.period.next.starts >= self._quota_from else 0


def _only_for(key: PoolKey, care: str) -> Care | None:
    return None if care in ("", key.name) else Care.parse(care)


def _same(one: Care, other: Care) -> bool:
    """A care that names no occupation stands for any."""
    return one.code == other.code and (one.cbo == other.cbo or not (one.cbo and other.cbo))
