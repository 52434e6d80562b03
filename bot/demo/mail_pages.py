"""A reader for the .eml files that the demo writes in place of sending email."""

import asyncio
from email import message_from_bytes, policy
from email.message import EmailMessage
from pathlib import Path
from typing import NamedTuple

from aiohttp import web

from bot.app import APP
from bot.channels.email import MAIL_FOLDER
from bot.web.pages import download, render

PATH = "/demo/emails"
_MOST_LISTED = 20
# An email is styled inline. It can run nothing and load nothing.
_EMAIL_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'; "
    "sandbox allow-same-origin allow-popups allow-popups-to-escape-sandbox"
)

routes = web.RouteTableDef()


class _Email(NamedTuple):
    key: str
    raw: bytes
    message: EmailMessage

    @property
    def attachments(self) -> list[EmailMessage]:
        return list(self.message.iter_attachments())


def _load(folder: Path, key: str | None) -> list[_Email]:
    """The newest first. A key is only compared with the names there, and never made into a path."""
    paths = sorted(folder.glob("*.eml"), key=lambda path: -path.stat().st_mtime)
    files = {
        path.stem: path.read_bytes() for path in [path for path in paths if key in (None, path.stem)][:_MOST_LISTED]
    }
    return [_Email(stem, raw, message_from_bytes(raw, policy=policy.default)) for stem, raw in files.items()]


async def _emails(request: web.Request, key: str | None = None) -> list[_Email]:
    return await asyncio.to_thread(_load, request.app[APP].deployment.settings.data_dir / MAIL_FOLDER, key)


async def _named(request: web.Request) -> _Email:
    for email in await _emails(request, request.match_info["key"]):
        return email
    raise web.HTTPNotFound


@routes.get(PATH)
async def mailbox(request: web.Request) -> web.Response:
    emails = await _emails(request)
    shown = next((email for email in emails if email.key == request.query.get("ler")), emails[0] if emails else None)
    return render(request, "demo/emails.html", emails=emails, shown=shown, path=PATH)


@routes.get(PATH + "/{key}/corpo")
async def body(request: web.Request) -> web.Response:
    part = (await _named(request)).message.get_body(("html",))
    if part is None:
        raise web.HTTPNotFound
    # Its links would otherwise open inside the frame, which our pages refuse.
    html = part.get_content().replace("<head>", '<head><base target="_blank">', 1)
    return web.Response(text=html, content_type="text/html", headers={"Content-Security-Policy": _EMAIL_POLICY})


@routes.get(PATH + "/{key}/original")
async def original(request: web.Request) -> web.Response:
    email = await _named(request)
    return download(f"{email.key}.eml", email.raw, "message/rfc822")


@routes.get(PATH + "/{key}/anexos/{name}")
async def attachment(request: web.Request) -> web.Response:
    for part in (await _named(request)).attachments:
        if part.get_filename() == request.match_info["name"]:
            return download(request.match_info["name"], part.get_content(), part.get_content_type())
    raise web.HTTPNotFound
