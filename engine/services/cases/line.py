"""Where a case stands in the line for its care, and when that line has its next round."""

import math
from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import bindparam, or_, text, tuple_
from sqlmodel import col, func, select, update

from engine.network.catalogue import Care
from engine.runtime.deployment import Work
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
    # An estimate. None where nothing shows how fast the line moves.
    wait_days: int | None


def position(work: Work, case: Ref) -> int:
    """It counts everybody ahead who has no slot yet, whether or not they are being asked."""
    row = case_by_id(work, case.id)
    ahead = select(func.count()).where(
        text(HAS_NO_SLOT), *_OF_THE_CARE, tuple_(*IN_LINE) < (row.priority, row.line_day, row.line_rank, row.id)
    )
    return work.session.exec(ahead, params=row.care._asdict()).one() + 1


def standing(work: Work, case: Ref) -> Standing:
    place = position(work, case)
    return Standing(place, wait_days(place, slots_a_day(work, case_by_id(work, case.id).care)))


def wait_days(place: int, pace: float) -> int | None:
    return math.ceil(place / pace) if pace else None


def slots_a_day(work: Work, care: Care) -> float:
    """How fast the line moves: the confirmations of the last 90 days or, with none, the standing figures."""
    lately = select(func.count(), func.min(Referral.confirmed_at)).where(
        *_OF_THE_CARE, col(Referral.confirmed_at) >= work.now - _PACE_MEASURED_OVER
    )
    confirmed, first = work.session.exec(lately, params=care._asdict()).one()
    if confirmed and first:
        # A whole month's slots may have been given out on one day.
        return confirmed / max((work.now - first).days, _DAYS_IN["month"])
    offered = select(Offer.ibge, Offer.cnes, Offer.pool).where(
        Offer.procedure == care.code, or_(col(Offer.cbo) == "", col(Offer.cbo) == care.cbo)
    )
    figures = select(Pool.period, Pool.slots).where(tuple_(col(Pool.ibge), col(Pool.cnes), col(Pool.name)).in_(offered))
    return sum((slots or 0) / _DAYS_IN[period] for period, slots in work.session.exec(figures))


def open_line(work: Work, care: Care) -> None:
    """Call when a case starts to await a slot, so that its care has a daily round."""
    if work.session.get(Line, tuple(care)) is None:
        work.session.add(Line(procedure=care.code, cbo=care.cbo, next_round_on=work.today + timedelta(days=1)))


def open_lines(work: Work, cares: set[Care]) -> None:
    """Reads the open ones at once, since an imported list names hundreds."""
    for care in cares - {Care(*row) for row in work.session.exec(select(Line.procedure, Line.cbo))}:
        open_line(work, care)


def wake(work: Work, codes: Iterable[str] | None, *, every_period: bool = False) -> None:
    """Asks for a round of these procedures' lines, or of all, which the running service starts within a second."""
    lines = update(Line).values(wakes=Line.wakes + 1, **({"next_round_on": work.today} if every_period else {}))
    work.session.exec(lines if codes is None else lines.where(col(Line.procedure).in_(set(codes))))
