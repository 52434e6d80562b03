"""The way in, for polling and the webhook alike."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from telegram import Update
from telegram.error import TelegramError

from bot.channels.telegram.addresses import TELEGRAM
from bot.channels.telegram.client import Client
from bot.channels.telegram.updates import Moved, meaning_of
from bot.jobs.faults import Faults
from bot.jobs.loops import finish
from bot.messages import Incoming
from engine.runtime.deployment import Deployment
from engine.runtime.storage_faults import storage_fault
from engine.services.people.chats import move_group

Receive = Callable[[str, Incoming], Awaitable[object]]

_MOST_TAPS_BEING_ANSWERED = 200


class Receiver:
    def __init__(self, deployment: Deployment, client: Client, receive: Receive, faults: Faults) -> None:
        self.username = ""
        self._deployment = deployment
        self._client = client
        self._receive = receive
        self._faults = faults
        # Another bot's updates may have the same numbers.
        self._id_prefix = f"{TELEGRAM}{client.token.partition(':')[0] if ':' in client.token else ''}:"
        self._answers: set[asyncio.Task[None]] = set()

    async def accept(self, document: dict[str, Any]) -> None:
        """Returns once the update may be acknowledged. It raises only a storage fault, which Telegram must outlast."""
        try:
            update = Update.de_json(document)
            meaning = meaning_of(update, self.username)
            if isinstance(meaning, Moved):
                await asyncio.to_thread(self._follow, meaning)
            elif meaning:
                await self._receive(f"{self._id_prefix}{update.update_id:d}", meaning)
        except Exception as error:
            if storage_fault(error):
                raise
            self._faults.report("telegram", "An update from Telegram could not be read, and was skipped.", error)
            return
        if update.callback_query and len(self._answers) < _MOST_TAPS_BEING_ANSWERED:
            answer = asyncio.create_task(self._stop_spinner(update.callback_query.id))
            self._answers.add(answer)
            answer.add_done_callback(self._answers.discard)

    async def close(self) -> None:
        await finish(list(self._answers), 0.5)

    def _follow(self, moved: Moved) -> None:
        with self._deployment.write() as work:
            move_group(work, moved.old, moved.new)

    async def _stop_spinner(self, query_id: str) -> None:
        # The tap is stored and counts, even if it is by now too old to be answered.
        with suppress(TelegramError, KeyError):
            await self._client.answer_callback_query(query_id)
