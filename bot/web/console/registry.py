"""What is owed to the national registry, held back or refused, and the form that completes a case."""

import re
from collections.abc import Callable
from typing import TypeVar

from aiohttp import web

from bot.i18n import later
from bot.web.console.desk import HOME, Desk, Refusal, action, done, page
from bot.web.patients.audited import audited_action, audited_page, case_at, is_clerk
from engine.runtime.job_pauses import pause_of
from engine.services.export.rira import chains, overview, sending
from engine.services.export.rira.chains import ChainState
from engine.services.export.rira.document import Field
from engine.services.patients import counter
from engine.services.patients.patient import bare, read_date, read_patient
from engine.services.patients.request import read_cnes, read_request
from engine.services.people import rights

routes = web.RouteTableDef()
Value = TypeVar("Value")

_PATH = f"{HOME}/registro"
_CASE = _PATH + "/casos/{code:[0-9A-Za-z]{1,12}}"
_VIEWS = {
    ChainState.HELD: ("incompletos", later("With data missing")),
    ChainState.REFUSED: ("recusados", later("Refused by the registry")),
    ChainState.OWED: ("a-enviar", later("Still to send")),
    ChainState.SENT: ("enviados", later("Up to date at the registry")),
}
_FIELDS = {
    Field.DOCUMENT: later("The patient's CNS or CPF"),
    Field.CID: later("Diagnosis (CID-10)"),
    Field.REQUESTER_CNES: later("CNES of the facility that asked"),
    Field.CBO: later("Occupation (CBO) of who gives the care"),
    Field.DESTINATION_CNES: later("CNES of the facility that gives the care"),
    Field.VISIT_DAY: later("Day on which the patient was expected"),
}


def registry_page(desk: Desk) -> web.Response:
    _require_on(desk)
    named = (state for state, (word, _) in _VIEWS.items() if word == desk.request.query.get("ver"))
    shown, pause = next(named, ChainState.HELD), pause_of(desk.work, sending.KIND)
    return desk.show(
        "registry",
        views=_VIEWS,
        shown=shown,
        counts=overview.counts(desk.work, desk.staff),
        entries=overview.entries(desk.work, desk.staff, shown, desk.page),
        fields=_FIELDS,
        unanswered=sending.UNANSWERED,
        is_sending=bool(desk.work.settings.rnds_service_url),
        stopped_since=pause.since if pause and pause.fruitless_rounds else None,
    )


routes.get(_PATH)(page(rights.follows_cases)(registry_page))


@routes.post(f"{_PATH}/reenviar")
@action(rights.follows_cases, registry_page)
def send_again(desk: Desk) -> web.Response:
    _require_on(desk)
    overview.send_refused_again(desk.work, desk.staff)
    return done(_PATH, "registro-reenviar")


def form(desk: Desk) -> web.Response:
    _require_on(desk)
    case = case_at(desk)
    entry = overview.entry_of(desk.work, desk.staff, case)
    return desk.show(
        "registry_case", entry=entry, fields=_FIELDS, record_id=counter.open_record_of(desk.work, desk.staff, case)
    )


routes.get(_CASE, allow_head=False)(audited_page(is_clerk)(form))


@routes.post(_CASE)
@audited_action(is_clerk, form)
def complete(desk: Desk) -> web.Response:
    _require_on(desk)
    tr, case, request = desk.tr, case_at(desk), read_request(desk.form)
    names_patient = any(desk.text(name) for name in ("name", "cns", "cpf"))
    if names_patient and not (desk.text("cns") or desk.text("cpf")):
        raise Refusal(tr("Fill in this field."), "cns")
    typed = overview.Completion(
        patient=read_patient(desk.form, desk.work.today, needs=()) if names_patient else None,
        cid=request.cid,
        requester_cnes=request.requester_cnes,
        cbo=_if_given(desk, "cbo", _read_cbo, tr("A CBO code has 6 characters, such as 225125.")) or "",
        destination_cnes=_if_given(desk, "destination_cnes", read_cnes, tr("A CNES number has 7 digits.")) or "",
        visit_day=_if_given(desk, "visit_day", read_date, tr("Write the day as day, month and year: 23/04/2026.")),
    )
    overview.complete(desk.work, desk.staff, case, typed)
    still_held = overview.entry_of(desk.work, desk.staff, case).missing
    return done(f"{_PATH}/casos/{case.code}" if still_held else _PATH, "registro")


def _require_on(desk: Desk) -> None:
    if not chains.is_on(desk.work):
        raise web.HTTPNotFound


def _if_given(desk: Desk, name: str, read: Callable[[str], Value | None], fault: str) -> Value | None:
    if not desk.text(name):
        return None
    if (value := read(desk.text(name))) is None:
        raise Refusal(fault, name)
    return value


def _read_cbo(text: str) -> str | None:
    return code if re.fullmatch("[0-9]{4}[0-9A-Z]{2}", code := bare(text).upper()) else None
