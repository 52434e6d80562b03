"""Writing a round's placements, after checking that what they were computed from still holds."""

import secrets
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache
from itertools import takewhile
from typing import NamedTuple

from engine.network.options import Destination
from engine.referrals.terms import BatchKind, BatchSide, Happened, Priority
from engine.runtime.deployment import Work
from engine.services.capacity.choices import Waiting
from engine.services.capacity.sharing import Placement, share
from engine.services.capacity.supply import Supply, supplies_at
from engine.services.cases import gathering, walk
from engine.services.cases.history import record
from engine.services.cases.lookup import load_cases
from engine.services.cases.placing import place
from engine.services.cases.timing import start_list_countdown
from engine.services.network.options import offers_of
from engine.services.queue.reasons import as_stored
from engine.store.tables.referrals import Attempt, Referral


class Proposal(NamedTuple):
    """A placement, with its case as it was when that was computed."""

    waiting: Waiting
    placement: Placement


def propose(work: Work, supplies: Sequence[Supply], line: Iterable[Waiting]) -> list[Proposal]:
    """In the line's order. It only reads."""
    read: dict[int, Waiting] = {}
    placements = share(work, supplies, (read.setdefault(waiting.id, waiting) for waiting in line))
    return [Proposal(read[placement.case_id], placement) for placement in placements]


@dataclass
class Round:
    """What the transactions that store one round have in common."""

    step: str = field(default_factory=lambda: f"round {secrets.token_hex(8)}")
    _at_destination: Counter[Destination] = field(default_factory=Counter)
    _from_town: Counter[int] = field(default_factory=Counter)
    _most_urgent: dict[Destination, int] = field(default_factory=dict)
    _began: datetime | None = None

    def expect(self, proposals: Iterable[Proposal]) -> None:
        """Call with all of them before storing any, since a list's length decides how it is told and timed."""
        for waiting, placement in proposals:
            if waiting.priority != Priority.RED:
                destination = placement.option.destination
                self._at_destination[destination] += 1
                self._from_town[waiting.origin] += 1
                self._most_urgent[destination] = min(
                    waiting.priority, self._most_urgent.get(destination, Priority.BLUE)
                )

    def store(self, work: Work, proposals: Sequence[Proposal]) -> int:
        """Stores them in order, up to the first that no longer holds, and tells how many that was."""
        cases = load_cases(work, [proposal.waiting.id for proposal in proposals])
        still_free = _FreeSlots(work)
        valid = takewhile(
            lambda one: _unchanged(cases[one.waiting.id], one.waiting) and still_free.take(one), proposals
        )
        placed = [(cases[waiting.id], placement) for waiting, placement in valid]
        for case, placement in placed:
            walk.begin_walk(work, case, [placement.option], walk.resting_status(case))
            record(work, case, Happened.RESTARTED)
        attempts = place(work, placed)
        listed = {
            case.id: attempt for (case, _), attempt in zip(placed, attempts, strict=True) if self._listed(case, attempt)
        }
        sides = (BatchSide.DESTINATION, BatchSide.TOWN)
        ids: dict[int, int | None] = {case_id: attempt.id for case_id, attempt in listed.items()}
        list_of = gathering.gather(work, self.step, BatchKind.PLACED, ids, sides) if listed else {}
        for attempt, (case, placement) in zip(attempts, placed, strict=True):
            attempt.why = as_stored(placement)
            length = self._at_destination[attempt.destination]
            if case.id in listed and length > 1 and attempt.outcome is None:
                attempt.list_id = list_of[case.id]
                start_list_countdown(
                    work, attempt, self._begun_at(work), self._most_urgent[attempt.destination], length
                )
        return len(placed)

    def _listed(self, case: Referral, attempt: Attempt) -> bool:
        """A red case is always told of by itself."""
        several = self._at_destination[attempt.destination] > 1 or self._from_town[case.origin] > 1
        return several and case.priority != Priority.RED

    def _begun_at(self, work: Work) -> datetime:
        """So that a list has one deadline, however many transactions wrote it."""
        self._began = self._began or work.now
        return self._began


def _unchanged(case: Referral, then: Waiting) -> bool:
    now = (case.origin, case.care, case.priority, case.max_km)
    return case.awaits_slot and now == (then.origin, then.care, then.priority, then.max_km)


class _FreeSlots:
    """What is free in this transaction, less what has been taken from it."""

    def __init__(self, work: Work) -> None:
        self._today = work.today
        self._offers = cache(lambda care: offers_of(work, care))
        self._supplies = cache(lambda destination, pool, day: supplies_at(work, destination, pool, day))

    def take(self, proposal: Proposal) -> bool:
        waiting, placement = proposal
        option, day = placement.option, max(placement.period.starts, self._today)
        if self._offers(waiting.care).get(option.destination) != option.pool:
            return False
        supplies = self._supplies(option.destination, option.pool, day)
        for at, supply in enumerate(supplies):
            same = supply.period == placement.period and supply.auto_accept == placement.auto_accept
            has_place = placement.place in supply.places if supply.places is not None else placement.place is None
            room = supply.free_for(waiting.origin, red=waiting.priority == Priority.RED)
            if same and has_place and room > 0 and supply.serves(waiting.care):
                supplies[at] = _less_one(supply, waiting.origin)
                return True
        return False


def _less_one(supply: Supply, town: int) -> Supply:
    kept = +(Counter(supply.kept) - Counter([town]))
    return replace(
        supply, free=supply.free - 1, kept=kept, reserved=min(supply.reserved, supply.free - 1, kept.total())
    )
