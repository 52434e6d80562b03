"""The made-up patient's phone. It takes the place of the SMS provider, so no message leaves the process."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime

from aiohttp import web
from pydantic import ValidationError

from bot.app import APP
from bot.capabilities import SMS
from bot.channels.contract import Batch, Channel, ChannelError, FromPhone, Letter, Sent, Trouble
from bot.channels.layout import numbered
from bot.channels.web import Posted
from bot.demo.patient import NAME, PHONE
from bot.messages import LONGEST_TEXT, Incoming
from bot.web.guards import POLICY
from bot.web.pages import render
from engine.messaging.contacts import Route

PATH = "/demo/paciente"
_ROUTE = Route(PHONE.removeprefix("+"))


def framed(page: web.Response) -> web.Response:
    """Lets the demo's pages show it inside a phone."""
    page.headers["Content-Security-Policy"] = POLICY.replace("frame-ancestors 'none'", "frame-ancestors 'self'")
    return page


@dataclass(frozen=True)
class _Bubble:
    text: str
    mine: bool


class PatientsPhone(Channel):
    capabilities = SMS

    def __init__(self) -> None:
        # By message id, in the order in which they came.
        self._bubbles: dict[str, _Bubble] = {}

    async def send(self, letter: Letter) -> Sent:
        if letter.route.phone != _ROUTE.phone:
            raise ChannelError(Trouble.UNREACHABLE, "The demo has only one patient's phone.")
        message_id = f"demo-{letter.row_id}"
        self._bubbles[message_id] = _Bubble(numbered(letter), mine=False)
        return Sent(message_id)

    def routes(self) -> list[web.RouteDef]:
        messages = f"{PATH}/messages"
        return [web.get(PATH, self._page), web.get(messages, self._messages), web.post(messages, self._answer)]

    async def _page(self, request: web.Request) -> web.Response:
        home = request.app[APP].deployment.settings.base_url
        return framed(render(request, "demo/patient.html", name=NAME, calls=PATH, home=home, longest=LONGEST_TEXT))

    async def _messages(self, request: web.Request) -> web.Response:
        return web.json_response([asdict(bubble) for bubble in self._bubbles.values()])

    async def _answer(self, request: web.Request) -> web.Response:
        """From here on it takes the path of a text that the provider's webhook brought."""
        try:
            posted = Posted.model_validate_json(await request.read())
        except ValidationError:
            raise web.HTTPBadRequest from None
        message = FromPhone(SMS.prefix + posted.id, _ROUTE, datetime.now(UTC), Incoming("", "", "text", posted.text))
        self._bubbles.setdefault(message.event_id, _Bubble(posted.text, mine=True))
        await request.app[APP].arrivals.accept(SMS, Batch(messages=[message]))
        return web.Response(status=204)
