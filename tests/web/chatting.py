"""The web chat over plain HTTP, as its page drives it."""

import asyncio
import uuid

from aiohttp import ClientSession, CookieJar

from bot.messages import Outgoing, send
from engine.network.scope import Scope
from engine.referrals.terms import Role
from engine.services.people.audience import chats_of
from engine.services.people.invitations import invite
from engine.services.people.staff import everyone

SOBRADINHO, CACHOEIRA, SANTA_CRUZ = 4320701, 4303004, 4316808
REQUEST = "/encaminhar 0304020010; Sobradinho; verde; JS"


def invitation(deployment, role=Role.REQUESTER, town=SOBRADINHO, name="Secretaria"):
    with deployment.write() as work:
        return invite(work, None, role, name, Scope.of_town(town))


def enrolled(deployment):
    with deployment.read() as work:
        return everyone(work)


def tell(deployment, *messages):
    """Queues texts or messages for the first person enrolled."""
    with deployment.write() as work:
        for chat, _ in chats_of(work, everyone(work)[0].id):
            for message in messages:
                send(work, chat, Outgoing(message) if isinstance(message, str) else message)


class Chatter:
    def __init__(self, deployment):
        self.deployment = deployment
        url = deployment.settings.base_url
        self.http = ClientSession(url, cookie_jar=CookieJar(unsafe=True), headers={"Origin": url})

    async def ask(self, method, path, **options):
        response = await self.http.request(method, path, **options)
        await response.read()
        return response

    async def accept(self, invited):
        await self.ask("GET", f"/convite/{invited.code}")
        return await self.ask("POST", f"/convite/{invited.code}")

    async def join(self, *who, **named):
        assert (await self.accept(invitation(self.deployment, *who, **named))).url.path == "/chat"
        return self

    async def post(self, text="", **fields):
        posted = {"id": uuid.uuid4().hex, "kind": "text", "text": text, **fields}
        return (await self.ask("POST", "/chat/messages", json=posted)).status

    async def read(self, **query):
        response = await self.ask("GET", "/chat/messages", params=query)
        assert response.status == 200
        return await response.json()

    async def hears(self, condition):
        """The newest of the bot's messages that holds a text or meets a condition, once there is one."""
        matches = condition if callable(condition) else lambda message: condition in message["text"]
        async with asyncio.timeout(30):
            while True:
                chat = await self.read()
                for message in reversed(chat["messages"]):
                    if not message["mine"] and matches(message):
                        return message
                await self.read(said=chat["said"], heard=chat["heard"], wait="")

    async def say(self, text="", **fields):
        """Gives the news that follows."""
        chat = await self.read()
        assert await self.post(text, **fields) == 204
        return (await self.read(said=chat["said"], heard=chat["heard"], wait=""))["messages"]
