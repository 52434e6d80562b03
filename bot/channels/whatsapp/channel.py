"""The WhatsApp channel. Any replica takes the webhook, and the one on duty sends."""

import asyncio
import hmac
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import SecretStr

from bot.capabilities import WHATSAPP
from bot.channels.contract import Batch, Channel, ChannelError, Letter, Rate, Sent, Trouble
from bot.channels.whatsapp import bodies
from bot.channels.whatsapp.api import Api, missing_settings
from bot.channels.whatsapp.events import digits, message_id, read_batch
from bot.jobs.faults import Faults
from bot.jobs.transactions import Transactions
from engine.errors import InputError
from engine.messaging import accounts
from engine.messaging.contacts import Route
from engine.runtime.deployment import Deployment

# Meta allows a person one message in 6 seconds after a burst of 45, and a number 80 a second, counting what comes in.
_CHAT_RATE, _OVERALL_RATE = Rate(40, 10), Rate(10, 60 * 60)
_PROBE_SECONDS = 2


class WhatsAppChannel(Channel):
    capabilities = WHATSAPP

    def __init__(self, deployment: Deployment, faults: Faults) -> None:
        self._settings = deployment.settings
        if missing := missing_settings(self._settings):
            raise InputError(f"WhatsApp has its token, and also needs {' and '.join(missing)}.")
        self._database = Transactions(deployment)
        self._faults = faults
        self._api = Api(self._settings)
        self.overall_rate = _OVERALL_RATE if self._settings.whatsapp_pacing else None

    def is_verify_token(self, offered: str) -> bool:
        return hmac.compare_digest(offered.encode(errors="replace"), _bytes(self._settings.whatsapp_verify_token))

    def is_authentic(self, headers: Mapping[str, str], body: bytes) -> bool:
        if self._settings.whatsapp_webhook_check == "token":
            return self.is_verify_token(headers.get("X-Webhook-Token", ""))
        signature = "sha256=" + hmac.digest(_bytes(self._settings.whatsapp_app_secret), body, "sha256").hex()
        return hmac.compare_digest(headers.get("X-Hub-Signature-256", "").encode(errors="replace"), signature.encode())

    def read(self, document: dict[str, Any]) -> Batch:
        def skip(error: Exception) -> None:
            self._faults.report(WHATSAPP.name, "An update from WhatsApp could not be read, and was skipped.", error)

        return read_batch(document, self._settings.whatsapp_phone_id, skip)

    def chat_rate(self, chat: str) -> tuple[str, Rate]:
        return chat, _CHAT_RATE

    def lay_out(self, letter: Letter) -> list[Letter]:
        return bodies.lay_out(letter)

    async def send(self, letter: Letter) -> Sent:
        media_id = await self._api.upload(letter.document) if letter.document else None
        match await self._api.send(bodies.body_of(letter, media_id)):
            case {"messages": [{"id": str(wamid)}, *_], "contacts": [dict(contact), *_]}:
                # Meta may spell a Brazilian number with or without its ninth digit.
                told = Route(digits(str(contact.get("wa_id") or "")), str(contact.get("user_id") or ""))
                is_news = any(new and new != old for new, old in zip(told, letter.route, strict=True))
                return Sent(message_id(wamid), told if is_news else None)
            case {"messages": [{"id": str(wamid)}, *_]}:
                return Sent(message_id(wamid))
        raise ChannelError(Trouble.UNANSWERED, "WhatsApp's answer has no message")

    async def is_up(self) -> bool:
        try:
            await self._api.about_phone("id", _PROBE_SECONDS)
        except ChannelError as error:
            # A provider need not know this call, and its refusal is an answer too.
            return error.trouble is Trouble.REFUSED
        return True

    async def start(self) -> None:
        """Invitations link to the number. If the API does not tell it now, the first webhook call will."""
        with suppress(ChannelError, TimeoutError):
            async with asyncio.timeout(_PROBE_SECONDS):
                about = await self._api.about_phone("display_phone_number")
            if number := digits(str(about.get("display_phone_number", ""))):
                await self._database.write(lambda work: accounts.note(work, WHATSAPP.name, number))

    async def close(self) -> None:
        await self._api.close()


def _bytes(secret: SecretStr | None) -> bytes:
    assert secret is not None
    return secret.get_secret_value().strip().encode()
