"""What every request passes before its route: limits on size, rate and guessing, and the check on its origin."""

import ipaddress
import math
from collections.abc import Callable, Collection, Hashable
from typing import TypeVar
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from bot.app import APP
from bot.limits import RateLimit

LARGEST_REQUEST = 256 * 1024
# A whole health department may share one address.
REQUESTS_AT_ONCE, REQUESTS_A_MINUTE = 1000, 3000
MISSES_AT_ONCE, MISSES_A_MINUTE = 30, 6

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "frame-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    # Addresses hold tokens. "no-referrer" would also blank the Origin of our own forms.
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "geolocation=(self), camera=(), microphone=()",
    "X-Robots-Tag": "noindex",
    "Cache-Control": "no-store",
}

Route = TypeVar("Route", bound=Handler)
_upload_limits: dict[object, int] = {}
_token_routes: set[object] = set()


def accepts_upload(largest_bytes: int) -> Callable[[Route], Route]:
    """Raises one route's size limit. The route should check who is asking before it reads the body."""

    def mark(route: Route) -> Route:
        _upload_limits[route] = largest_bytes
        return route

    return mark


def holds_token(route: Route) -> Route:
    """Marks a route whose address is a secret. Each 404 or 410 that it answers counts as a guess."""
    _token_routes.add(route)
    return route


def client_address(request: web.Request) -> str:
    """Whom limits count against. An IPv6 subscriber has a whole /64 to pick from."""
    address = request.remote or ""
    if request.app[APP].deployment.settings.behind_proxy:
        # Only the last entry is our proxy's word. The client wrote the rest.
        address = ",".join(request.headers.getall("X-Forwarded-For", [address])).rpartition(",")[2].strip()
    try:
        parsed = ipaddress.ip_address(address)
    except ValueError:
        return request.remote or ""
    if isinstance(parsed, ipaddress.IPv6Address):
        return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))
    return str(parsed)


class Guards:
    def __init__(self, unlimited: Collection[object]) -> None:
        self._unlimited = unlimited
        self._requests = RateLimit(burst=REQUESTS_AT_ONCE, per_minute=REQUESTS_A_MINUTE)
        self._misses = RateLimit(burst=MISSES_AT_ONCE, per_minute=MISSES_A_MINUTE)

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        route, address = request.match_info.handler, client_address(request)
        if route not in self._unlimited:
            count_against(self._requests, address)
        if request.method not in ("GET", "HEAD") and not _from_our_own_page(request):
            raise web.HTTPForbidden
        request = _within_size(request, _upload_limits.get(route, LARGEST_REQUEST))
        if route not in _token_routes:
            return await handler(request)
        # It is counted first, so that guesses sent together are counted too.
        count_against(self._misses, address)
        status = 500
        try:
            response = await handler(request)
            status = response.status
            return response
        except web.HTTPException as answer:
            status = answer.status
            raise
        finally:
            if status not in (404, 410):
                self._misses.refund(address)


def count_against(limit: RateLimit, who: Hashable) -> None:
    if not limit.allow(who):
        raise web.HTTPTooManyRequests(headers={"Retry-After": str(math.ceil(limit.wait(who)) or 1)})


def _from_our_own_page(request: web.Request) -> bool:
    """The defence against forged forms (CSRF), by headers that no page can set. Forms need no token."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site == "same-origin"
    if origin := request.headers.get("Origin"):
        public = urlsplit(request.app[APP].deployment.settings.base_url)
        return origin in (f"{public.scheme}://{public.netloc}", f"{request.scheme}://{request.host}")
    # Not a browser: Telegram, or a mail server's one-click unsubscribe. It gets nothing by a cookie.
    return "Cookie" not in request.headers


def _within_size(request: web.Request, largest: int) -> web.Request:
    if (request.content_length or 0) > largest:
        raise web.HTTPRequestEntityTooLarge(largest, request.content_length or 0)
    if largest == LARGEST_REQUEST:
        return request
    # An upload may be streamed, which aiohttp does not count, so its size must be the one that was just checked.
    if request.body_exists and (request.content_length is None or "Content-Encoding" in request.headers):
        raise web.HTTPLengthRequired
    return request.clone(client_max_size=largest)


async def add_security_headers(request: web.Request, response: web.StreamResponse) -> None:
    """A route may set any of them itself."""
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    response.headers["Server"] = "Encaminha"
    if request.app[APP].deployment.settings.base_url.startswith("https:"):
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
