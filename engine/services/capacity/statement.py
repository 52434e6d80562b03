"""What a town's residents used in a month, at the agreed prices."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date

from sqlalchemy import select
from sqlmodel import col

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.periods import Period
from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.services.capacity.dated import sessions_to_value
from engine.services.capacity.quotas import QuotaKey, terms_in_force
from engine.services.capacity.stock import PoolKey
from engine.store.tables.capacity import Booking
from engine.store.tables.referrals import Referral


@dataclass(frozen=True, slots=True)
class StatementLine:
    origin: int
    destination: Destination
    care: Care
    # Slots booked in the month, or a treatment's sessions.
    # A missed visit spends its slot, and a cancelled one gives it back.
    used: int
    attended: int
    missed: int
    price_cents: int | None

    @property
    def total_cents(self) -> int:
        return self.used * (self.price_cents or 0)


def statement(work: Work, month: date) -> list[StatementLine]:
    """Only slots under a quota or a price are listed, at the terms of that month."""
    period = Period.holding(month)
    terms = terms_in_force(work, period.starts)
    if not (origins := {key.origin for key in terms}):
        return []
    patient = col(Referral.origin), col(Referral.procedure), col(Referral.cbo), col(Referral.status)
    query = select(col(Booking.ibge), col(Booking.cnes), col(Booking.pool), *patient).where(
        col(Referral.id) == Booking.referral_id,
        col(Referral.origin).in_(origins),
        col(Referral.pattern) == "",
        col(Booking.day) >= period.starts,
        col(Booking.day) < period.next.starts,
    )
    booked: dict[tuple[int, PoolKey, Care], Counter[str]] = defaultdict(Counter)
    for ibge, cnes, name, origin, code, cbo, status in work.session.connection().execute(query):
        booked[origin, PoolKey(ibge, cnes, name), Care(code, cbo)][status] += 1
    for session in sessions_to_value(work, month):
        booked[session.origin, PoolKey(*session.destination, session.pool), session.care][session.status] += 1

    lines, agreed_pools = [], {key[:2] for key in terms}
    for (origin, pool, care), statuses in sorted(booked.items()):
        if (origin, pool) in agreed_pools:
            most_specific_first = (terms.get(QuotaKey(origin, pool, name)) for name in (str(care), care.code, ""))
            price = next((one.price_cents for one in most_specific_first if one and one.price_cents is not None), None)
            counts = statuses.total(), statuses[Status.ATTENDED], statuses[Status.NO_SHOW]
            lines.append(StatementLine(origin, pool.destination, care, *counts, price))
    return lines
