"""The state of each message that the service owed, and the month's paid ones."""

from aiohttp import web

from bot.capabilities import capabilities_of
from bot.costs import spent_in
from bot.delivery.reasons import reason_text
from bot.i18n import later
from bot.web.console.desk import HOME, Desk, page
from engine.messaging.outbox import State
from engine.services.operations.deliveries import deliveries
from engine.services.people import rights

routes = web.RouteTableDef()

_PATH = f"{HOME}/envios"
_VIEWS = {
    "problemas": ("troubled", later("Not delivered")),
    "aguardando": ("owed", later("Waiting to go")),
    "todos": ("all", later("All messages")),
}
_STATES = {
    State.OWED: (later("Waiting to go"), "warn"),
    State.SENT: (later("Message sent"), "plain"),
    State.DELIVERED: (later("Message delivered"), "good"),
    State.READ: (later("Message read"), "good"),
    State.FAILED: (later("Message failed"), "bad"),
    State.SKIPPED: (later("Message not needed"), "plain"),
    State.DROPPED: (later("Kept back by the ceiling"), "warn"),
}


@routes.get(_PATH)
@page(rights.administers)
def delivery_list(desk: Desk) -> web.Response:
    asked = desk.request.query.get("ver", "")
    shown = asked if asked in _VIEWS else "problemas"
    return desk.show(
        "deliveries",
        messages=deliveries(desk.work, desk.staff, _VIEWS[shown][0], desk.page),
        tabs=[(f"{_PATH}?ver={name}", desk.tr(title)) for name, (_, title) in _VIEWS.items()],
        current=f"{_PATH}?ver={shown}",
        states=_STATES,
        channel_of=capabilities_of,
        reason_text=reason_text,
        spent=spent_in(desk.work, desk.work.today),
    )
