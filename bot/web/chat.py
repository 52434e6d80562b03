"""The web chat's page and its calls. Each one checks anew that the chat is still somebody's."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from aiohttp import web
from pydantic import ValidationError

from bot.app import APP, Receipt
from bot.channels.web import Posted, Transcript
from bot.delivery.letters import sheets_of
from bot.i18n import later, translator
from bot.menu import commands_for
from bot.messages import LONGEST_TEXT, Outgoing
from bot.reports.authorization_sheet import Sheet
from bot.web.pages import download, notice, read, render
from engine.messaging import transcript
from engine.referrals.access import Staff
from engine.runtime.deployment import Work
from engine.runtime.keys import digest
from engine.services.people.staff import staff_at

T = TypeVar("T")

# Under the half minute after which proxies and mobile networks drop a quiet connection.
POLL_SECONDS = 25
# PostgreSQL refuses to compare an id with more.
_LARGEST_ROW = 2**31 - 1


class ChatRoutes:
    """`chat_of` tells whose chat a request is for, and gives "" for nobody's."""

    def __init__(self, chat_of: Callable[[web.Request], str]) -> None:
        self._chat_of = chat_of

    def calls(self, prefix: str) -> list[web.RouteDef]:
        return [
            web.get(f"{prefix}/messages", self._messages),
            web.post(f"{prefix}/messages", self._receive),
            web.get(prefix + r"/messages/{id:[0-9]{1,18}}/pdf", self._authorization),
        ]

    async def page(self, request: web.Request, *, can_sign_out: bool) -> web.Response:
        staff = await self._as_owner(request, lambda work, chat, staff: staff)
        return render(
            request,
            "chat/chat.html",
            language=staff.language,
            name=staff.name,
            commands=commands_for(staff),
            can_sign_out=can_sign_out,
            calls=request.path,
            home=request.app[APP].deployment.settings.base_url,
            longest=LONGEST_TEXT,
            storage_key=digest(self._chat_of(request))[:16],
        )

    async def _as_owner(self, request: web.Request, job: Callable[[Work, str, Staff], T]) -> T:
        chat = self._chat_of(request)

        def checked(work: Work) -> T:
            staff = staff_at(work, chat)
            if staff is None:
                raise web.HTTPUnauthorized
            return job(work, chat, staff)

        return await read(request, checked)

    async def _messages(self, request: web.Request) -> web.Response:
        """The latest page; with `before`, an older one; with `said` and `heard`, news, which it waits for."""
        before, said, heard = (_row_number(request, name) for name in ("before", "said", "heard"))
        if said is not None and "wait" in request.query:
            chat = await self._as_owner(request, lambda work, chat, staff: chat)
            await request.app[APP].wait_for_messages(chat, said, POLL_SECONDS)

        def transcribe(work: Work, chat: str, staff: Staff) -> object:
            bubbles = Transcript(work, chat, translator(staff.language))
            if before is not None:
                return bubbles.before(str(before))
            return bubbles.latest() if said is None else bubbles.news(said, heard or 0)

        response = web.json_response(await self._as_owner(request, transcribe))
        response.enable_compression()
        return response

    async def _receive(self, request: web.Request) -> web.Response:
        """204 means that the message is stored, now or by an earlier try."""
        chat = await self._as_owner(request, lambda work, chat, staff: chat)
        try:
            posted = Posted.model_validate_json(await request.read())
        except ValidationError:
            raise web.HTTPBadRequest from None
        if await request.app[APP].receive(posted.event_id(chat), posted.incoming(chat)) is Receipt.TOO_FAST:
            raise web.HTTPTooManyRequests(headers={"Retry-After": "30"})
        return web.Response(status=204)

    async def _authorization(self, request: web.Request) -> web.Response:
        from bot.reports.printing import file_of

        def attached(work: Work, chat: str, staff: Staff) -> tuple[list[Sheet], str]:
            said = transcript.said_as(work, chat, request.match_info["id"])
            files = Outgoing.load(work, said.payload).attachments if said else []
            if not files:
                raise web.HTTPNotFound
            return [sheet for file in files for sheet in sheets_of(work, file, staff.language)], staff.language

        sheets, language = await self._as_owner(request, attached)
        if not sheets:
            text = later("The case was cancelled, or its confirmation was undone. See /casos in the chat.")
            return notice(request, later("This authorization is no longer valid"), text, language=language, status=410)
        return download(*await asyncio.to_thread(file_of, *sheets))


def _row_number(request: web.Request, name: str) -> int | None:
    text = request.query.get(name)
    if text is not None and not (text.isascii() and text.isdigit() and len(text) <= 10 and int(text) <= _LARGEST_ROW):
        raise web.HTTPBadRequest
    return None if text is None else int(text)
