"""Where a case stands in the line for its care, and when that line has its next round."""

import math
from collections.abc import Collection, Iterable
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, bindparam, text, tuple_
from sqlmodel import col, func, select, update

from engine.network.catalogue import Care
from engine.runtime.deployment import Work
from engine.services.capacity.calendar import last_open_day
from engine.services.cases.lookup import IN_LINE, Ref, case_by_id
from engine.store.tables.capacity import Pool
from engine.store.tables.network import Offer
from engine.store.tables.queue import Line
from engine.store.tables.referrals import HAS_NO_SLOT, Referral

_PACE_MEASURED_OVER = timedelta(days=90)
_DAYS_IN = {"month": 30, "week": 7}
_OF_THE_CARE = (Referral.procedure == bindparam("code"), Referral.cbo == bindparam("cbo"))


class Standing(NamedTuple):
    # From 1.
    position: int
    # An estimate of the days until the visit. None where nothing shows how fast the line moves.
    wait_days: int | None


class Pace(NamedTuple):
    # Before the first day that can still bring a slot.
    days_full: int
    slots_a_day: float

    def standing_at(self, position: int) -> Standing:
        return Standing(position, self.days_full + math.ceil(position / self.slots_a_day) if self.slots_a_day else None)


def position(work: Work, case: Ref) -> int:
    """It counts everybody ahead who has no slot yet, whether or not they are being asked."""
    row = case_by_id(work, case.id)
    ahead = select(func.count()).where(
        text(HAS_NO_SLOT), *_OF_THE_CARE, tuple_(*IN_LINE) < (row.priority, row.line_day, row.line_rank, row.id)
    )
    return work.session.exec(ahead, params=row.care._asdict()).one() + 1


def standing(work: Work, case: Ref) -> Standing:
    return pace_of(work, case_by_id(work, case.id).care).standing_at(position(work, case))


def pace_of(work: Work, care: Care) -> Pace:
    """Where every destination declares its slots, those who wait have found every open period full."""
    declared = select(Pool.id).filter_by(ibge=Offer.ibge, cnes=Offer.cnes, name=Offer.pool)
    declared = declared.where(col(Pool.slots).is_not(None) | col(Pool.has_agenda))
    undeclared = work.session.exec(select(Offer.ibge).where(*_offering(care), ~declared.exists()).limit(1)).first()
    return Pace(0 if undeclared else (last_open_day(work) - work.today).days, slots_a_day(work, care))


def _offering(care: Care) -> tuple[ColumnElement[bool], ...]:
    any_or_same = col(Offer.cbo).in_(("", care.cbo))
    return col(Offer.procedure) == care.code, any_or_same, col(Offer.suspended_at).is_(None)


def slots_a_day(work: Work, care: Care) -> float:
    """How fast the line moves: the confirmations of the last 90 days or, with none, the standing figures."""
    lately = select(func.count(), func.min(Referral.confirmed_at)).where(
        *_OF_THE_CARE, col(Referral.confirmed_at) >= work.now - _PACE_MEASURED_OVER
    )
    confirmed, first = work.session.exec(lately, params=care._asdict()).one()
    if confirmed and first:
        # A whole month's slots may have been given out on one day.
        return confirmed / max((work.now - first).days, _DAYS_IN["month"])
    offered = select(Offer.ibge, Offer.cnes, Offer.pool).where(*_offering(care))
    figures = select(Pool.period, Pool.slots).where(tuple_(col(Pool.ibge), col(Pool.cnes), col(Pool.name)).in_(offered))
    return sum((slots or 0) / _DAYS_IN[period] for period, slots in work.session.exec(figures))


def open_lines(work: Work, cares: Collection[Care]) -> None:
    """Call when a case starts to await a slot, so that its care has a daily round."""
    there = select(Line.procedure, Line.cbo).where(col(Line.procedure).in_({care.code for care in cares}))
    for code, cbo in set(cares) - {Care(*row) for row in work.session.exec(there)}:
        work.session.add(Line(procedure=code, cbo=cbo, next_round_on=work.today + timedelta(days=1)))


def wake(work: Work, codes: Iterable[str] | None, *, every_period: bool = False) -> None:
    """Asks for a round of these procedures' lines, or of all, which the running service starts within a second."""
    lines = update(Line).values(wakes=Line.wakes + 1, **({"next_round_on": work.today} if every_period else {}))
    work.session.exec(lines if codes is None else lines.where(col(Line.procedure).in_(set(codes))))
