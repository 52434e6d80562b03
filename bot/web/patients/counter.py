"""The counter: finding a patient, the record, its form, and the slip that the patient takes home."""

import segno
from aiohttp import web

from bot.dialog.patients.wording import link_of
from bot.web import pages
from bot.web.console import fields
from bot.web.console.desk import Desk, Refusal, done
from bot.web.patients import names
from bot.web.patients.audited import PATIENTS, RECORD, audited_action, audited_page, is_clerk
from engine.referrals.terms import OPEN, Pause, Role
from engine.services.patients import calls, counter, paperwork
from engine.services.patients.audit import Access, accesses_to_record
from engine.services.patients.finding import Found
from engine.services.patients.patient import BY_MESSAGE, FROM_A_LIST, Patient, read_patient
from engine.services.patients.phones import written_phone
from engine.services.people.rights import serves_patients

routes = web.RouteTableDef()


def front(desk: Desk, found: Found | None = None) -> web.Response:
    work, staff = desk.work, desk.staff
    regulates = staff.has(Role.REGULATOR)
    return desk.show(
        "patients/front",
        found=found,
        regulates=regulates,
        minutes=counter.LOOK_UP_MINUTES,
        calls=calls.count_calls(work, staff),
        returned=paperwork.on_hold(work, staff, Pause.PAPERWORK, desk.page) if staff.offices else None,
        to_triage=paperwork.on_hold(work, staff, Pause.TRIAGE, desk.page) if regulates else None,
    )


routes.get(PATIENTS)(audited_page(serves_patients)(front))


@routes.post(PATIENTS)
@audited_action(is_clerk, front)
def find(desk: Desk) -> web.Response:
    """It is posted, so that no name or document stands in an address, a browser's history or a proxy's log."""
    found = counter.find(desk.work, desk.staff, fields.required(desk, "busca"))
    if len(found.records) == 1 and not found.more:
        return pages.redirect(f"{PATIENTS}/{found.records[0].id}")
    return front(desk, found)


@routes.post(f"{PATIENTS}/consulta")
@audited_action(lambda staff: staff.has(Role.REGULATOR), front)
def look_up(desk: Desk) -> web.Response:
    try:
        ids = counter.look_up(desk.work, desk.staff, fields.required(desk, "quem"), fields.required(desk, "motivo"))
    except counter.NotOnePatient:
        raise Refusal(
            desk.tr("More than one patient fits. Add the birth date, or give the CNS or CPF."), "quem"
        ) from None
    if not ids:
        raise Refusal(desk.tr("No patient of your area fits that."), "quem")
    if len(ids) == 1:
        return pages.redirect(f"{PATIENTS}/{ids[0]}")
    return front(desk, Found([counter.open_record(desk.work, desk.staff, each, Access.LISTED) for each in ids]))


def record_page(desk: Desk) -> web.Response:
    # Before this visit is added to them.
    accesses = accesses_to_record(desk.work, desk.id)
    record = counter.open_record(desk.work, desk.staff, desk.id)
    consent, own = record.patient.consent, record.town in desk.staff.offices
    sources = {FROM_A_LIST: desk.tr("an imported list"), BY_MESSAGE: desk.tr("the patient's own message")}
    return desk.show(
        "patients/record",
        record=record,
        is_own=own,
        cases=counter.cases_of(desk.work, desk.staff, record),
        consent_from=consent and sources.get(consent.by, consent.by),
        accesses=accesses if own else [],
        names=names,
        written_phone=written_phone,
    )


routes.get(RECORD, allow_head=False)(audited_page(serves_patients)(record_page))


def form(desk: Desk) -> web.Response:
    record = None
    if "id" in desk.request.match_info:
        record = counter.open_record(desk.work, desk.staff, counter.own_record(desk.work, desk.staff, desk.id).id)
    patient = record.patient if record else Patient("")
    return desk.show(
        "patients/form", record=record, patient=patient, phones=", ".join(map(written_phone, patient.phones))
    )


routes.get(f"{PATIENTS}/novo")(audited_page(is_clerk)(form))
routes.get(f"{RECORD}/dados", allow_head=False)(audited_page(is_clerk)(form))


@routes.post(f"{PATIENTS}/novo")
@audited_action(is_clerk, form)
def register(desk: Desk) -> web.Response:
    offices = {str(town): town for town in desk.staff.offices}
    town = fields.one_of(desk, "municipio", offices) if len(offices) > 1 else desk.staff.offices[0]
    patient = _typed_patient(desk, needs=("born",))
    try:
        record = counter.register(desk.work, desk.staff, town, patient, consents="consent" in desk.form)
    except counter.AlreadyRegistered:
        raise _registered_already(desk) from None
    return done(f"{PATIENTS}/{record.id}", "paciente")


@routes.post(f"{RECORD}/dados")
@audited_action(is_clerk, form)
def correct(desk: Desk) -> web.Response:
    """An imported record may have no birth date, which must not stop the clerk from adding a phone."""
    try:
        counter.correct(desk.work, desk.staff, desk.id, _typed_patient(desk, needs=()), consents="consent" in desk.form)
    except counter.AlreadyRegistered:
        raise _registered_already(desk) from None
    return done(f"{PATIENTS}/{desk.id}", "paciente")


def _typed_patient(desk: Desk, needs: tuple[str, ...]) -> Patient:
    patient = read_patient(desk.form, desk.work.today, needs)
    if "consent" in desk.form and not patient.mobile:
        raise Refusal(desk.tr("Messages need a mobile phone. Give one, or untick the consent."), "phones")
    return patient


def _registered_already(desk: Desk) -> Refusal:
    return Refusal(
        desk.tr("This town already has a patient with that document, or that name and birth date. Search for it.")
    )


@routes.get(f"{RECORD}/comprovante", allow_head=False)
@audited_page(is_clerk)
def slip(desk: Desk) -> web.Response:
    own = counter.own_record(desk.work, desk.staff, desk.id)
    record, link = counter.open_record(desk.work, desk.staff, own.id, Access.PRINTED), link_of(desk.work, own.id)
    return desk.show(
        "patients/slip",
        record=record,
        cases=[each for each in counter.cases_of(desk.work, desk.staff, record) if each.case.status in OPEN],
        link=link,
        qr_code=segno.make_qr(link, error="m").png_data_uri(scale=8),
    )


@routes.post(f"{RECORD}/link")
@audited_action(is_clerk, record_page)
def replace_link(desk: Desk) -> web.Response:
    counter.replace_link(desk.work, desk.staff, desk.id)
    return done(f"{PATIENTS}/{desk.id}", "novo-link")


@routes.post(f"{RECORD}/apagar")
@audited_action(is_clerk, record_page)
def erase(desk: Desk) -> web.Response:
    counter.own_record(desk.work, desk.staff, desk.id)
    if "certeza" not in desk.form:
        raise Refusal(desk.tr("Tick the box to confirm the erasure."))
    counter.erase(desk.work, desk.staff, desk.id)
    return done(PATIENTS, "apagado")
