"""Waking the browsers that wait for news, whichever replica delivered it."""

import asyncio

from bot.capabilities import WEB
from bot.jobs.loops import wait_for
from bot.jobs.transactions import Transactions
from engine.messaging import outbox
from engine.runtime.deployment import Deployment, Work


class WebReaders:
    def __init__(self, deployment: Deployment) -> None:
        self._database = Transactions(deployment)
        # Each reader's chat, and the last row that it has.
        self._readers: dict[asyncio.Event, tuple[str, int]] = {}
        self._seen: int | None = None
        self._closed = False

    @property
    def has_readers(self) -> bool:
        return bool(self._readers)

    async def wait(self, chat: str, after: int, seconds: float) -> bool:
        news = asyncio.Event()
        # Listening starts before looking, so nothing can slip in between.
        self._readers[news] = (chat, after)
        try:
            if await self._database.read(lambda work: outbox.has_delivered(work, chat, after=after)):
                return True
            return not self._closed and await wait_for(news, seconds) and not self._closed
        finally:
            del self._readers[news]

    def release(self) -> None:
        self._closed = True
        for news in self._readers:
            news.set()

    async def step(self) -> bool:
        newest = await self._database.read(self._delivered)
        for news, (chat, after) in self._readers.items():
            if newest.get(chat, 0) > after:
                news.set()
        return False

    def _delivered(self, work: Work) -> dict[str, int]:
        """The last row of each chat that got one since the last look."""
        newest = outbox.newest_id(work)
        if newest == self._seen:
            return {}
        # A row that is still owed is looked at again. It is read first, since it may be delivered meanwhile.
        first_owed = outbox.first_owed(work, WEB.prefix, after=self._seen or 0)
        settled = min(newest, first_owed - 1) if first_owed else newest
        since, self._seen = settled if self._seen is None else self._seen, settled
        return outbox.last_delivered(work, WEB.prefix, after=since)
