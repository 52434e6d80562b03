"""Static files, compressed, at addresses that change with their content so that browsers keep them."""

import gzip
import hashlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from aiohttp import web

routes = web.RouteTableDef()

_FOLDER = Path(__file__).parent / "static"
_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class _Asset(NamedTuple):
    content_type: str
    plain: bytes
    compressed: bytes
    version: str


@cache
def _assets() -> dict[str, _Asset]:
    files = {path: path.read_bytes() for path in _FOLDER.rglob("*") if path.suffix in _TYPES}
    return {
        path.relative_to(_FOLDER).as_posix(): _Asset(
            _TYPES[path.suffix], body, gzip.compress(body), hashlib.sha256(body).hexdigest()[:10]
        )
        for path, body in files.items()
    }


def static_url(name: str) -> str:
    return f"/static/{name}?v={_assets()[name].version}"


@routes.get("/static/{name:.+}")
async def static_file(request: web.Request) -> web.Response:
    asset = _assets().get(request.match_info["name"])
    if asset is None:
        raise web.HTTPNotFound
    current = request.query.get("v") == asset.version
    headers = {"Cache-Control": "max-age=31536000, immutable" if current else "no-cache", "Vary": "Accept-Encoding"}
    headers["ETag"] = f'W/"{asset.version}"'
    if request.headers.get("If-None-Match") == headers["ETag"]:
        return web.Response(status=304, headers=headers)
    body = asset.plain
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        body, headers["Content-Encoding"] = asset.compressed, "gzip"
    return web.Response(body=body, content_type=asset.content_type, charset="utf-8", headers=headers)
