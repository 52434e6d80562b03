"""A question for the flow planner."""

from dataclasses import dataclass, field, replace

from engine.errors import InputError
from engine.planning.flows.problem import Limits
from engine.services.plans.months import parse_month

MOST_SLACK = 100
MOST_SLOTS = 10_000_000
MOST_NEW_CENTRES = 100


@dataclass(frozen=True, slots=True)
class WhatIf:
    """With nothing set, the plan of the monthly job. Bad values raise `InputError`. Towns are IBGE codes."""

    # A code, `code:cbo`, a name, a shared pool, or a group by its name or first digits. None is everything.
    procedure: str | None = None
    # YYYY-MM. That month's production is then both the demand and the capacity.
    month: str | None = None
    # Each capacity becomes floor(capacity × (1 + slack)). None takes the `plan_slack` setting.
    slack: float | None = None
    # Slots a month added after the slack, by town. A town with no centre gets one.
    extra_capacity: dict[int, int] = field(default_factory=dict)
    closed: tuple[int, ...] = ()
    # Open up to this many centres, in `candidates` or else in any town of the network.
    new_centres: int = 0
    candidates: tuple[int, ...] = ()
    # None takes the median of the working centres.
    new_centre_capacity: int | None = None
    limits: Limits = field(default_factory=Limits)
    # Where demand is production, count urgent care and births too, and not only the elective part.
    urgent_too: bool = False
    # Only side constraints and new centres search for long enough to meet it.
    time_limit_seconds: float = 60

    def __post_init__(self) -> None:
        if self.month is not None:
            parse_month(self.month)
        if self.slack is not None and not 0 <= self.slack <= MOST_SLACK:
            raise InputError(f"The slack can't be {self.slack}. Give 0 to {MOST_SLACK}: 0.5 is 50% more.")
        for slots in (*self.extra_capacity.values(), self.new_centre_capacity):
            if slots is not None and not 0 < slots <= MOST_SLOTS:
                raise InputError(f"Can't add {slots} slots. Give a number from 1 to {MOST_SLOTS:,}.")
        if not 0 <= self.new_centres <= MOST_NEW_CENTRES:
            raise InputError(f"Can't open {self.new_centres} centres. Give 0 to {MOST_NEW_CENTRES}.")
        if not self.new_centres and (self.candidates or self.new_centre_capacity):
            raise InputError("Candidates and their capacity are for new centres. Say how many to open.")
        if set(self.closed) & {*self.extra_capacity, *self.candidates}:
            raise InputError("A town can't be closed and given slots in the same plan. Choose one.")
        if not 0 < self.time_limit_seconds <= 86_400:
            raise InputError(f"The time limit can't be {self.time_limit_seconds}. Give up to 86,400 seconds.")

    def without_change(self) -> "WhatIf | None":
        """The question against which this one's change is measured. None if it changes nothing.

        Only the weightiest kind of change is taken away, and the rest stay as assumptions of both. So a closure is
        never credited with the extra capacity assumed beside it. Extra capacity is measured against today's.
        """
        trip_only = Limits(longest_trip_km=self.limits.longest_trip_km)
        if self.closed or self.extra_capacity or self.new_centres:
            return replace(self, closed=(), extra_capacity={}, new_centres=0, candidates=(), new_centre_capacity=None)
        if self.limits != trip_only:
            return replace(self, limits=Limits())
        if self.slack:
            return replace(self, slack=0)
        return replace(self, limits=Limits()) if self.limits != Limits() else None
