"""Referring a patient for several procedures in one form."""

import re
from datetime import date

from aiohttp import web

from bot.web.console import fields
from bot.web.console.desk import Desk, Refusal, done
from bot.web.patients.audited import FILE_LIMITS, PATIENTS, RECORD, audited_page, audited_upload, is_clerk
from engine.network.catalogue import Care
from engine.referrals.terms import Priority
from engine.runtime.deployment import Work
from engine.services.patients import counter
from engine.services.patients.counter import Wanted
from engine.services.patients.patient import read_date
from engine.services.patients.records import Record
from engine.services.patients.request import Request, read_request
from engine.sources.attachments import Attachment

routes = web.RouteTableDef()

_PATH = f"{RECORD}/encaminhar"
_ROWS = range(1, 7)
_MOST_CHOICES, _OLDEST_REQUEST_YEARS = 6, 20
# How the form's own suggestions end.
_SUGGESTED = re.compile(r"\[([0-9]{10}(?::\w{1,6})?)\]$")


def form(desk: Desk) -> web.Response:
    work = desk.work
    record = counter.open_record(work, desk.staff, counter.own_record(work, desk.staff, desk.id).id)
    fitting = {row: _cares_for(work, desk.text(f"procedimento{row}")) for row in _ROWS}
    return desk.show(
        "patients/refer",
        record=record,
        request=Request(),
        rows=_ROWS,
        # Where the words fit several procedures, the clerk chooses among them.
        choices={
            row: [(each, each) for each in _named(work, cares)] for row, cares in fitting.items() if len(cares) > 1
        },
        suggestions=sorted(_named(work, list(work.network.offered))),
        repeats=bool(desk.refusal and desk.refusal.field == "repetir") or "repetir" in desk.form,
        limits=FILE_LIMITS,
    )


routes.get(_PATH, allow_head=False)(audited_page(is_clerk)(form))


@routes.post(_PATH)
@audited_upload(is_clerk, form)
def refer(desk: Desk, files: list[Attachment]) -> web.Response:
    record = counter.own_record(desk.work, desk.staff, desk.id)
    wanted = _wanted(desk)
    request, requested_on = read_request(desk.form), _requested_on(desk)
    if "repetir" not in desk.form:
        _warn_of_open_cases(desk, record, wanted)
    counter.refer(desk.work, desk.staff, record.id, wanted, request, files, requested_on)
    return done(f"{PATIENTS}/{record.id}", "encaminhado")


def _wanted(desk: Desk) -> list[Wanted]:
    wanted: dict[Care, Wanted] = {}
    for row in _ROWS:
        name = f"procedimento{row}"
        if not (text := desk.text(name)):
            continue
        cares = _cares_for(desk.work, text)
        if not cares:
            raise Refusal(desk.tr("No procedure fits “{text}”. Try other words, or its code.", text=text[:80]), name)
        if len(cares) > 1:
            raise Refusal(desk.tr("Several procedures fit “{text}”. Choose one.", text=text[:80]), name)
        if cares[0] in wanted:
            raise Refusal(desk.tr("This procedure is in the form twice."), name)
        wanted[cares[0]] = Wanted(cares[0], fields.member(desk, f"prioridade{row}", Priority))
    if not wanted:
        raise Refusal(desk.tr("Name at least one procedure."), "procedimento1")
    return list(wanted.values())


def _cares_for(work: Work, text: str) -> list[Care]:
    """One, if the text can mean nothing else."""
    if not text:
        return []
    if suggested := _SUGGESTED.search(text):
        care = Care.parse(suggested[1])
        known = care.code in work.network.catalogue.procedures and care.cbo in ("", *work.network.catalogue.specialties)
        return [care] if known or care in work.network.offered else []
    matches = work.search().find(text, limit=_MOST_CHOICES, offered=work.network.offered)
    return [match.care for match in matches if match.exact or not matches[0].exact]


def _named(work: Work, cares: list[Care]) -> list[str]:
    return [f"{work.network.catalogue.name(care)} [{care}]" for care in cares]


def _requested_on(desk: Desk) -> date | None:
    if not desk.text("data"):
        return None
    day, today = read_date(desk.text("data")), desk.work.today
    if day is None or day > today or today.year - day.year > _OLDEST_REQUEST_YEARS:
        raise Refusal(desk.tr("Give the date on the doctor's request, which can't be in the future."), "data")
    return day


def _warn_of_open_cases(desk: Desk, record: Record, wanted: list[Wanted]) -> None:
    tr, warnings = desk.tr, []
    for each in wanted:
        name = desk.work.network.catalogue.name(each.care)
        duplicates = counter.already_open(desk.work, desk.staff, record, each.care)
        if duplicates.codes:
            codes = ", ".join(duplicates.codes)
            warnings.append(tr("The patient already has an open case for {name}: {codes}.", name=name, codes=codes))
        elif duplicates.elsewhere:
            warnings.append(tr("Another municipality has an open case of this patient for {name}.", name=name))
    if warnings:
        raise Refusal(" ".join([*warnings, tr("Take it out of the form, or tick “Refer all the same”.")]), "repetir")
