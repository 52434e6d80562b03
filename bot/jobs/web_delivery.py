"""Delivery to web chats, which read the outbox themselves: each row gets its message id, and readers are woken."""

import asyncio

from bot.jobs.loops import wait_for
from bot.messages import Outgoing
from engine.messaging import outbox
from engine.runtime.deployment import Deployment

WEB = "web:"


class WebDelivery:
    def __init__(self, deployment: Deployment) -> None:
        self._deployment = deployment
        self._readers: dict[asyncio.Event, str] = {}
        self._seen: int | None = None
        self._closed = False

    @property
    def has_readers(self) -> bool:
        return bool(self._readers)

    async def wait(self, chat: str, after: int, seconds: float) -> bool:
        news = asyncio.Event()
        # Listening starts before looking, so nothing can slip in between.
        self._readers[news] = chat
        try:
            if await asyncio.to_thread(self._has_news, chat, after):
                return True
            return not self._closed and await wait_for(news, seconds) and not self._closed
        finally:
            del self._readers[news]

    def release_readers(self) -> None:
        self._closed = True
        for news in self._readers:
            news.set()

    async def step(self) -> bool:
        if chats := await asyncio.to_thread(self._deliver):
            for news, chat in self._readers.items():
                if chat in chats:
                    news.set()
        return False

    def _has_news(self, chat: str, after: int) -> bool:
        with self._deployment.read() as work:
            return outbox.has_delivered(work, chat, after=after)

    def _deliver(self) -> set[str]:
        """The chats that have news, whichever replica marked their rows."""
        with self._deployment.read() as work:
            newest = outbox.newest_id(work)
            if newest == self._seen:
                return set()
            since = newest if self._seen is None else self._seen
            chats = outbox.chats_written_to(work, WEB, after=since, up_to=newest)
        if chats or self._seen is None:
            while marked := self._mark_delivered():
                chats |= marked
        self._seen = newest
        return chats

    def _mark_delivered(self) -> set[str]:
        with self._deployment.read() as work:
            if not outbox.owed(work, WEB, limit=1):
                return set()
        with self._deployment.write() as work:
            rows = outbox.owed(work, WEB, limit=200)
            for row in rows:
                edits = row.card and not Outgoing.load(work, row.payload).fresh
                shown = outbox.shown_as(work, row.chat, row.card) if edits else None
                outbox.finish(work, [(row.id, shown or str(row.id))])
        return {row.chat for row in rows}
