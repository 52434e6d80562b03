"""How often somebody may do something. Each process counts for itself."""

import time
from collections.abc import Hashable

_FIRST_SWEEP = 1024


class RateLimit:
    """A token bucket for each key: `burst` at once, then `per_minute`. Use it from one thread.

    `now` is in seconds, and is the monotonic clock unless given.
    """

    def __init__(self, *, burst: float, per_minute: float) -> None:
        self._burst = burst
        self._seconds_each = 60 / per_minute
        self._full_at: dict[Hashable, float] = {}
        self._sweep_at = _FIRST_SWEEP

    def __len__(self) -> int:
        return len(self._full_at)

    def wait(self, key: Hashable, now: float | None = None, *, cost: float = 1) -> float:
        """Seconds until `allow` would agree. It takes nothing."""
        now = time.monotonic() if now is None else now
        owed = max(self._full_at.get(key, now) - now, 0)
        return max(round(owed - (self._burst - cost) * self._seconds_each, 6), 0)

    def allow(self, key: Hashable, now: float | None = None, *, cost: float = 1) -> bool:
        """Counts one use, if the limit has room for it. A refusal costs nothing."""
        now = time.monotonic() if now is None else now
        if self.wait(key, now, cost=cost):
            return False
        self._full_at[key] = max(self._full_at.get(key, now), now) + cost * self._seconds_each
        if len(self._full_at) >= self._sweep_at:
            self._full_at = {key: moment for key, moment in self._full_at.items() if moment > now}
            self._sweep_at = max(_FIRST_SWEEP, 2 * len(self._full_at))
        return True

    def refund(self, key: Hashable) -> None:
        """Takes back a use that should not count."""
        if key in self._full_at:
            self._full_at[key] -= self._seconds_each
