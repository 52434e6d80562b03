"""The SMS channel: numbered choices, delivery states, and no files."""

import hmac
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from bot.capabilities import SMS
from bot.channels.contract import Batch, Channel, ChannelError, FromPhone, Letter, Rate, Report, Sent, Trouble
from bot.channels.http import Http
from bot.channels.layout import in_parts, numbered, split
from bot.channels.sms.text import plain
from bot.messages import Incoming
from config.settings import Settings
from engine.errors import InputError
from engine.messaging.contacts import Route
from engine.messaging.outbox import State
from engine.runtime.keys import digest

# Nine segments, which phones still join into one message.
_LONGEST = 9 * 153
_PASSING_TRIES = 30
_FAILED = ("NOT_DELIVERED", "REJECTED")
_BAD_TOKEN = "Zenvia rejected the token. Check ENCAMINHA_SMS_TOKEN."


def missing_settings(settings: Settings) -> list[str]:
    needed = {"SENDER": settings.sms_sender, "WEBHOOK_SECRET": settings.sms_webhook_secret}
    return [f"ENCAMINHA_SMS_{name}" for name, is_set in needed.items() if not is_set]


class SmsChannel(Channel):
    capabilities = SMS
    overall_rate = Rate(20, 20 * 60)

    def __init__(self, settings: Settings) -> None:
        if not settings.sms_token or not settings.sms_webhook_secret or not settings.sms_sender:
            raise InputError(f"SMS has its token, and also needs {' and '.join(missing_settings(settings))}.")
        self._sender = settings.sms_sender
        self._secret = settings.sms_webhook_secret.get_secret_value().strip().encode()
        self._http = Http(settings.sms_api_url, {"X-API-TOKEN": settings.sms_token.get_secret_value().strip()})

    def is_authentic(self, headers: Mapping[str, str], body: bytes) -> bool:
        return hmac.compare_digest(headers.get("X-Webhook-Token", "").encode(errors="replace"), self._secret)

    def read(self, document: dict[str, Any]) -> Batch:
        match document:
            case {"message": {"id": str(event), "from": str(phone), "contents": list(contents)}}:
                texts = [str(one["text"]) for one in contents if isinstance(one, dict) and "text" in one]
                incoming = Incoming("", "", "text" if texts else "other", "\n".join(texts))
                route = Route("".join(filter(str.isdecimal, phone)))
                message = FromPhone(SMS.prefix + digest(event)[:32], route, datetime.now(UTC), incoming)
                is_inbound = route.phone and document.get("direction", "IN") == "IN"
                return Batch(messages=[message] if is_inbound else [])
            case {"messageId": str(sent), "messageStatus": {"code": "DELIVERED"}}:
                return Batch(reports=[Report(digest(sent)[:32], State.DELIVERED)])
            case {"messageId": str(sent), "messageStatus": {"code": str(code)}} if code in _FAILED:
                return Batch(reports=[Report(digest(sent)[:32], State.FAILED, f"SMS {code}", Trouble.UNREACHABLE)])
        return Batch()

    def chat_rate(self, chat: str) -> tuple[str, Rate]:
        return chat, Rate(10, 30)

    def lay_out(self, letter: Letter) -> list[Letter]:
        return in_parts(replace(letter, buttons=[]), split(plain(numbered(letter)), _LONGEST))

    async def send(self, letter: Letter) -> Sent:
        body = {"from": self._sender, "to": letter.route.phone, "contents": [{"type": "text", "text": letter.text}]}
        status, answer = await self._http.call("POST", "/channels/sms/messages", json=body)
        if 200 <= status < 300 and isinstance(answer.get("id"), str):
            return Sent(digest(answer["id"])[:32])
        reason = f"SMS: HTTP {status}"
        if status in (401, 403):
            raise ChannelError(Trouble.DOWN, reason, _BAD_TOKEN)
        if status == 429:
            raise ChannelError(Trouble.THROTTLED, reason)
        if status >= 500:
            raise ChannelError(Trouble.PASSING, reason, most_tries=_PASSING_TRIES)
        raise ChannelError(Trouble.REFUSED if status >= 300 else Trouble.UNANSWERED, reason)

    async def close(self) -> None:
        await self._http.close()
