"""Saying what a waiting list's own headers mean, after an import showed them."""

from aiohttp import web

from bot.i18n import later
from bot.web.console import fields, job
from bot.web.console.desk import Desk, Refusal, action, page
from engine.services.imports import uploads
from engine.services.imports.waiting.columns import IGNORED, missing_columns
from engine.services.people import jobs, rights

routes = web.RouteTableDef()

_MEANINGS = {
    IGNORED: later("Don't read it"),
    "origin": later("Patient's municipality"),
    "procedure": later("Procedure"),
    "requested_on": later("Date of the request"),
    "priority": later("Priority"),
    "protocol": later("Protocol"),
    "name": later("Patient's name"),
    "social_name": later("Social name"),
    "label": later("Initials"),
    "birth": later("Birth date"),
    "cns": "CNS",
    "cpf": "CPF",
    "phone": later("Phone"),
    "other_phone": later("Another phone"),
    "consent": later("Accepts messages"),
    "street_kind": later("Kind of street"),
    "address": later("Address"),
    "street_number": later("House number"),
    "district": later("Neighbourhood"),
    "cid": "CID-10",
    "requester": later("Professional who asked"),
    "requester_cnes": later("CNES of the facility that asked"),
    "requesting_town": later("Municipality that asked"),
    "uf": "UF",
    "procedure_name": later("The procedure's description, beside its code"),
    "cbo": "CBO",
    "max_km": later("Longest distance (km)"),
    "status": later("Situation"),
    "booked_on": later("Day already booked"),
    "booked_at": later("Hour already booked"),
}


def _headers(desk: Desk) -> dict[str, str]:
    found = jobs.find_job(desk.work, desk.staff, desk.id)
    if found is None:
        raise web.HTTPNotFound
    return {header: meaning or IGNORED for header, meaning in found.result.get("headers", {}).items()}


def form(desk: Desk) -> web.Response:
    return desk.show("list_columns", headers=_headers(desk), meanings=_MEANINGS)


routes.get(f"{job.PATH}/colunas")(page(rights.administers)(form))


@routes.post(f"{job.PATH}/colunas")
@action(rights.administers, form)
def save(desk: Desk) -> web.Response:
    headers, chosen = _headers(desk), dict[str, str]()
    for at, header in enumerate(headers):
        meaning = fields.one_of(desk, f"coluna{at}", {name: name for name in _MEANINGS})
        if meaning != IGNORED and meaning in chosen.values():
            raise Refusal(desk.tr("Another column already has this meaning."), f"coluna{at}")
        chosen[header] = meaning
    for _, what in missing_columns(chosen.values()):
        raise Refusal(desk.tr("Choose the column that gives {what}.", what=desk.tr.say(what)))
    changed = {header: meaning for header, meaning in chosen.items() if meaning != headers[header]}
    uploads.check_again(desk.work, desk.staff, desk.id, changed)
    return job.follow(desk.id)
