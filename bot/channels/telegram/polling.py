"""Asking Telegram for updates. Asking with an offset makes it forget those before, so they are stored first."""

import asyncio
import logging
import time
from contextlib import suppress

from bot.channels import http
from bot.channels.contract import ChannelError, backoff
from bot.channels.telegram.client import CONFLICT, UPDATE_KINDS, Client, report
from bot.channels.telegram.receiver import Receiver
from bot.jobs.faults import Faults

log = logging.getLogger(__name__)

_LONG_POLL_SECONDS = 25
# A server that answers at once with nothing new is not asked more often than this.
_SHORTEST_ROUND_SECONDS = 0.1
# Under load, the updates that come meanwhile share one request and one commit.
_GATHER_SECONDS = 0.01
_INSIST_SECONDS = 3600


class Poller:
    """Ids start afresh after an idle week, maybe lower. So an offset is sent to confirm, and never to wait with."""

    def __init__(self, client: Client, receiver: Receiver, faults: Faults) -> None:
        self._client = client
        self._receiver = receiver
        self._faults = faults
        self._offset: int | None = None
        self._last_stored: set[int] = set()
        # Until then the offset is kept, because the server repeated what it had been told to forget.
        self._insist_until = 0.0
        self._may_delete_webhook = True

    async def run(self) -> None:
        failures = 0
        while True:
            try:
                await self._poll()
                failures = 0
            except Exception as error:
                failures += 1
                if isinstance(error, ChannelError) and error.wait_seconds:
                    await asyncio.sleep(error.wait_seconds)
                elif not await self._clear_webhook(error):
                    report(self._faults, error)
                    await asyncio.sleep(backoff(failures))

    async def _poll(self) -> None:
        started = time.monotonic()
        confirming = self._offset is not None and started >= self._insist_until
        seconds = 0 if confirming else _LONG_POLL_SECONDS
        parameters = {"offset": self._offset, "timeout": seconds, "allowed_updates": UPDATE_KINDS}
        updates = await self._client.call("getUpdates", parameters, seconds + http.ANSWER_SECONDS)
        ids = {update["update_id"] for update in updates}
        if confirming and not ids:
            self._offset = None
            return
        if self._offset is None and ids & self._last_stored:
            self._insist_until = started + _INSIST_SECONDS
        for outcome in await asyncio.gather(*map(self._receiver.accept, updates), return_exceptions=True):
            if outcome is not None:
                raise outcome
        is_news = bool(ids - self._last_stored)
        if ids:
            self._offset, self._last_stored = max(ids) + 1, ids
        await asyncio.sleep(_GATHER_SECONDS if is_news else started + _SHORTEST_ROUND_SECONDS - time.monotonic())

    async def _clear_webhook(self, error: Exception) -> bool:
        """Once only: one that comes back belongs to another running deployment, and the two must not fight."""
        is_in_the_way = isinstance(error, ChannelError) and error.status == CONFLICT and "webhook" in error.reason
        if not (self._may_delete_webhook and is_in_the_way):
            return False
        with suppress(ChannelError):
            await self._client.call("deleteWebhook")
            self._may_delete_webhook = False
            log.warning("Telegram answered 409 Conflict, since a webhook was set. It was deleted, to allow polling.")
        return not self._may_delete_webhook
