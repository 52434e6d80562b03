"""What routes share: templates, transactions off the event loop, forms and cookies."""

import asyncio
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import TypeVar

from aiohttp import web
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from bot.app import APP
from bot.i18n import translator
from bot.web.assets import static_url
from engine.runtime.deployment import Work

T = TypeVar("T")

templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
templates.globals["static"] = static_url


def render(
    request: web.Request, template: str, /, *, language: str | None = None, status: int = 200, **values: object
) -> web.Response:
    """In the deployment's language, unless given the reader's. Templates get `tr`, `plural` and `static`."""
    tr = translator(language or request.app[APP].deployment.settings.language)
    page = templates.get_template(template).render(tr=tr, plural=tr.plural, **values)
    response = web.Response(text=page, status=status, content_type="text/html")
    response.enable_compression()
    return response


def notice(
    request: web.Request, title: str, text: str, *, language: str | None = None, status: int = 200
) -> web.Response:
    """A page that says one thing. Both texts are marked with `later`, and translated here."""
    tr = translator(language or request.app[APP].deployment.settings.language)
    return render(request, "notice.html", language=language, status=status, title=tr(title), text=tr(text))


async def read(request: web.Request, job: Callable[[Work], T]) -> T:
    def run() -> T:
        with request.app[APP].deployment.read() as work:
            return job(work)

    return await asyncio.to_thread(run)


async def write(request: web.Request, job: Callable[[Work], T]) -> T:
    """One transaction, undone if the job raises. People are told of whatever it does to a case."""
    app = request.app[APP]

    def run() -> T:
        with app.deployment.write() as work:
            return job(work)

    result = await asyncio.to_thread(run)
    app.deliver()
    return result


async def form_fields(request: web.Request) -> dict[str, str]:
    """A posted form's text fields, as any database can store them."""
    try:
        posted = await request.post()
    except (ValueError, LookupError, AssertionError, web.RequestPayloadError):
        raise web.HTTPBadRequest from None
    return {
        name: value.replace("\0", "").encode(errors="replace").decode()
        for name, value in posted.items()
        if isinstance(value, str)
    }


def download(name: str, content: bytes, content_type: str = "application/pdf") -> web.Response:
    """The name is one of ours, never a user's text."""
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return web.Response(body=content, content_type=content_type, headers=headers)


def redirect(location: str) -> web.Response:
    """Returned rather than raised, so that it can carry a cookie."""
    return web.Response(status=303, headers={"Location": location})


def set_cookie(
    request: web.Request, response: web.StreamResponse, name: str, value: str, lasts: timedelta, path: str = "/"
) -> None:
    """Lax, since people arrive by links in other apps. It is removed by `response.del_cookie(name, path=path)`."""
    secure = request.app[APP].deployment.settings.base_url.startswith("https:")
    seconds = int(lasts.total_seconds())
    response.set_cookie(name, value, max_age=seconds, path=path, secure=secure, httponly=True, samesite="Lax")
