"""The line over a month: its size, who joined and who left it, and how long they had waited."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import select
from sqlmodel import col

from engine.network.catalogue import Care
from engine.referrals.terms import UNPLACED, Status
from engine.runtime.deployment import Work
from engine.services.reports.activity import BOOKED_ELSEWHERE
from engine.services.reports.window import Window
from engine.store.tables.referrals import Attempt, Referral

MONTHS_TO_CLEAR = 6
_COLUMNS = (
    "origin",
    "procedure",
    "cbo",
    "priority",
    "requested_on",
    "status",
    "confirmed_at",
    "changed_at",
    "opened_at",
)


@dataclass
class Movement:
    """An arrival counts in the month of its original request, so an imported line is no flood of them."""

    arrived: int = 0
    placed: int = 0
    cancelled: int = 0
    # Days since the request, by priority: of those waiting at the month's end, and of those placed in it.
    waiting: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    waited: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))

    @property
    def size(self) -> int:
        return sum(map(len, self.waiting.values()))

    @property
    def slots_to_clear(self) -> int:
        """Each month, if arrivals and cancellations stay as they were."""
        return max(math.ceil(self.size / MONTHS_TO_CLEAR + self.arrived - self.cancelled), 0)

    def add(self, other: "Movement") -> None:
        self.arrived += other.arrived
        self.placed += other.placed
        self.cancelled += other.cancelled
        for own, others in ((self.waiting, other.waiting), (self.waited, other.waited)):
            for priority, days in others.items():
                own[priority] += days


class Lines:
    """By municipality and care. A case whose slot was given back counts as never having had it.

    One that was imported with its booking never stood in the line.
    """

    def __init__(self, work: Work, window: Window) -> None:
        self._by_town: dict[int, dict[Care, Movement]] = defaultdict(lambda: defaultdict(Movement))
        ends: datetime = min(window.ends, window.seen_at)
        last_day = window.day_of(ends if window.partial else ends - datetime.resolution)
        changed_since = col(Referral.status).in_(UNPLACED) | (col(Referral.changed_at) >= window.starts)
        came_booked = BOOKED_ELSEWHERE & (col(Referral.confirmed_at) == col(Referral.opened_at))
        query = (
            select(*(getattr(Referral, name) for name in _COLUMNS))
            .outerjoin(Attempt, col(Attempt.id) == col(Referral.confirmed_attempt_id))
            .where(changed_since, col(Referral.opened_at) <= ends, ~came_booked)
        )
        for case in work.session.connection().execute(query):
            placed_at = None if case.status in UNPLACED else case.confirmed_at
            left_at = placed_at or (case.changed_at if case.status == Status.CANCELLED else None)
            if left_at and left_at < window.starts:
                continue
            movement = self._by_town[case.origin][Care(case.procedure, case.cbo)]
            movement.arrived += case.requested_on >= window.month
            if left_at is None or left_at > ends:
                movement.waiting[case.priority].append((last_day - case.requested_on).days)
            elif placed_at:
                movement.placed += 1
                movement.waited[case.priority].append((window.day_of(placed_at) - case.requested_on).days)
            else:
                movement.cancelled += 1

    def of(self, towns: Iterable[int] | None) -> dict[Care, Movement]:
        lines: dict[Care, Movement] = defaultdict(Movement)
        for town in list(self._by_town) if towns is None else towns:
            for care, movement in self._by_town.get(town, {}).items():
                lines[care].add(movement)
        return dict(lines)
