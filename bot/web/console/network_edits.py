"""Correcting a facility, adding one, and moving a town to another region."""

import re

from aiohttp import web

from bot.web.console import fields, network
from bot.web.console.desk import HOME, Desk, Refusal, action, done, page
from engine.network.options import Destination
from engine.services.administration import directory, facilities, towns
from engine.services.network.decisions import Detail
from engine.services.people import rights

routes = web.RouteTableDef()

_FACILITIES = f"{HOME}/rede/estabelecimentos"
_TOWN = HOME + "/rede/municipios/{ibge:[0-9]{7}}"
_DETAILS: dict[str, Detail] = {"nome": "name", "telefone": "phone", "endereco": "address"}
_FEWEST_PHONE_DIGITS = 8


def _tidy(text: str) -> str:
    """Not masked as a patient's text is, since a phone's eleven digits may pass for a CPF."""
    return " ".join("".join(filter(str.isprintable, word)) for word in text.split()).strip()


def _detail(desk: Desk, name: str) -> str:
    text = _tidy(desk.text(name))
    if len(text) > facilities.LONGEST_DETAIL:
        raise Refusal(desk.tr("Write at most {n} characters.", n=facilities.LONGEST_DETAIL), name)
    if name == "telefone" and text and sum(map(str.isdecimal, text)) < _FEWEST_PHONE_DIGITS:
        raise Refusal(desk.tr("Write the number with its area code, such as (63) 3218-0000."), name)
    return text


@routes.post(network.DESTINATION)
@action(rights.administers, network.destination)
def correct(desk: Desk) -> web.Response:
    where = network.line_in_address(desk).destination
    # A field left as the page showed it is no correction, even if an import has changed it meanwhile.
    changed = {
        detail: _detail(desk, name)
        for name, detail in _DETAILS.items()
        if name in desk.form and _tidy(desk.text(name)) != _tidy(desk.form.get(f"{name}_antes", "?"))
    }
    facilities.correct(desk.work, desk.staff, where, changed)
    return done(network.path_of(where), "corrigido")


def without_offers(desk: Desk) -> web.Response:
    lines = directory.facilities_without_offers(desk.work, desk.staff, desk.search, desk.page)
    return network.show(desk, "facilities", lines=lines)


routes.get(_FACILITIES)(page(rights.sees_network)(without_offers))


@routes.post(_FACILITIES)
@action(rights.administers, without_offers)
def add_facility(desk: Desk) -> web.Response:
    fields.required(desk, "nome")
    name, ibge, cnes = _detail(desk, "nome"), fields.town(desk, "municipio"), desk.text("cnes")
    if cnes and not (re.fullmatch("[0-9]{1,7}", cnes) and int(cnes)):
        raise Refusal(desk.tr("A CNES number has seven digits."), "cnes")
    where = Destination(ibge, cnes and cnes.zfill(7))
    facilities.add(desk.work, desk.staff, where, name)
    return done(network.path_of(where), "corrigido")


def _town_in_address(desk: Desk) -> int:
    ibge = int(desk.request.match_info["ibge"])
    if ibge not in desk.work.network.places:
        raise web.HTTPNotFound
    return ibge


def town(desk: Desk) -> web.Response:
    ibge = _town_in_address(desk)
    placings = towns.placings(desk.work, desk.staff, ibge)
    return network.show(desk, "town", ibge=ibge, placings=placings, regulators=towns.regulators_of(desk.work, ibge))


routes.get(_TOWN)(page(rights.manages)(town))


@routes.post(_TOWN)
@action(rights.administers, town)
def move_town(desk: Desk) -> web.Response:
    ibge = _town_in_address(desk)
    for placing in towns.placings(desk.work, desk.staff, ibge):
        if desk.text(placing.level):
            region = fields.one_of(desk, placing.level, {region.code: region for region in placing.regions})
            towns.move(desk.work, desk.staff, ibge, placing.level, region.code)
    return done(f"{HOME}/rede/municipios/{ibge}", "corrigido")
