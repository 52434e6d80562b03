"""The web site: its routes, behind its guards."""

from aiohttp import web

from bot.app import APP, App
from bot.web import assets, chat_entry, errors, guards, identity, operations, unsubscribe, verification, webhook
from bot.web.console import add_console
from bot.web.pages import redirect
from bot.web.patients.site import add_patients_pages

# Each has `routes = web.RouteTableDef()`.
PAGES = [
    assets,
    chat_entry,
    identity,
    unsubscribe,
    verification,
]
# Called by programs, which an address's rate limit must never turn away.
MACHINES = [operations, webhook]


def build_web_app(app: App, home: str = chat_entry.CHAT) -> web.Application:
    async def go_home(request: web.Request) -> web.Response:
        return redirect(home)

    unlimited = {route.handler for module in MACHINES for route in module.routes}
    site = web.Application(
        middlewares=[errors.friendly_errors, guards.Guards(unlimited).check], client_max_size=guards.LARGEST_REQUEST
    )
    site[APP] = app
    site.on_response_prepare.append(guards.add_security_headers)
    for module in (*PAGES, *MACHINES):
        site.add_routes(module.routes)
    add_console(site)
    add_patients_pages(site)
    site.router.add_get("/", go_home)
    return site
