"""Coming in by a single-use link, leaving, and one's own account."""

from aiohttp import web

from bot.i18n import LANGUAGES
from bot.links import CONSOLE_ENTRY, invitation_links
from bot.web import pages
from bot.web.console import fields
from bot.web.console.desk import COOKIE, HOME, Desk, action, anybody, page
from bot.web.guards import holds_token
from engine.services.people import sessions, team
from engine.services.people.invitations import invite_own_device
from engine.services.people.staff import set_language

routes = web.RouteTableDef()


@routes.get(CONSOLE_ENTRY + "/{token}")
@holds_token
async def door(request: web.Request) -> web.Response:
    """It spends nothing, since chat apps open links to preview them."""
    staff = await pages.read(request, lambda work: sessions.link_holder(work, request.match_info["token"]))
    if staff is None:
        return _dead_link(request)
    return pages.render(request, "console/door.html", language=staff.language)


@routes.post(CONSOLE_ENTRY + "/{token}")
@holds_token
async def enter(request: web.Request) -> web.Response:
    link = request.match_info["token"]
    # Read first, so that a guess never takes the write lock.
    wanted = await pages.read(request, lambda work: sessions.page_behind(work, link))
    token = await pages.write(request, lambda work: sessions.sign_in(work, link)) if wanted is not None else None
    if not token:
        return _dead_link(request)
    response = pages.redirect(f"{HOME}{wanted}")
    pages.set_cookie(request, response, COOKIE, token, sessions.LONGEST, path=HOME)
    return response


def _dead_link(request: web.Request) -> web.Response:
    return pages.render(request, "console/signed_out.html", status=410, reason="link")


def account(desk: Desk) -> web.Response:
    return desk.show("account", chats=team.chats_of(desk.work, desk.staff))


routes.get(f"{HOME}/conta")(page(anybody)(account))


@routes.post(f"{HOME}/conta/idioma")
@action(anybody, account)
def choose_language(desk: Desk) -> web.Response:
    set_language(desk.work, desk.staff, fields.one_of(desk, "idioma", {code: code for code in LANGUAGES}))
    return pages.redirect(f"{HOME}/conta")


@routes.post(f"{HOME}/conta/chat")
@action(anybody, account)
def connect_chat(desk: Desk) -> web.Response:
    invited = invite_own_device(desk.work, desk.staff, secret=desk.form_secret)
    return desk.show("invited", invited=invitation_links(desk.work, invited), name="")


@routes.post(f"{HOME}/sair")
@action(anybody, account)
def leave(desk: Desk) -> web.Response:
    sessions.sign_out(desk.work, desk.request.cookies[COOKIE])
    response = pages.render(desk.request, "console/signed_out.html", language=desk.staff.language, reason="left")
    response.del_cookie(COOKIE, path=HOME)
    return response
