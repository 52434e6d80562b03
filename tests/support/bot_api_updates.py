"""The loopback Bot API server's updates: kept until they are confirmed, by an offset or by a webhook's 200."""

import asyncio
import itertools
from collections import defaultdict
from contextlib import suppress

import aiohttp


class Updates:
    def __init__(self):
        self.pending = []
        self.ids = itertools.count(500_000)
        self.webhook = self.secret = ""
        # Stands for a load balancer: gives the address for one delivery.
        self.route = lambda: self.webhook
        # A server that never forgets, as simple emulators are.
        self.forgets = True
        self._news = asyncio.Event()
        self._poller = None
        self._session = None
        self._deliveries = set()
        self._one_at_a_time = defaultdict(asyncio.Lock)

    def add(self, **content):
        return self.push({"update_id": next(self.ids), **content})

    def push(self, update):
        self.pending.append(update)
        self._news.set()
        if self.webhook:
            self._start_delivery(update)
        return update

    async def poll(self, offset, seconds):
        """None if another poll took over."""
        self._poller = this_poll = object()
        self._news.set()
        self._news = news = asyncio.Event()
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not self._from(offset) and self._poller is this_poll:
                    await news.wait()
                    news.clear()
        return self._from(offset)[:100] if self._poller is this_poll else None

    def _from(self, offset):
        updates = [update for update in self.pending if update["update_id"] >= offset]
        if self.forgets:
            self.pending = updates
        return updates

    def set_webhook(self, url, secret):
        was_set, self.webhook, self.secret = self.webhook, url, secret
        for update in [] if was_set else self.pending:
            self._start_delivery(update)

    def _start_delivery(self, update):
        delivery = asyncio.create_task(self._deliver(update))
        self._deliveries.add(delivery)
        delivery.add_done_callback(self._deliveries.discard)

    async def _deliver(self, update):
        """A chat's messages go one at a time, but a tap can overtake them."""
        self._session = self._session or aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=15))
        queue = (
            update["message"]["chat"]["id"] if "message" in update else "taps",
            update.get("callback_query", {}).get("chat_instance"),
        )
        async with self._one_at_a_time[queue]:
            while self.webhook:
                headers = {"X-Telegram-Bot-Api-Secret-Token": self.secret}
                with suppress(aiohttp.ClientError, TimeoutError):
                    async with self._session.post(self.route(), json=update, headers=headers) as response:
                        if response.status == 200:
                            self.pending.remove(update)
                            return
                await asyncio.sleep(0.1)

    async def close(self):
        self.webhook = ""
        for delivery in self._deliveries:
            delivery.cancel()
        await asyncio.gather(*self._deliveries, return_exceptions=True)
        if self._session:
            await self._session.close()
