"""Reading the network: destinations, offers, the catalogue, municipalities, and what is still missing."""

from aiohttp import web

from bot.web.console.desk import HOME, Desk, page
from engine.network.network import Facility
from engine.network.options import Destination
from engine.runtime.paging import page_of
from engine.services.administration import directory as network
from engine.services.administration.catalogue import search_catalogue
from engine.services.administration.directory import DestinationLine
from engine.services.administration.facilities import edits_of
from engine.services.administration.first_steps import steps_done
from engine.services.administration.offers import removed_offers, undeclared_production
from engine.services.network.check import check_network
from engine.services.people import rights

routes = web.RouteTableDef()

DESTINATION = HOME + "/rede/{ibge:[0-9]{7}}-{cnes:[0-9A-Za-z]{0,12}}"


def show(desk: Desk, template: str, **values: object) -> web.Response:
    return desk.show(template, manages=rights.manages(desk.staff), admin=rights.administers(desk.staff), **values)


@routes.get(f"{HOME}/rede")
@page(rights.sees_network)
def destinations(desk: Desk) -> web.Response:
    unstaffed = "sem_equipe" in desk.request.query
    lines = network.destinations(desk.work, desk.staff, desk.search, desk.page, unstaffed=unstaffed)
    return show(desk, "destinations", lines=lines, coverage=network.coverage(desk.work, desk.staff))


@routes.get(f"{HOME}/rede/ofertas")
@page(rights.sees_network)
def offers(desk: Desk) -> web.Response:
    return show(desk, "offers", lines=network.offers(desk.work, desk.staff, desk.search, desk.page), place=None)


@routes.get(f"{HOME}/rede/municipios")
@page(rights.manages)
def towns(desk: Desk) -> web.Response:
    unstaffed = "sem_equipe" in desk.request.query
    lines = network.towns(desk.work, desk.staff, desk.search, desk.page, unstaffed=unstaffed)
    return show(desk, "towns", lines=lines, coverage=network.coverage(desk.work, desk.staff))


@routes.get(f"{HOME}/rede/procedimentos")
@page(rights.sees_network)
def catalogue(desk: Desk) -> web.Response:
    return show(desk, "catalogue", lines=search_catalogue(desk.work, desk.staff, desk.search, desk.page), place=None)


@routes.get(f"{HOME}/rede/verificacao")
@page(rights.administers)
def findings(desk: Desk) -> web.Response:
    every = check_network(desk.work)
    chosen = next((finding for finding in every if finding.key == desk.request.query.get("ver")), None)
    return show(desk, "findings", findings=every, chosen=chosen, lines=chosen and page_of(chosen.items, desk.page))


@routes.get(f"{HOME}/comecar")
@page(rights.administers)
def first_steps(desk: Desk) -> web.Response:
    return desk.show("first_steps", steps=steps_done(desk.work, desk.staff))


def line_in_address(desk: Desk) -> DestinationLine:
    where = Destination(int(desk.request.match_info["ibge"]), desk.request.match_info["cnes"])
    if (place := network.one_destination(desk.work, desk.staff, where)) is None:
        raise web.HTTPNotFound
    return place


def path_of(place: Destination) -> str:
    return f"{HOME}/rede/{place.ibge}-{place.cnes}"


def destination(desk: Desk) -> web.Response:
    work, staff, place = desk.work, desk.staff, line_in_address(desk)
    where = place.destination
    return show(
        desk,
        "destination",
        place=place,
        facility=work.network.facilities.get(where, Facility("")),
        edits=edits_of(work, where),
        lines=network.offers(work, staff, desk.search, desk.page, at=where),
        removed=removed_offers(work, staff, where),
        undeclared=len(undeclared_production(work, where)) if rights.administers(staff) else 0,
    )


routes.get(DESTINATION)(page(rights.sees_network)(destination))
