"""Which lines are due for a round, and what a round would do. `rounds.py` carries it out."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta
from enum import IntEnum, auto
from typing import NamedTuple

from sqlalchemy import ColumnElement, bindparam, text
from sqlmodel import col, delete, func, select, update

from engine.referrals.terms import BatchKind, BatchSide, Happened, Priority, Status
from engine.runtime.deployment import Work
from engine.services.capacity.sharing import procedure_groups
from engine.services.capacity.supply import free_slots, slots_for_the_daily_round
from engine.services.cases import gathering
from engine.services.cases.claims import Claims, cares_with_a_line
from engine.services.cases.history import move, record
from engine.services.cases.timing import MOST_CHASES
from engine.services.queue.storing import Proposal, propose
from engine.store.prepared import Prepared
from engine.store.tables.queue import Line
from engine.store.tables.referrals import AWAITS_SLOT, Referral

_WAKES = Prepared(select(func.sum(Line.wakes)).where(col(Line.procedure).in_(bindparam("codes"))))


class Reach(IntEnum):
    """Which slots a round gives out."""

    THIS_PERIOD = auto()
    # Also those of later periods, but for a month for which a service has yet to publish.
    DAILY = auto()
    EVERYTHING = auto()


class LinePlan(NamedTuple):
    """The placements of the procedures that compete for the same pools."""

    codes: frozenset[str]
    reach: Reach
    # How often these lines had been woken. A later waking means that somebody new may be ahead.
    wakes: int
    proposals: list[Proposal]


def any_due(work: Work) -> bool:
    return bool(_lines(work, only_due=True)) or gathering.any_abandoned(work)


def due_size(work: Work, limit: int) -> int:
    """How many await a slot in the lines that are due, counted up to the limit."""
    due = select(Referral.id).where(text(AWAITS_SLOT), col(Referral.procedure).in_(_lines(work, only_due=True)))
    return work.session.exec(select(func.count()).select_from(due.limit(limit).subquery())).one()


def plan_round(work: Work, codes: Collection[str] | None = None, *, only_due: bool = False) -> list[LinePlan]:
    """What a round would do now. It only reads, so it is also the preview."""
    lines = {code: reach for code, reach in _lines(work, only_due=only_due).items() if codes is None or code in codes}
    groups = procedure_groups(work, lines) if lines else []
    return [plan_line(work, group, max(lines[code] for code in group if code in lines)) for group in groups]


def count_waiting(work: Work) -> int:
    """Those with no slot, for whom nobody is being asked."""
    resting = col(Referral.status).in_((Status.WAITING, Status.EXHAUSTED, Status.ESCALATED))
    return work.session.exec(select(func.count()).where(resting)).one()


def _lines(work: Work, *, only_due: bool) -> dict[str, Reach]:
    daily = col(Line.next_round_on) <= work.today
    query = select(Line.procedure, col(Line.next_round_on)).order_by(col(Line.next_round_on).desc())
    rows = work.session.exec(query.where(daily | (col(Line.wakes) > 0)) if only_due else query)
    if not only_due:
        return {code: Reach.EVERYTHING for code, _ in rows}
    return {code: Reach.DAILY if day <= work.today else Reach.THIS_PERIOD for code, day in rows}


def plan_line(work: Work, codes: frozenset[str], reach: Reach) -> LinePlan:
    line = Claims(work).whole_line(cares_with_a_line(work, codes))
    if reach is Reach.DAILY:
        supplies = slots_for_the_daily_round(work, codes)
    else:
        supplies = free_slots(work, codes, later=reach is Reach.EVERYTHING)
    return LinePlan(codes, reach, count_wakes(work, codes), propose(work, supplies, line))


def count_wakes(work: Work, codes: Collection[str]) -> int:
    return int(work.value(_WAKES, codes=tuple(codes)) or 0)


def escalate_reds(work: Work, codes: Collection[str], step: str, limit: int) -> bool:
    """An imported red case that got no slot goes to the regulator. Tells whether the limit left some."""
    query = select(Referral).filter_by(status=Status.WAITING, priority=Priority.RED, paused_for="")
    cases = work.session.exec(query.where(col(Referral.procedure).in_(codes)).limit(limit)).all()
    for case in cases:
        move(work, case, Status.ESCALATED)
        # The regulator gets one message for each town, and no reminder of each case.
        case.chases = MOST_CHASES
        record(work, case, Happened.ESCALATED)
    ids: dict[int, int | None] = dict.fromkeys(case.id for case in cases)
    gathering.gather(work, step, BatchKind.ESCALATED, ids, [BatchSide.REGULATOR])
    return len(cases) == limit


def mark_done(work: Work, plans: Sequence[LinePlan], day: date) -> None:
    """A line that was woken meanwhile stays due, and one with nobody left is dropped."""
    settled = [plan for plan in plans if count_wakes(work, plan.codes) == plan.wakes]
    daily = [plan for plan in settled if plan.reach >= Reach.DAILY]
    work.session.exec(update(Line).where(_lines_of(settled)).values(wakes=0))
    work.session.exec(update(Line).where(_lines_of(daily)).values(next_round_on=day + timedelta(days=1)))
    awaited = select(Referral.id).where(
        text(AWAITS_SLOT), Referral.procedure == Line.procedure, Referral.cbo == Line.cbo
    )
    work.session.exec(delete(Line).where(_lines_of(plans), ~awaited.exists()))


def _lines_of(plans: Sequence[LinePlan]) -> ColumnElement[bool]:
    return col(Line.procedure).in_({code for plan in plans for code in plan.codes})
