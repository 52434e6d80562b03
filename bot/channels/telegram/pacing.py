"""Telegram's limits: about 1 message a second in a chat, 20 a minute in a group, and 30 a second in all."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from bot.channels.telegram.addresses import is_group
from bot.channels.telegram.lane import Lane
from bot.limits import RateLimit

_BURST = 3
_MOST_IN_FLIGHT = 256


class Pacer:
    """Each limit leaves room for its burst. When all chats together are at the limit, the most urgent goes first."""

    def __init__(self, *, enabled: bool) -> None:
        self._enabled = enabled
        self._chats = RateLimit(burst=_BURST, per_minute=60)
        self._groups = RateLimit(burst=_BURST, per_minute=20 - _BURST)
        self._everything = RateLimit(burst=_BURST, per_minute=(30 - _BURST) * 60)
        self._in_flight = asyncio.Semaphore(_MOST_IN_FLIGHT)
        self._waiting: dict[Lane, asyncio.Event] = {}
        self._timer: asyncio.TimerHandle | None = None

    async def wait(self, lane: Lane) -> None:
        """Gets the chat its next turn. What it then sends is best chosen afterwards."""
        if self._enabled and not lane.has_turn:
            limit = self._groups if is_group(lane.chat) else self._chats
            await asyncio.sleep(limit.wait(lane.chat))
            await self._wait_in_line(lane)
            limit.allow(lane.chat)
            lane.has_turn = True

    @asynccontextmanager
    async def turn(self, lane: Lane) -> AsyncIterator[None]:
        """For one request."""
        await self.wait(lane)
        lane.has_turn = False
        async with self._in_flight:
            yield

    async def _wait_in_line(self, lane: Lane) -> None:
        admitted = self._waiting[lane] = asyncio.Event()
        try:
            if self._timer is None:
                self._admit()
            await admitted.wait()
        finally:
            self._waiting.pop(lane, None)

    def _admit(self) -> None:
        self._timer = None
        while self._waiting and self._everything.allow(None):
            # Among equals, this is the one that has waited longest.
            self._waiting.pop(min(self._waiting, key=Lane.urgency)).set()
        if self._waiting:
            self._timer = asyncio.get_running_loop().call_later(self._everything.wait(None), self._admit)
