"""Getting one message into its chat, whatever Telegram answers."""

import asyncio
import time
from typing import Any

from telegram import InputFile
from telegram.error import BadRequest, ChatMigrated, Forbidden, InvalidToken, RetryAfter, TelegramError, TimedOut

from bot.channels.telegram.addresses import chat_id_of
from bot.channels.telegram.client import Client, NotConnected, seconds_to_wait
from bot.channels.telegram.lane import Lane
from bot.channels.telegram.pacing import Pacer
from bot.channels.telegram.splitting import LONGEST_CAPTION, LONGEST_MESSAGE, split
from bot.channels.telegram.troubles import backoff, reason_of, report
from bot.jobs.faults import Faults
from bot.messages import Outgoing
from bot.metrics import Metrics

# Tries count only while Telegram answers other requests, so an outage, however long, costs no message.
MOST_UNANSWERED = 5
MOST_FAILED = 100
_PROBE_SECONDS = 2
_GONE = ("chat not found", "user not found", "peer_id_invalid", "deactivated", "rights to send", "chat_write_forbidden")
# A preview would open a single-use link.
_NO_PREVIEW = {"link_preview_options": {"is_disabled": True}}

_Keyboard = dict[str, list[list[dict[str, str]]]]


class Unreachable(Exception):
    """The bot was blocked, removed or never started there."""


class GivenUp(Exception):
    """Its text is the reason."""


class _Refused(GivenUp):
    """This request will never work, though a plainer one might."""


class Courier:
    def __init__(self, client: Client, pacer: Pacer, metrics: Metrics, faults: Faults) -> None:
        self._client = client
        self.pacer = pacer
        self._metrics = metrics
        self._faults = faults
        self._probe: asyncio.Task[bool] | None = None
        self._probed_at = 0.0

    async def deliver(
        self, lane: Lane, message: Outgoing, shown: str | None, file: tuple[str, bytes] | None
    ) -> list[str]:
        """The ids that it has in the chat, the one with the buttons last. `shown` is the message to edit.

        Raises Unreachable, GivenUp or ChatMigrated.
        """
        pieces = split(message.text, LONGEST_CAPTION if file else LONGEST_MESSAGE) or [""]
        keyboard = _keyboard(message)
        if shown and not file and len(pieces) == 1 and await self._edit(lane, shown, pieces[0], keyboard):
            return [shown]
        ids: list[str] = []
        for position, piece in enumerate(pieces, 1):
            silent = message.silent or position > 1
            buttons = keyboard if position == len(pieces) else None
            ids.append(await self._send(lane, piece, buttons, silent, None if ids else file))
        return ids

    async def _edit(self, lane: Lane, shown: str, text: str, keyboard: _Keyboard | None) -> bool:
        """False if the message was deleted, or can't be edited."""
        edit = {"message_id": int(shown), "text": text, "reply_markup": keyboard, **_NO_PREVIEW}
        try:
            await self._insist(lane, "editMessageText", edit)
        except GivenUp as refusal:
            return "not modified" in str(refusal)
        return True

    async def _send(
        self, lane: Lane, text: str, keyboard: _Keyboard | None, silent: bool, file: tuple[str, bytes] | None
    ) -> str:
        content = {"document": InputFile(file[1], file[0]), "caption": text} if file else {"text": text, **_NO_PREVIEW}
        parameters = {**content, "reply_markup": keyboard, "disable_notification": silent or None}
        try:
            sent = await self._insist(lane, "sendDocument" if file else "sendMessage", parameters)
        except _Refused as refusal:
            if not file and not keyboard:
                raise
            # The words matter most, and typing does whatever a button does.
            what = "file" if file else "buttons"
            self._faults.report("telegram", f"A message is sent without its {what}.", reason=str(refusal))
            return await self._send(lane, text, keyboard if file else None, silent, None)
        match sent:
            case {"message_id": int(message_id)}:
                return str(message_id)
        raise GivenUp("Telegram's answer has no message")

    async def _insist(self, lane: Lane, method: str, parameters: dict[str, Any]) -> object:
        failures = unanswered = failed = not_found = 0
        while True:
            try:
                async with self.pacer.turn(lane):
                    result = await self._client.unparsed(method, {"chat_id": chat_id_of(lane.chat), **parameters})
            except RetryAfter as error:
                self._metrics.sent.labels("throttled").inc()
                await asyncio.sleep(seconds_to_wait(error))
            except ChatMigrated:
                raise
            except (Forbidden, BadRequest) as error:
                # BadRequest is a NetworkError too, but trying again never mends it.
                self._metrics.sent.labels("refused").inc()
                gone = isinstance(error, Forbidden) or any(words in error.message.lower() for words in _GONE)
                raise (Unreachable if gone else _Refused)(reason_of(error)) from None
            except TelegramError as error:
                self._metrics.sent.labels("failed").inc()
                failures += 1
                if not isinstance(error, NotConnected) and await self._telegram_answers():
                    # The token is good, so a 404 is about the method, unless an outage has only just ended.
                    not_found += isinstance(error, InvalidToken) and "unauthorized" not in error.message.lower()
                    if not_found == 2:
                        raise _Refused("The server does not know this method") from None
                    # With no answer it may have arrived, and each further try may repeat it.
                    unanswered += isinstance(error, TimedOut)
                    failed += 1
                    if unanswered == MOST_UNANSWERED or failed == MOST_FAILED:
                        raise GivenUp(reason_of(error)) from None
                report(self._faults, error)
                await asyncio.sleep(backoff(failures))
            else:
                self._metrics.sent.labels("sent").inc()
                return result

    async def _telegram_answers(self) -> bool:
        """Chats that fail together share one question."""
        if self._probe is None or (self._probe.done() and time.monotonic() - self._probed_at > backoff(1)):
            self._probe, self._probed_at = asyncio.create_task(self._ask_who_we_are()), time.monotonic()
        return await asyncio.shield(self._probe)

    async def _ask_who_we_are(self) -> bool:
        try:
            await self._client.get_me(read_timeout=_PROBE_SECONDS)
        except TelegramError:
            return False
        return True


def _keyboard(message: Outgoing) -> _Keyboard | None:
    rows = [[{"text": key.label, "callback_data": key.action} for key in row] for row in message.buttons if row]
    return {"inline_keyboard": rows} if rows else None
