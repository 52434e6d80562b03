"""Running a round: compute with no lock held, and write in short transactions that check the snapshot."""

import time
from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from itertools import groupby
from typing import TypeVar

from engine.runtime.deployment import Deployment, Work
from engine.services.cases import gathering
from engine.services.queue import planning
from engine.services.queue.batches import read_ahead
from engine.services.queue.planning import LinePlan, Reach, any_due, count_waiting, due_size, plan_round
from engine.services.queue.storing import Proposal, Round

__all__ = [
    "Outcome",
    "any_due",
    "count_waiting",
    "due_size",
    "plan_round",
    "preview_round",
    "run_due_rounds",
    "run_due_rounds_within",
    "run_round",
]

_Result = TypeVar("_Result")
_Entry = tuple[LinePlan, Proposal]

# A write's size adapts to the machine, so as to hold the lock for about this long.
_SECONDS_A_WRITE = 0.04
_SMALLEST_WRITE, _LARGEST_WRITE = 8, 100
# Long enough for a waiting writer to wake and take the lock.
_SECONDS_BETWEEN_WRITES = 0.003
_BATCHES_A_WRITE, _LINES_A_WRITE = 4, 100
# A line that keeps changing while it is stored is left to the next round.
_MOST_TRIES = 5


@dataclass
class Outcome:
    placed: list[Proposal] = field(default_factory=list)
    # How many have no slot and nobody being asked, in every line.
    waiting: int = 0
    computing_seconds: float = 0
    # How long each write held the lock.
    write_seconds: list[float] = field(default_factory=list)


def run_round(
    deployment: Deployment, now: datetime | None = None, codes: Collection[str] | None = None, *, only_due: bool = False
) -> Outcome:
    """For every line, for these procedures' lines, or for those that a change or a new day has made due."""
    return _Run(deployment, now).all_of(codes, only_due=only_due)


def run_due_rounds(deployment: Deployment, now: datetime | None = None) -> int:
    """The service's tick. Tells how many were placed."""
    return len(run_round(deployment, now, only_due=True).placed)


def preview_round(deployment: Deployment, now: datetime | None = None) -> Outcome:
    with deployment.read(now) as work:
        placed = [proposal for plan in plan_round(work) for proposal in plan.proposals]
        return Outcome(placed, count_waiting(work) - len(placed))


def run_due_rounds_within(work: Work) -> None:
    """For a simulation, which plays many days in one transaction."""
    plans, this_round = plan_round(work, only_due=True), Round()
    this_round.expect(proposal for plan in plans for proposal in plan.proposals)
    for plan in plans:
        this_round.store(work, plan.proposals)
    planning.mark_done(work, plans, work.today)
    gathering.finish(work, this_round.step)


class _Run:
    def __init__(self, deployment: Deployment, now: datetime | None) -> None:
        self._deployment, self._now = deployment, now
        self._round, self._outcome, self._size = Round(), Outcome(), _SMALLEST_WRITE

    def all_of(self, codes: Collection[str] | None, *, only_due: bool) -> Outcome:
        began = time.monotonic()
        with self._deployment.read(self._now) as work:
            plans, day = plan_round(work, codes, only_due=only_due), work.today
        self._outcome.computing_seconds = time.monotonic() - began
        self._round.expect(proposal for plan in plans for proposal in plan.proposals)
        done = self._store_until_it_holds(plans)
        whole = {code for plan in done if plan.reach >= Reach.DAILY for code in plan.codes}
        escalate = partial(planning.escalate_reds, codes=whole, step=self._round.step, limit=self._size)
        more = bool(whole)
        while more:
            more = self._write(escalate)
        for at in range(0, len(done), _LINES_A_WRITE):
            self._write(partial(planning.mark_done, plans=done[at : at + _LINES_A_WRITE], day=day))
        self._announce()
        with self._deployment.read(self._now) as work:
            self._outcome.waiting = count_waiting(work)
        return self._outcome

    def _store_until_it_holds(self, plans: list[LinePlan]) -> list[LinePlan]:
        """Computes a line again whenever it changed meanwhile. Gives the plans that were stored to their end."""
        done: list[LinePlan] = []
        for _ in range(_MOST_TRIES):
            stale = self._store(plans)
            done += [plan for plan in plans if plan.codes not in stale]
            if not stale:
                break
            with self._deployment.read(self._now) as work:
                plans = [planning.plan_line(work, plan.codes, plan.reach) for plan in plans if plan.codes in stale]
        return done

    def _store(self, plans: list[LinePlan]) -> set[frozenset[str]]:
        """Short lines share a write. Gives the lines whose snapshot stopped holding."""
        left = deque((plan, proposal) for plan in plans for proposal in plan.proposals)
        stale: set[frozenset[str]] = set()
        while left:
            some = [left.popleft() for _ in range(min(self._size, len(left)))]
            stored = self._write(partial(self._store_some, some))
            self._outcome.placed += [proposal for _, proposal in some[:stored]]
            if stored < len(some):
                stale.add(some[stored][0].codes)
                left = deque(entry for entry in (*some[stored:], *left) if entry[0].codes not in stale)
            fits = int(len(some) * _SECONDS_A_WRITE / self._outcome.write_seconds[-1])
            self._size = max(min(fits, self._size + _SMALLEST_WRITE, _LARGEST_WRITE), _SMALLEST_WRITE)
        return stale

    def _store_some(self, some: Sequence[_Entry], work: Work) -> int:
        unchanged: list[Proposal] = []
        for _, entries in groupby(some, key=lambda entry: entry[0].codes):
            plans, proposals = zip(*entries, strict=True)
            if planning.count_wakes(work, plans[0].codes) != plans[0].wakes:
                break
            unchanged += proposals
        return self._round.store(work, unchanged)

    def _announce(self) -> None:
        """This round's batches, and any that a crash left behind. A long list is read before the lock is taken."""
        while True:
            with self._deployment.read(self._now) as work:
                owed = gathering.owed(work, self._round.step, _BATCHES_A_WRITE)
                views = read_ahead(work, owed)
            if not owed:
                return
            self._write(partial(_announce, owed, views))

    def _write(self, step: Callable[[Work], _Result]) -> _Result:
        with self._deployment.write(self._now) as work:
            began = time.monotonic()
            result = step(work)
        self._outcome.write_seconds.append(time.monotonic() - began)
        time.sleep(_SECONDS_BETWEEN_WRITES)
        return result


def _announce(batch_ids: list[int], views: dict[object, object], work: Work) -> None:
    work.read_ahead = views
    gathering.announce(work, batch_ids)
