"""Keeping to a channel's limits, for each chat and for all together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from bot.channels.contract import Channel, Rate
from bot.delivery.lane import Lane
from bot.limits import RateLimit

_MOST_IN_FLIGHT = 256


class Pacer:
    """When all chats together are at the limit, the most urgent goes first."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._overall = RateLimit(**channel.overall_rate._asdict()) if channel.overall_rate else None
        self._chats: dict[Rate, RateLimit] = {}
        self._in_flight = asyncio.Semaphore(_MOST_IN_FLIGHT)
        self._waiting: dict[Lane, asyncio.Event] = {}
        self._timer: asyncio.TimerHandle | None = None

    async def wait(self, lane: Lane) -> None:
        """Until the chat may make a request. What it then sends is best chosen afterwards."""
        if self._overall is None:
            # A channel that sends without waiting must still let the other chats run.
            await asyncio.sleep(0)
        elif not lane.may_send:
            key, rate = self._channel.chat_rate(lane.chat)
            limit = self._chats.setdefault(rate, RateLimit(**rate._asdict()))
            while True:
                await asyncio.sleep(limit.wait(key))
                await self._wait_in_line(lane, self._overall)
                # The topics of one group share a limit, so another may have used it meanwhile.
                if limit.allow(key):
                    break
            lane.may_send = True

    @asynccontextmanager
    async def request(self, lane: Lane) -> AsyncIterator[None]:
        if self._overall is not None:
            await self.wait(lane)
        lane.may_send = False
        async with self._in_flight:
            yield

    async def _wait_in_line(self, lane: Lane, overall: RateLimit) -> None:
        admitted = self._waiting[lane] = asyncio.Event()
        try:
            if self._timer is None:
                self._admit(overall)
            await admitted.wait()
        finally:
            self._waiting.pop(lane, None)

    def _admit(self, overall: RateLimit) -> None:
        self._timer = None
        while self._waiting and overall.allow(None):
            # Among equals, this is the one that has waited longest.
            self._waiting.pop(min(self._waiting, key=Lane.urgency)).set()
        if self._waiting:
            self._timer = asyncio.get_running_loop().call_later(overall.wait(None), self._admit, overall)
