import re
from contextlib import AsyncExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from html import unescape

import pytest
from aiohttp import ClientSession, CookieJar

from bot.app import APP
from bot.jobs import console_jobs
from bot.links import console_link
from tests.support.console import staff_up
from tests.support.lived_in import who
from tests.support.site import serving


@dataclass
class Reply:
    status: int
    path: str
    headers: dict
    body: bytes

    @property
    def html(self):
        return self.body.decode(errors="replace")

    @property
    def text(self):
        """What a reader sees."""
        return " ".join(unescape(re.sub(r"<[^>]*>", " ", self.html)).split())


@dataclass
class Visitor:
    """Somebody's browser, without the drawing. Paths are under /console."""

    session: ClientSession

    async def send(self, method, path, **options):
        async with self.session.request(method, f"/console{path}", **options) as response:
            return Reply(
                response.status, response.url.path.removeprefix("/console"), response.headers, await response.read()
            )

    async def get(self, path="", **query):
        return await self.send("GET", path, params=query)

    async def post(self, path, **form):
        return await self.send("POST", path, data=form)

    async def decide(self, code, action, **form):
        seen = re.search(r'name="visto" value="(\d+)"', (await self.get(f"/casos/{code}")).html)
        return await self.post(f"/casos/{code}", acao=action, visto=seen[1] if seen else "", **form)


@dataclass
class Console:
    deployment: object
    app: object
    exits: AsyncExitStack

    async def stranger(self):
        url = self.deployment.settings.base_url
        session = ClientSession(url, cookie_jar=CookieJar(unsafe=True), headers={"Origin": url})
        return Visitor(await self.exits.enter_async_context(session))

    def link(self, job, now=None):
        with self.deployment.write(now) as work:
            return console_link(work, who(work, job))

    async def enter(self, job):
        visitor = await self.stranger()
        assert (await visitor.post(self.link(job).partition("/console")[2])).status == 200
        return visitor

    async def work_off(self):
        await console_jobs.tick(self.deployment, datetime.now(UTC))


@pytest.fixture
async def site(deployment):
    """The site of an empty deployment."""
    async with serving(deployment) as client, AsyncExitStack() as exits:
        yield Console(deployment, client.app[APP], exits)


@pytest.fixture
def console(site):
    """The site of the small network, with its staff."""
    staff_up(site.deployment)
    return site
