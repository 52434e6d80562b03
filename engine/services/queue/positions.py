"""A regulator moves a case in its line, within its priority. The history keeps who did it and why."""

from sqlalchemy import text
from sqlmodel import func, select
from sqlmodel.sql.expression import SelectOfScalar

from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.referrals.faults import OutsidePriority
from engine.referrals.terms import Happened
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.cases import line
from engine.services.cases.guards import case_for, check_reason
from engine.services.cases.history import place_as_text, record
from engine.services.cases.lookup import IN_LINE, Ref
from engine.store.tables.referrals import HAS_NO_SLOT, Referral

# Arrivals rank a whole number apart.
_NEXT_TO = 0.5


@use_case
def move_in_line(work: Work, staff: Staff, case: Ref, position: int, reason: str) -> None:
    """It keeps the date of its request. Raises `OutsidePriority` for a place among those of another priority."""
    row = case_for(work, staff, Act.MOVE_IN_LINE, case)
    check_reason(reason)
    others = select(Referral).where(
        text(HAS_NO_SLOT), Referral.procedure == row.procedure, Referral.cbo == row.cbo, Referral.id != row.id
    )
    first = _count(work, others.where(Referral.priority < row.priority)) + 1
    peers = others.where(Referral.priority == row.priority)
    last = first + _count(work, peers)
    if not first <= position <= last:
        raise OutsidePriority(first, last)
    if position == (before := line.position(work, row)):
        return
    neighbours = work.session.exec(peers.order_by(*IN_LINE).offset(max(position - first - 1, 0)).limit(2)).all()
    ahead = neighbours[0] if position > first else None
    behind = neighbours[1 if ahead else 0] if position < last else None
    former = place_as_text(row)
    _put_between(row, ahead, behind)
    record(work, row, Happened.MOVED, staff, detail=f"{before} → {position}", note=reason, former_place=former)
    work.pending.seeking.add(row.id)


def _put_between(case: Referral, ahead: Referral | None, behind: Referral | None) -> None:
    if ahead and behind and ahead.line_day == behind.line_day:
        case.line_day, case.line_rank = ahead.line_day, (ahead.line_rank + behind.line_rank) / 2
    elif ahead:
        case.line_day, case.line_rank = ahead.line_day, ahead.line_rank + _NEXT_TO
    elif behind:
        case.line_day, case.line_rank = behind.line_day, behind.line_rank - _NEXT_TO


def _count(work: Work, cases: SelectOfScalar[Referral]) -> int:
    return work.session.exec(select(func.count()).select_from(cases.subquery())).one()
