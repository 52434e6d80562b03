"""Getting into the web chat by an invitation, and leaving it. A browser is known by one long-lived cookie."""

import re
import secrets
from datetime import timedelta
from typing import NamedTuple

from aiohttp import web

from bot.app import APP, Receipt
from bot.channels.web import address_of
from bot.i18n import later, translator
from bot.links import app_links
from bot.messages import Incoming
from bot.phrases import ROLES, scope_name
from bot.web.chat import ChatRoutes
from bot.web.guards import holds_token
from bot.web.pages import notice, read, redirect, render, set_cookie, write
from engine.messaging import transcript
from engine.network.scope import Scope
from engine.referrals.access import Staff
from engine.runtime.deployment import Work
from engine.services.people.chats import sign_out_chat
from engine.services.people.invitations import code_hash, invitation_user, usable_invitation
from engine.services.people.staff import staff_at

# Browsers share cookies between ports, so the demo sets a name of its own.
COOKIE_NAME = web.AppKey("chat cookie", str)
CHAT = "/chat"
# The most that browsers allow. Each visit renews it.
_COOKIE_LASTS = timedelta(days=400)
_COOKIE_VALUE = re.compile(r"[\w-]{43}", re.ASCII)
_ENROLMENT_SECONDS = 15


def _cookie_name(request: web.Request) -> str:
    return request.app.get(COOKIE_NAME, "encaminha_chat")


def _cookie(request: web.Request) -> str:
    cookie = request.cookies.get(_cookie_name(request), "")
    return cookie if _COOKIE_VALUE.fullmatch(cookie) else ""


def _chat_of(request: web.Request) -> str:
    return address_of(cookie) if (cookie := _cookie(request)) else ""


_chat = ChatRoutes(_chat_of)


async def chat_page(request: web.Request) -> web.Response:
    try:
        response = await _chat.page(request, can_sign_out=True)
    except web.HTTPUnauthorized:
        return render(request, "chat/signed_out.html")
    set_cookie(request, response, _cookie_name(request), _cookie(request), _COOKIE_LASTS)
    return response


async def sign_out(request: web.Request) -> web.Response:
    chat = _chat_of(request)
    if await read(request, lambda work: staff_at(work, chat)):
        await write(request, lambda work: sign_out_chat(work, chat))
    response = redirect(CHAT)
    response.del_cookie(_cookie_name(request))
    return response


class _Arrival(NamedTuple):
    """A browser at an invitation's address."""

    # The name on the invitation. None if that can't be used.
    invitee: str | None
    signed_in: Staff | None
    spent_it: bool
    # Whether its cookie may go on being used. One that was somebody else's must not open that person's history.
    keeps_cookie: bool
    newest_said: int
    post: str
    telegram_link: str | None
    whatsapp_link: str | None


def _arrive(work: Work, chat: str, code: str) -> _Arrival:
    invitation, staff = usable_invitation(work, code_hash(code)), staff_at(work, chat)
    newest_said = transcript.newest_said(work, chat)
    if staff:
        keeps_cookie = invitation is None or invitation.person_id in (None, staff.id)
    else:
        keeps_cookie = bool(chat) and not newest_said
    post = ""
    if invitation and invitation.person_id is None:
        tr = translator(staff.language if staff else work.settings.language)
        post = f"{tr(ROLES[invitation.role])} · {scope_name(tr, work.network, Scope.parse(invitation.scope))}"
    spent_it = staff is not None and invitation_user(work, code_hash(code)) == staff.id
    return _Arrival(
        invitation.name if invitation else None,
        staff,
        spent_it,
        keeps_cookie,
        newest_said,
        post,
        *app_links(work, code),
    )


@holds_token
async def invitation_page(request: web.Request) -> web.Response:
    """Only the POST spends it, since chat apps preview links."""
    chat, code = _chat_of(request), request.match_info["code"]
    arrival = await read(request, lambda work: _arrive(work, chat, code))
    language = arrival.signed_in.language if arrival.signed_in else None
    if arrival.spent_it:
        return redirect(CHAT)
    if arrival.invitee is None:
        text = later("It was already used, has expired, or was copied wrongly. Ask whoever invited you for a new one.")
        return notice(request, later("This invitation is not valid"), text, language=language, status=404)
    cookie = _cookie(request) if arrival.keeps_cookie else secrets.token_urlsafe(32)
    if request.method == "POST":
        response = await _enrol(request, arrival, address_of(cookie), code)
    else:
        response = render(request, "chat/invitation.html", language=language, code=code, **arrival._asdict())
    # A newcomer gets it before the POST, and so is signed in even if a weak connection loses the POST's answer.
    if request.method == "POST" or not arrival.signed_in:
        set_cookie(request, response, _cookie_name(request), cookie, _COOKIE_LASTS)
    return response


async def _enrol(request: web.Request, arrival: _Arrival, chat: str, code: str) -> web.Response:
    app = request.app[APP]
    start = Incoming(chat, chat, "text", f"/start {code}")
    if await app.receive(f"{chat}/{secrets.token_hex(8)}", start) is Receipt.TOO_FAST:
        raise web.HTTPTooManyRequests(headers={"Retry-After": "60"})
    if arrival.signed_in and not arrival.keeps_cookie:
        await write(request, lambda work: sign_out_chat(work, _chat_of(request)))
    if await app.wait_for_messages(chat, arrival.newest_said, _ENROLMENT_SECONDS):
        return redirect(CHAT)
    text = later("Your invitation was received and is being processed. Reload this page in a moment.")
    return notice(request, later("Almost there"), text, status=202)


routes = [
    web.get(CHAT, chat_page),
    web.post(f"{CHAT}/sair", sign_out),
    *_chat.calls(CHAT),
    web.get("/convite/{code}", invitation_page),
    web.post("/convite/{code}", invitation_page),
]
