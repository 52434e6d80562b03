"""Where what a service declares and what it does disagree."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from sqlmodel import col, func, select

from engine.network.options import Destination
from engine.referrals.periods import Period
from engine.referrals.terms import Outcome, Reason
from engine.runtime.deployment import Work
from engine.services.capacity.totals import published_in
from engine.services.reports.activity import Answer
from engine.services.reports.window import Window
from engine.store.tables.capacity import Booking, Closure, Pool, PoolPeriod
from engine.store.tables.network import Offer

# Fewer requests than this say nothing about "always" or "never".
LEAST_REQUESTS = 3
# These are about the patient or the paperwork, so a free slot doesn't contradict them.
_NOT_ABOUT_SLOTS = (Reason.NOT_ELIGIBLE, Reason.PAPERWORK)


class Finding(StrEnum):
    ALWAYS_REFUSES = "always-refuses"
    NEVER_ANSWERS = "never-answers"
    NEVER_CONFIRMS = "never-confirms"
    REFUSES_WITH_SLOTS = "refuses-with-slots"


class Discrepancy(NamedTuple):
    destination: Destination
    pool: str
    finding: Finding
    requests: int


class Stoppage(NamedTuple):
    destination: Destination
    # Empty when the whole destination closed.
    pool: str
    since: date
    by: str
    until: date | None = None


@dataclass(frozen=True, slots=True)
class Usage:
    destination: Destination
    pool: str
    declared: int
    booked: int
    marked_full: bool


def find_discrepancies(answers: Iterable[Answer]) -> list[Discrepancy]:
    """The most requests first. A phone call that nobody recorded is not the destination's silence."""
    outcomes: dict[tuple[Destination, str], Counter[str]] = defaultdict(Counter)
    with_slots: Counter[tuple[Destination, str]] = Counter()
    for answer in answers:
        if not (answer.outcome == Outcome.EXPIRED and answer.by_phone):
            outcomes[answer.destination, answer.pool][answer.outcome] += 1
        if answer.outcome == Outcome.REFUSED and answer.free_slots and answer.reason not in _NOT_ABOUT_SLOTS:
            with_slots[answer.destination, answer.pool] += 1
    found = [
        Discrepancy(*offer, _habit(counts), counts.total())
        for offer, counts in outcomes.items()
        if counts.total() >= LEAST_REQUESTS and not counts[Outcome.CONFIRMED]
    ]
    found += (Discrepancy(*offer, Finding.REFUSES_WITH_SLOTS, count) for offer, count in with_slots.items())
    return sorted(found, key=lambda discrepancy: -discrepancy.requests)


def _habit(outcomes: Counter[str]) -> Finding:
    if not outcomes[Outcome.EXPIRED]:
        return Finding.ALWAYS_REFUSES
    return Finding.NEVER_CONFIRMS if outcomes[Outcome.REFUSED] else Finding.NEVER_ANSWERS


def read_stoppages(work: Work, window: Window) -> list[Stoppage]:
    """Offers that were suspended by the month's end and still are, and closures that touch the month."""
    suspended = select(Offer.ibge, Offer.cnes, Offer.pool, Offer.suspended_at).add_columns(col(Offer.suspended_by))
    rows = work.session.connection().execute(suspended.where(col(Offer.suspended_at) < window.ends))
    stoppages = {Stoppage(Destination(ibge, cnes), pool, window.day_of(at), by) for ibge, cnes, pool, at, by in rows}
    closures = select(Closure).where(Closure.last_day >= window.month, Closure.declared_at < window.ends)
    stoppages.update(
        Stoppage(Destination(row.ibge, row.cnes), "", window.day_of(row.declared_at), row.declared_by, row.last_day)
        for row in work.session.exec(closures)
        # Reopening ends a closure on the day before, so one that was undone on its own day never covered any.
        if row.last_day >= window.day_of(row.declared_at)
    )
    return sorted(stoppages, key=lambda stop: (-stop.since.toordinal(), stop.destination, stop.pool, stop.by))


def read_usage(work: Work, window: Window) -> list[Usage]:
    """Each pool with a declared figure or an agenda. A weekly one counts the weeks that start in the month."""
    periods = {"month": [Period.holding(window.month)], "week": _weeks(window)}
    key = col(Booking.ibge), col(Booking.cnes), col(Booking.pool)
    booked = {}
    for kind, spans in periods.items():
        within = col(Booking.day) >= spans[0].starts, col(Booking.day) < spans[-1].next.starts
        for ibge, cnes, name, count in work.session.exec(select(*key, func.count()).where(*within).group_by(*key)):
            booked[kind, ibge, cnes, name] = count
    of_month = select(PoolPeriod).where(PoolPeriod.starts >= window.month, PoolPeriod.starts < window.ends.date())
    special = {(row.pool_id, row.starts): row for row in work.session.exec(of_month)}
    usage, agendas = [], published_in(work, window.month)
    for pool in work.session.connection().execute(select(Pool).order_by(col(Pool.id))):
        rows = [special.get((pool.id, period.starts)) for period in periods[pool.period]]
        figures = [row.slots if row and row.slots is not None else pool.slots for row in rows]
        declared = [slots for slots in figures if slots is not None]
        if agenda := agendas.get((pool.ibge, pool.cnes, pool.name)):
            declared = [agenda.with_figure(sum(declared))]
        if declared:
            taken = booked.get((pool.period, pool.ibge, pool.cnes, pool.name), 0)
            full = any(row and row.marked_full for row in rows)
            usage.append(Usage(Destination(pool.ibge, pool.cnes), pool.name, sum(declared), taken, full))
    return usage


def _weeks(window: Window) -> list[Period]:
    weeks = [Period.holding(window.month, weekly=True)]
    while weeks[-1].next.starts < window.ends.date():
        weeks.append(weeks[-1].next)
    return [week for week in weeks if week.starts >= window.month]
