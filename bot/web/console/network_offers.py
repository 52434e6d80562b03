"""Adding, suspending and removing an offer, its capacity, and whether inferred offers count."""

from urllib.parse import quote

from aiohttp import web

from bot.web.console import fields, network
from bot.web.console.desk import HOME, Desk, action, done, page
from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.faults import NotFound
from engine.services.administration import catalogue, offers
from engine.services.capacity.declaring import MOST_SLOTS
from engine.services.people import rights

routes = web.RouteTableDef()

_OFFER = network.DESTINATION + "/ofertas/{care}"
_SOURCES = f"{HOME}/rede/ofertas/origem"


def _in_address(desk: Desk) -> tuple[Destination, Care]:
    return network.line_in_address(desk).destination, Care.parse(desk.request.match_info["care"].replace("\0", ""))


def _path_of(where: Destination, care: Care) -> str:
    return f"{network.path_of(where)}/ofertas/{quote(str(care), safe='')}"


def offer(desk: Desk) -> web.Response:
    where, care = _in_address(desk)
    try:
        file = offers.offer_file(desk.work, desk.staff, where, care)
    except NotFound:
        raise web.HTTPNotFound from None
    return network.show(desk, "offer", where=where, care=care, file=file)


routes.get(_OFFER)(page(rights.sees_network)(offer))


@routes.post(f"{_OFFER}/capacidade")
@action(rights.sees_network, offer)
def set_capacity(desk: Desk) -> web.Response:
    where, care = _in_address(desk)
    slots = fields.whole_if_given(desk, "vagas", 0, MOST_SLOTS)
    weekly = fields.one_of(desk, "periodo", {"month": False, "week": True})
    offers.set_capacity(desk.work, desk.staff, where, care, slots, weekly=weekly)
    return done(_path_of(where, care), "salvo" if slots is None else "corrigido")


@routes.post(_OFFER)
@action(rights.administers, offer)
def change(desk: Desk) -> web.Response:
    work, staff, (where, care) = desk.work, desk.staff, _in_address(desk)
    wanted = fields.one_of(desk, "acao", {word: word for word in ("suspender", "retomar", "remover")})
    if wanted == "retomar":
        offers.resume(work, staff, where, care)
        return done(_path_of(where, care), "salvo")
    end = offers.remove if wanted == "remover" else offers.suspend
    end(work, staff, where, care, unbook="desmarcar" in desk.form)
    return done(network.path_of(where), "oferta-encerrada")


def choices(desk: Desk) -> web.Response:
    place = network.line_in_address(desk)
    lines = catalogue.search_catalogue(desk.work, desk.staff, desk.search, desk.page)
    offered = catalogue.offered_at(desk.work, place.destination)
    return network.show(desk, "catalogue", lines=lines, place=place, offered=offered)


routes.get(f"{network.DESTINATION}/adicionar")(page(rights.administers)(choices))


@routes.post(f"{network.DESTINATION}/adicionar")
@action(rights.administers, choices)
def add(desk: Desk) -> web.Response:
    where, care = network.line_in_address(desk).destination, Care.parse(fields.required(desk, "procedimento"))
    offers.add(desk.work, desk.staff, where, care)
    return done(_path_of(where, care), "corrigido")


@routes.post(f"{network.DESTINATION}/declarar")
@action(rights.administers, network.destination)
def declare_production(desk: Desk) -> web.Response:
    where = network.line_in_address(desk).destination
    offers.declare_production(desk.work, desk.staff, where)
    return done(network.path_of(where), "corrigido")


def sources(desk: Desk) -> web.Response:
    return network.show(desk, "offer_sources", sources=offers.sources(desk.work, desk.staff))


routes.get(_SOURCES)(page(rights.manages)(sources))


@routes.post(_SOURCES)
@action(rights.administers, sources)
def choose_sources(desk: Desk) -> web.Response:
    declared_only = fields.one_of(desk, "origem", {"declaradas": True, "todas": False})
    offers.choose_sources(desk.work, desk.staff, declared_only=declared_only)
    return done(_SOURCES, "corrigido")
