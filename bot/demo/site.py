"""The demo's own routes, which let anybody act as the example staff. Only `encaminha demo` mounts them."""

from datetime import UTC, datetime
from urllib.parse import urlsplit

from aiohttp import web

from bot.app import APP, App
from bot.demo import mail_pages
from bot.demo.cast import HOME, Cast
from bot.demo.line_pages import SecondAct
from bot.demo.patient import respond_and_identify
from bot.demo.patients_phone import PatientsPhone, framed
from bot.demo.progress import EXAMPLE_REQUEST, progress
from bot.dialog.conversation import respond
from bot.jobs import mail
from bot.jobs.month import run_month
from bot.jobs.transactions import Transactions
from bot.links import console_link
from bot.messages import Incoming
from bot.web.chat import ChatRoutes
from bot.web.chat_entry import COOKIE_NAME
from bot.web.pages import read, redirect, render, write
from bot.web.server import build_web_app
from engine.referrals.faults import NotAllowed
from engine.runtime.deployment import Deployment, Work
from engine.services.people.staff import staff_by_id

_PHONE = "/demo/celular"
_REQUESTER = "solicitante"


def build_demo_site(deployment: Deployment, cast: Cast, since: datetime) -> web.Application:
    """`since` is when the simulation ended, and the newcomer's own cases begin."""
    phone = PatientsPhone()
    app = App(deployment, respond_and_identify(cast, since), sms=phone)
    site = build_web_app(app, home="/demo")
    site[COOKIE_NAME] = "encaminha_demo_chat"
    site.add_routes(_Stage(cast, since).routes())
    site.add_routes(SecondAct(cast, f"{_PHONE}/{_REQUESTER}").routes())
    site.add_routes(phone.routes())
    site.add_routes(mail_pages.routes)
    return site


def greet(deployment: Deployment, cast: Cast) -> None:
    """So that the requester's phone starts as it would for a clerk who has just accepted an invitation."""
    chat = cast.requesters[HOME].chat
    with deployment.write() as work:
        respond(work, Incoming(chat, chat, "text", "/start"), work.now)


class _Stage:
    def __init__(self, cast: Cast, since: datetime) -> None:
        self._cast = cast
        self._since = since
        self._phones = {_REQUESTER: cast.requesters[HOME]} | {str(ibge): who for ibge, who in cast.providers.items()}
        self._chat = ChatRoutes(self._chat_of)

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/demo", self._page),
            web.get("/demo/progresso", self._progress),
            web.post("/demo/fechar-o-mes", self._close_month),
            web.post("/demo/console", self._enter_console),
            web.get(_PHONE + "/{who}", self._phone),
            *self._chat.calls(_PHONE + "/{who}"),
        ]

    def _chat_of(self, request: web.Request) -> str:
        if member := self._phones.get(request.match_info["who"]):
            return member.chat
        raise web.HTTPNotFound

    def _state(self, work: Work) -> dict[str, object]:
        now = progress(work, self._cast, self._since)
        return {
            "step": now.step,
            "asked": [{"name": work.network.places[ibge].name, "phone": f"{_PHONE}/{ibge}"} for ibge in now.asked],
            "in_view": f"{_PHONE}/{now.in_view}",
        }

    async def _page(self, request: web.Request) -> web.Response:
        state = await read(request, self._state)
        return render(
            request,
            "demo/stage.html",
            requester=f"{_PHONE}/{_REQUESTER}",
            example=EXAMPLE_REQUEST,
            step=state["step"],
            in_view=state["in_view"],
        )

    async def _progress(self, request: web.Request) -> web.Response:
        return web.json_response(await read(request, self._state))

    async def _phone(self, request: web.Request) -> web.Response:
        return framed(await self._chat.page(request, can_sign_out=False))

    async def _close_month(self, request: web.Request) -> web.Response:
        """As `encaminha monthly` does for a month that is still open."""
        deployment, now = request.app[APP].deployment, datetime.now(UTC)
        month = now.astimezone(deployment.settings.zone).date().replace(day=1)
        done = await run_month(deployment, month, now)
        await mail.try_each(Transactions(deployment, datetime.now(UTC)), done.email_ids)
        return redirect(mail_pages.PATH)

    async def _enter_console(self, request: web.Request) -> web.Response:
        def link(work: Work) -> str:
            staff = staff_by_id(work, self._cast.regulator.person_id)
            if staff is None:
                raise NotAllowed
            return urlsplit(console_link(work, staff)).path

        return redirect(await write(request, link))
