"""Calls to the Bot API. Making python-telegram-bot's objects of a message and its answer costs more than sending it."""

import json
from typing import Any

import aiohttp
from yarl import URL

from bot.channels.contract import ChannelError, Document, Trouble
from bot.channels.http import Answer, Http
from bot.channels.telegram.addresses import address_of
from bot.jobs.faults import Faults
from config.settings import Settings

UPDATE_KINDS = ("message", "edited_message", "callback_query", "message_reaction", "my_chat_member")
CONFLICT = 409

_GONE = (
    *("chat not found", "user not found", "peer_id_invalid", "deactivated", "rights to send", "chat_write_forbidden"),
    *("topic_closed", "topic_deleted", "thread not found"),
)
_BAD_TOKEN = "Telegram rejected the token. Check ENCAMINHA_TELEGRAM_TOKEN and ENCAMINHA_TELEGRAM_API_URL."
_SECOND_POLLER = (
    "Telegram answered 409 Conflict: another program is polling with this token, or a webhook is set for it. "
    "Stop the other one, or give each deployment a bot of its own."
)


class Client:
    def __init__(self, settings: Settings) -> None:
        assert settings.telegram_token
        self._token = settings.telegram_token.get_secret_value().strip()
        self.bot_id = self._token.partition(":")[0] if ":" in self._token else ""
        self._http = Http(f"{settings.telegram_api_url}/bot{self._token}/")

    async def call(self, method: str, parameters: dict[str, Any] | None = None, seconds: float | None = None) -> Any:
        """The method's result. Parameters that are None are left out. Raises ChannelError."""
        answer = await self._http.call("POST", method, data=_form(parameters or {}), seconds=seconds)
        if answer.status == 200 and "result" in answer.body:
            return answer.body["result"]
        raise self._error(answer)

    async def close(self) -> None:
        await self._http.close()

    def _error(self, answer: Answer) -> ChannelError:
        status, said = answer.status, str(answer.body.get("description", ""))
        reason = said.replace(self._token, "…")[:200] or f"not the Bot API's answer (HTTP {status})"
        match answer.body.get("parameters"):
            case {"migrate_to_chat_id": int(chat_id)}:
                return ChannelError(Trouble.MOVED, reason, status=status, moved_to=address_of(chat_id))
            case {"retry_after": int(seconds) | float(seconds)}:
                return ChannelError(Trouble.THROTTLED, reason, status=status, wait_seconds=seconds)
        if status in (401, 404):
            # While the token works, a 404 is about the method, unless an outage has only just ended.
            return ChannelError(Trouble.PASSING, reason, _BAD_TOKEN, status, most_tries=2 if status == 404 else None)
        if said and status in (400, 403):
            gone = status == 403 or any(words in said.lower() for words in _GONE)
            return ChannelError(Trouble.UNREACHABLE if gone else Trouble.REFUSED, reason, status=status)
        return ChannelError(Trouble.PASSING, reason, _SECOND_POLLER if status == CONFLICT else "", status)


def report(faults: Faults, error: Exception) -> None:
    """For a request that will be made again."""
    if isinstance(error, ChannelError):
        advice = error.advice or "Telegram is not answering. It will be tried again."
        faults.report("telegram", advice, reason=error.reason)
    else:
        faults.caught("telegram", error)


def _form(parameters: dict[str, Any]) -> aiohttp.FormData | aiohttp.BytesPayload:
    documents = {name: value for name, value in parameters.items() if isinstance(value, Document)}
    fields = {
        name: value if isinstance(value, str) else json.dumps(value)
        for name, value in parameters.items()
        if value is not None and name not in documents
    }
    if not documents:
        # FormData's own quoting of accents and emoji is a third of a request's cost.
        query = URL.build(query=fields).raw_query_string
        return aiohttp.BytesPayload(query.encode(), content_type="application/x-www-form-urlencoded")
    form = aiohttp.FormData(fields)
    for name, document in documents.items():
        form.add_field(name, document.content, filename=document.name, content_type="application/pdf")
    return form
