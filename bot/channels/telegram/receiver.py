"""The way in, for polling and the webhook alike."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from telegram import Update

from bot.capabilities import TELEGRAM
from bot.channels.contract import ChannelError
from bot.channels.telegram.addresses import topic_of
from bot.channels.telegram.client import Client
from bot.channels.telegram.updates import Membership, Moved, meaning_of
from bot.jobs.faults import Faults
from bot.jobs.loops import finish
from bot.jobs.transactions import Transactions
from bot.messages import Incoming
from engine.messaging import outbox
from engine.runtime.deployment import Deployment
from engine.runtime.storage_faults import storage_fault
from engine.services.people import chats

Receive = Callable[[str, Incoming], Awaitable[object]]

_MOST_TAPS_BEING_ANSWERED = 200
# Long enough for a message that has just been sent to be on record.
_RECORDING_SECONDS = 0.3


class Receiver:
    def __init__(self, deployment: Deployment, client: Client, receive: Receive, faults: Faults) -> None:
        self.username = ""
        self._database = Transactions(deployment)
        self._client = client
        self._receive = receive
        self._faults = faults
        # Another bot's updates may have the same numbers.
        self._id_prefix = f"{TELEGRAM.prefix}{client.bot_id}:"
        self._answers: set[asyncio.Task[None]] = set()

    async def accept(self, document: dict[str, Any]) -> None:
        """Returns once the update may be acknowledged. It raises only a storage fault, which Telegram must outlast."""
        try:
            update = Update.de_json(document)
            match meaning_of(update, self.username):
                case Moved(old, new):
                    await self._database.write(lambda work: chats.move_group(work, old, new))
                case Membership(chat, is_member):
                    await self._database.write(lambda work: chats.set_reachable(work, chat, is_member))
                case Incoming() as incoming:
                    is_forum = bool(update.effective_chat and update.effective_chat.is_forum)
                    incoming = await self._in_its_topic(incoming, is_forum)
                    await self._receive(f"{self._id_prefix}{update.update_id:d}", incoming)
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

    async def _in_its_topic(self, incoming: Incoming, is_forum: bool) -> Incoming:
        """A reaction does not say which topic its message is in, and nor does a tap on an old one."""
        if incoming.kind not in ("tap", "reaction") or not incoming.in_group or topic_of(incoming.chat):
            return incoming
        for pause in (0, _RECORDING_SECONDS) if is_forum else (0,):
            await asyncio.sleep(pause)
            if chat := await self._database.read(lambda work: outbox.chat_of(work, incoming.chat, incoming.reply_to)):
                return replace(incoming, chat=chat)
        return incoming

    async def _stop_spinner(self, query_id: str) -> None:
        # The tap is stored and counts, even if it is by now too old to be answered.
        with suppress(ChannelError):
            await self._client.call("answerCallbackQuery", {"callback_query_id": query_id})
