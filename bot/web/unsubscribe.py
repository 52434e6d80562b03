"""The link at the foot of a report. Opening it changes nothing, since mail scanners open every link."""

from aiohttp import web

from bot.i18n import translator
from bot.phrases import scope_name
from bot.reports.letter import UNSUBSCRIBE_PATH
from bot.web.guards import holds_token
from bot.web.pages import read, render, write
from engine.network.scope import Scope
from engine.runtime.deployment import Work
from engine.services.people.subscriptions import unsubscribe
from engine.services.reports.leaving import subscription_of

routes = web.RouteTableDef()


@routes.get(UNSUBSCRIBE_PATH + "/{token}")
@holds_token
async def ask(request: web.Request) -> web.Response:
    return await read(request, lambda work: _page(request, work, leave=False))


@routes.post(UNSUBSCRIBE_PATH + "/{token}")
@holds_token
async def leave(request: web.Request) -> web.Response:
    """For the page's button, and for a mail program's one click (RFC 8058)."""
    return await write(request, lambda work: _page(request, work, leave=True))


def _page(request: web.Request, work: Work, *, leave: bool) -> web.Response:
    subscription = subscription_of(work, request.match_info["token"])
    if subscription is None:
        raise web.HTTPNotFound
    if leave:
        unsubscribe(work, subscription.id)
    return render(
        request,
        "unsubscribe.html",
        language=subscription.language,
        address=subscription.email,
        place=scope_name(translator(subscription.language), work.network, Scope.parse(subscription.scope)),
        ended=subscription.ended_at is not None,
    )
