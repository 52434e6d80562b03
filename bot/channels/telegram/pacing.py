"""Telegram's limits: about 1 message a second in a chat, 20 a minute in a group, and 30 a second in all."""

import asyncio
import itertools
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from bot.channels.telegram.addresses import is_group
from bot.limits import RateLimit

_BURST = 3
_MOST_IN_FLIGHT = 256


class _Waiter:
    def __init__(self, urgency: Callable[[], int], arrival: int) -> None:
        self.urgency = urgency
        self.arrival = arrival
        self.admitted = asyncio.Event()


class Pacer:
    """Each limit leaves room for its burst. When all chats together are at the limit, the most urgent goes first."""

    def __init__(self, *, enabled: bool) -> None:
        self._enabled = enabled
        self._chats = RateLimit(burst=_BURST, per_minute=60)
        self._groups = RateLimit(burst=_BURST, per_minute=20 - _BURST)
        self._everything = RateLimit(burst=_BURST, per_minute=(30 - _BURST) * 60)
        self._in_flight = asyncio.Semaphore(_MOST_IN_FLIGHT)
        self._waiting: set[_Waiter] = set()
        self._arrivals = itertools.count()
        self._timer: asyncio.TimerHandle | None = None

    @asynccontextmanager
    async def turn(self, chat: str, urgency: Callable[[], int]) -> AsyncIterator[None]:
        """For one request. `urgency` is asked while it waits, since something more urgent may queue up behind it."""
        if self._enabled:
            limit = self._groups if is_group(chat) else self._chats
            await asyncio.sleep(limit.wait(chat))
            await self._wait_in_line(urgency)
            limit.allow(chat)
        async with self._in_flight:
            yield

    async def _wait_in_line(self, urgency: Callable[[], int]) -> None:
        waiter = _Waiter(urgency, next(self._arrivals))
        self._waiting.add(waiter)
        try:
            if self._timer is None:
                self._admit()
            await waiter.admitted.wait()
        finally:
            self._waiting.discard(waiter)

    def _admit(self) -> None:
        self._timer = None
        while self._waiting and self._everything.allow(None):
            first = min(self._waiting, key=lambda waiter: (waiter.urgency(), waiter.arrival))
            self._waiting.remove(first)
            first.admitted.set()
        if self._waiting:
            self._timer = asyncio.get_running_loop().call_later(self._everything.wait(None), self._admit)
