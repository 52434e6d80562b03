"""Turns whatever a route raises into a page that says what to do."""

import logging

from aiohttp import web
from aiohttp.typedefs import Handler

from bot.app import APP
from bot.i18n import later
from bot.logs import fields
from bot.web.console import desk
from bot.web.pages import notice
from engine.referrals.faults import NotAllowed
from engine.runtime.storage_faults import storage_fault

log = logging.getLogger(__name__)

_NOT_FOUND = later("Page not found"), later("The address is wrong, or the link has expired. Ask for a new one.")
_PAGES = {
    400: (later("That request could not be read"), later("Go back, reload the page and try again.")),
    401: (later("Entry is by invitation"), later("This browser is not signed in. Ask for a new invitation.")),
    403: (later("Not allowed"), later("Your access does not cover this, or the form came from another site.")),
    404: _NOT_FOUND,
    410: _NOT_FOUND,
    413: (later("Too large"), later("What you sent is over the size limit, and nothing was saved.")),
    429: (later("Too many attempts"), later("Wait a minute and try again.")),
    500: (later("Something went wrong"), later("The fault is ours, and it was recorded. Please try again.")),
    503: (later("Unavailable for a moment"), later("Nothing was changed. Try again in a minute.")),
}


@web.middleware
async def friendly_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    headers = {}
    try:
        return await handler(request)
    except web.HTTPError as error:
        status = error.status
        headers = {name: error.headers[name] for name in ("Retry-After", "Allow") if name in error.headers}
    except (web.HTTPException, ConnectionError):
        raise
    except NotAllowed:
        status = 403
    except web.RequestPayloadError:
        status = 400
    except Exception as error:
        # The route's pattern is logged, never the address, which may hold a token.
        resource = request.match_info.route.resource
        where = fields(route=resource.canonical if resource else "")
        request.app[APP].metrics.failures.labels("web").inc()
        if reason := storage_fault(error):
            status, headers = 503, {"Retry-After": "5"}
            log.warning("A page could not use the database: %s.", reason, extra=where)
        else:
            status = 500
            log.exception("A page crashed.", extra=where)
    if (
        status == 404
        and request.path.startswith(f"{desk.HOME}/")
        and (with_menu := await desk.not_found(request)) is not None
    ):
        return with_menu
    response = notice(request, *_PAGES.get(status, _PAGES[status // 100 * 100]), status=status)
    response.headers.update(headers)
    return response
