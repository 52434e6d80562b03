"""Messages that crashed their handler."""

from aiohttp import web

from bot.web.console.desk import HOME, NUMBER, Desk, action, done, page
from engine.services.operations import set_aside
from engine.services.people import rights

routes = web.RouteTableDef()

_PATH = f"{HOME}/mensagens"


def message_list(desk: Desk) -> web.Response:
    return desk.show("set_aside", messages=set_aside.messages_set_aside(desk.work, desk.staff, desk.page))


routes.get(_PATH)(page(rights.administers)(message_list))


@routes.post(f"{_PATH}/{{id:{NUMBER}}}/arquivar")
@action(rights.administers, message_list)
def dismiss(desk: Desk) -> web.Response:
    set_aside.dismiss(desk.work, desk.staff, desk.id)
    return done(_PATH, "arquivado")
