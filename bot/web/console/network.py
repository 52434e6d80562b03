"""Destinations, their offers, and the municipalities that refer."""

from aiohttp import web

from bot.web.console.desk import HOME, Desk, page
from engine.network.options import Destination
from engine.services.network import directory as network
from engine.services.people import rights

routes = web.RouteTableDef()


def _show(desk: Desk, template: str, **values: object) -> web.Response:
    return desk.show(template, manages=rights.manages(desk.staff), **values)


@routes.get(f"{HOME}/rede")
@page(rights.sees_network)
def destinations(desk: Desk) -> web.Response:
    unstaffed = "sem_equipe" in desk.request.query
    lines = network.destinations(desk.work, desk.staff, desk.search, desk.page, unstaffed=unstaffed)
    return _show(desk, "destinations", lines=lines, coverage=network.coverage(desk.work, desk.staff))


@routes.get(f"{HOME}/rede/ofertas")
@page(rights.sees_network)
def offers(desk: Desk) -> web.Response:
    return _show(desk, "offers", lines=network.offers(desk.work, desk.staff, desk.search, desk.page), place=None)


@routes.get(f"{HOME}/rede/municipios")
@page(rights.manages)
def towns(desk: Desk) -> web.Response:
    unstaffed = "sem_equipe" in desk.request.query
    lines = network.towns(desk.work, desk.staff, desk.search, desk.page, unstaffed=unstaffed)
    return _show(desk, "towns", lines=lines, coverage=network.coverage(desk.work, desk.staff))


@routes.get(HOME + "/rede/{ibge:[0-9]{7}}-{cnes:[0-9A-Za-z]{0,12}}")
@page(rights.sees_network)
def destination(desk: Desk) -> web.Response:
    where = Destination(int(desk.request.match_info["ibge"]), desk.request.match_info["cnes"])
    if (place := network.one_destination(desk.work, desk.staff, where)) is None:
        raise web.HTTPNotFound
    lines = network.offers(desk.work, desk.staff, desk.search, desk.page, at=where)
    return _show(desk, "offers", lines=lines, place=place)
