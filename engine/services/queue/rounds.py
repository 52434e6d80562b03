"""A round: read a snapshot, compute with no lock held, and write in short transactions that check the snapshot."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from enum import IntEnum, auto
from functools import partial
from typing import NamedTuple, TypeVar

from sqlalchemy import text
from sqlmodel import col, delete, func, select, update

from engine.referrals.terms import BatchKind, BatchSide, Happened, Priority, Status
from engine.runtime.deployment import Deployment, Work
from engine.services.capacity.sharing import procedure_groups
from engine.services.capacity.supply import free_slots, slots_for_the_daily_round
from engine.services.cases import gathering
from engine.services.cases.claims import Claims, cares_with_a_line
from engine.services.cases.history import move, record
from engine.services.cases.timing import MOST_CHASES
from engine.services.queue.storing import Proposal, Round, propose
from engine.store.tables.queue import Line
from engine.store.tables.referrals import AWAITS_SLOT, Referral

_Result = TypeVar("_Result")

# A transaction's size adapts to the machine, so as to hold the write lock for about this long.
_SECONDS_A_WRITE = 0.04
_FIRST_WRITE, _LARGEST_WRITE = 8, 100
_BATCHES_A_WRITE = 4
# A line that keeps changing while it is stored is left to the next round.
_MOST_TRIES = 5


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


@dataclass
class Outcome:
    placed: list[Proposal] = field(default_factory=list)
    # How many still await a slot, in every line.
    waiting: int = 0
    computing_seconds: float = 0
    # How long each write held the lock.
    write_seconds: list[float] = field(default_factory=list)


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
    return [_plan(work, group, max(lines[code] for code in group if code in lines)) for group in groups]


def count_waiting(work: Work) -> int:
    """Those with no slot, for whom nobody is being asked."""
    resting = col(Referral.status).in_((Status.WAITING, Status.EXHAUSTED, Status.ESCALATED))
    return work.session.exec(select(func.count()).where(resting)).one()


def run_round(
    deployment: Deployment,
    now: datetime | None = None,
    codes: Collection[str] | None = None,
    *,
    only_due: bool = False,
) -> Outcome:
    """For every line, for these procedures' lines, or for those that a change or a new day has made due."""
    return _Run(deployment, now).all_of(codes, only_due=only_due)


def preview_round(deployment: Deployment, now: datetime | None = None) -> Outcome:
    with deployment.read(now) as work:
        placed = [proposal for plan in plan_round(work) for proposal in plan.proposals]
        return Outcome(placed, count_waiting(work) - len(placed))


def run_due_rounds(deployment: Deployment, now: datetime | None = None) -> int:
    """The service's tick. Tells how many were placed."""
    return len(run_round(deployment, now, only_due=True).placed)


def run_due_rounds_within(work: Work) -> None:
    """For a simulation, which plays many days in one transaction."""
    plans, this_round = plan_round(work, only_due=True), Round()
    this_round.expect(proposal for plan in plans for proposal in plan.proposals)
    for plan in plans:
        this_round.store(work, plan.proposals)
    _mark_done(plans, work.today, work)
    gathering.finish(work, this_round.step)


def _lines(work: Work, *, only_due: bool) -> dict[str, Reach]:
    daily = col(Line.next_round_on) <= work.today
    query = select(Line.procedure, col(Line.next_round_on)).order_by(col(Line.next_round_on).desc())
    rows = work.session.exec(query.where(daily | (col(Line.wakes) > 0)) if only_due else query)
    if not only_due:
        return {code: Reach.EVERYTHING for code, _ in rows}
    return {code: Reach.DAILY if day <= work.today else Reach.THIS_PERIOD for code, day in rows}


def _plan(work: Work, codes: frozenset[str], reach: Reach) -> LinePlan:
    line = Claims(work).whole_line(cares_with_a_line(work, codes))
    if reach is Reach.DAILY:
        supplies = slots_for_the_daily_round(work, codes)
    else:
        supplies = free_slots(work, codes, later=reach is Reach.EVERYTHING)
    return LinePlan(codes, reach, _wakes(work, codes), propose(work, supplies, line))


def _wakes(work: Work, codes: Collection[str]) -> int:
    return work.session.exec(select(func.sum(Line.wakes)).where(col(Line.procedure).in_(codes))).one() or 0


class _Run:
    def __init__(self, deployment: Deployment, now: datetime | None) -> None:
        self._deployment, self._now = deployment, now
        self._round, self._outcome, self._size = Round(), Outcome(), _FIRST_WRITE

    def all_of(self, codes: Collection[str] | None, *, only_due: bool) -> Outcome:
        began = time.monotonic()
        with self._deployment.read(self._now) as work:
            plans, day = plan_round(work, codes, only_due=only_due), work.today
            reds = _lines_with_waiting_reds(work) if plans else set()
        self._outcome.computing_seconds = time.monotonic() - began
        self._round.expect(proposal for plan in plans for proposal in plan.proposals)
        done = [stored for plan in plans if (stored := self._store(plan))]
        for plan in done:
            while (
                plan.reach >= Reach.DAILY
                and plan.codes & reds
                and self._write(partial(self._escalate_reds, plan.codes))
            ):
                pass
        for some in (done[at : at + _FIRST_WRITE] for at in range(0, len(done), _FIRST_WRITE)):
            self._write(partial(_mark_done, some, day))
        while self._write(lambda work: gathering.finish(work, self._round.step, _BATCHES_A_WRITE)):
            pass
        while self._write(lambda work: gathering.finish_abandoned(work, _BATCHES_A_WRITE)):
            pass
        with self._deployment.read(self._now) as work:
            self._outcome.waiting = count_waiting(work)
        return self._outcome

    def _store(self, plan: LinePlan) -> LinePlan | None:
        """Computes it again whenever the line changed meanwhile. Gives the plan that was stored to its end."""
        for _ in range(_MOST_TRIES):
            if self._store_while_it_holds(plan):
                return plan
            with self._deployment.read(self._now) as work:
                plan = _plan(work, plan.codes, plan.reach)
        return None

    def _store_while_it_holds(self, plan: LinePlan) -> bool:
        left = plan.proposals
        while left:
            some, left = left[: self._size], left[self._size :]
            stored = self._write(partial(self._store_some, plan, some))
            self._outcome.placed += some[:stored]
            if stored < len(some):
                return False
            fits = int(len(some) * _SECONDS_A_WRITE / self._outcome.write_seconds[-1])
            if len(some) == self._size:
                self._size = max(min(fits, self._size + _FIRST_WRITE, _LARGEST_WRITE), _FIRST_WRITE // 2)
        return True

    def _store_some(self, plan: LinePlan, some: list[Proposal], work: Work) -> int:
        return self._round.store(work, some) if _wakes(work, plan.codes) == plan.wakes else 0

    def _escalate_reds(self, codes: Collection[str], work: Work) -> bool:
        """An imported red case that got no slot goes to the regulator, who gets one message for each town."""
        query = select(Referral).where(*_WAITING_REDS, col(Referral.procedure).in_(codes)).limit(self._size)
        cases = work.session.exec(query).all()
        for case in cases:
            move(work, case, Status.ESCALATED)
            case.chases = MOST_CHASES
            record(work, case, Happened.ESCALATED)
        ids: dict[int, int | None] = dict.fromkeys(case.id for case in cases)
        gathering.gather(work, self._round.step, BatchKind.ESCALATED, ids, [BatchSide.REGULATOR])
        return len(cases) == self._size

    def _write(self, step: Callable[[Work], _Result]) -> _Result:
        with self._deployment.write(self._now) as work:
            began = time.monotonic()
            result = step(work)
        held = time.monotonic() - began
        self._outcome.write_seconds.append(held)
        # Other processes wait for SQLite's lock by sleeping, and would never find it free.
        time.sleep(min(held / 4, _SECONDS_A_WRITE))
        return result


_WAITING_REDS = (
    col(Referral.status) == Status.WAITING,
    col(Referral.priority) == Priority.RED,
    col(Referral.paused_for) == "",
)


def _lines_with_waiting_reds(work: Work) -> set[str]:
    return set(work.session.exec(select(Referral.procedure).where(*_WAITING_REDS)))


def _mark_done(plans: list[LinePlan], day: date, work: Work) -> None:
    awaited = select(Referral.id).where(
        text(AWAITS_SLOT), Referral.procedure == Line.procedure, Referral.cbo == Line.cbo
    )
    for plan in plans:
        these = col(Line.procedure).in_(plan.codes)
        if _wakes(work, plan.codes) == plan.wakes:
            tomorrow = {"next_round_on": day + timedelta(days=1)} if plan.reach >= Reach.DAILY else {}
            work.session.exec(update(Line).where(these).values(wakes=0, **tomorrow))
        work.session.exec(delete(Line).where(these, ~awaited.exists()).execution_options(synchronize_session=False))
