"""The running service with its web site, on a loopback port."""

from contextlib import asynccontextmanager

from aiohttp import CookieJar
from aiohttp.test_utils import TestClient, TestServer

from bot.app import App
from bot.web.server import build_web_app


@asynccontextmanager
async def serving(deployment, build=build_web_app, **app_options):
    """Gives a client that keeps cookies and posts as our own pages do. `settings.base_url` is the real address."""
    app = App(deployment, **app_options)
    server = TestServer(build(app))
    await server.start_server(access_log=None)
    deployment.settings.port = server.port
    headers = {"Origin": f"http://127.0.0.1:{server.port}"}
    # The app stops first, which ends the long polls that the server would wait for.
    async with TestClient(server, cookie_jar=CookieJar(unsafe=True), headers=headers) as client, app:
        yield client
