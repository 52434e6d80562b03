"""Calls to the Cloud API."""

from typing import Any

import aiohttp

from bot.channels.contract import ChannelError, Document, Trouble
from bot.channels.http import Http
from bot.channels.whatsapp.errors import error_of
from config.settings import Settings
from engine.errors import InputError


def missing_settings(settings: Settings) -> list[str]:
    """The variables that WhatsApp needs and lacks. A provider with a header of its own may have no phone id."""
    needed = {
        "TOKEN": settings.whatsapp_token,
        "PHONE_ID": settings.whatsapp_phone_id or settings.whatsapp_token_header != "Authorization",
        "APP_SECRET": settings.whatsapp_app_secret or settings.whatsapp_webhook_check != "signature",
        "VERIFY_TOKEN": settings.whatsapp_verify_token,
    }
    return [f"ENCAMINHA_WHATSAPP_{name}" for name, is_set in needed.items() if not is_set]


class Api:
    def __init__(self, settings: Settings) -> None:
        if settings.whatsapp_token is None:
            raise InputError("WhatsApp is off. Set ENCAMINHA_WHATSAPP_TOKEN first.")
        token, header = settings.whatsapp_token.get_secret_value().strip(), settings.whatsapp_token_header
        self._http = Http(
            settings.whatsapp_api_url, {header: f"Bearer {token}" if header == "Authorization" else token}
        )
        self._phone = f"/{settings.whatsapp_phone_id}" if settings.whatsapp_phone_id else ""

    async def call(self, method: str, path: str, **content: Any) -> dict[str, Any]:
        """Raises ChannelError."""
        answer = await self._http.call(method, path, **content)
        if not 200 <= answer.status < 300 or "error" in answer.body:
            raise error_of(answer.body.get("error"), answer.status)
        return answer.body

    async def send(self, body: dict[str, Any]) -> dict[str, Any]:
        return await self.call("POST", f"{self._phone}/messages", json=body)

    async def upload(self, document: Document) -> str:
        """The id by which a message can carry it."""
        form = aiohttp.FormData({"messaging_product": "whatsapp", "type": "application/pdf"})
        form.add_field("file", document.content, filename=document.name, content_type="application/pdf")
        match await self.call("POST", f"{self._phone}/media", data=form):
            case {"id": str(media_id)}:
                return media_id
        raise ChannelError(Trouble.REFUSED, "WhatsApp's answer has no file")

    async def about_phone(self, fields: str, seconds: float | None = None) -> dict[str, Any]:
        return await self.call("GET", self._phone or "/", params={"fields": fields}, seconds=seconds)

    async def close(self) -> None:
        await self._http.close()
