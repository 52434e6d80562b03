"""Choosing the order in which destinations are asked."""

from aiohttp import web

from bot.web.console import fields
from bot.web.console.desk import HOME, Desk, Refusal, action, page
from bot.web.pages import redirect
from engine.network.options import Order
from engine.services.network.order import choose_order, order_in_force
from engine.services.network.preferences import has_agreed_references
from engine.services.people import rights
from engine.services.plans.browsing import chooses_order

routes = web.RouteTableDef()

_PATH = f"{HOME}/planos/ordem"


def order_page(desk: Desk) -> web.Response:
    return desk.show("plan_order", rule=order_in_force(desk.work), may_choose=chooses_order(desk.staff))


routes.get(_PATH)(page(rights.manages)(order_page))


@routes.post(_PATH)
@action(chooses_order, order_page)
def choose(desk: Desk) -> web.Response:
    order = fields.member(desk, "ordem", Order)
    if order_in_force(desk.work).by_setting:
        raise Refusal(desk.tr("The server's settings fix the order, so it can't be changed here."))
    if order is Order.AGREED and not has_agreed_references(desk.work):
        raise Refusal(desk.tr("No agreed references have been imported. An admin must import them first."), "ordem")
    choose_order(desk.work, order, desk.staff.name)
    return redirect(_PATH)
