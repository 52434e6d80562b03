"""What an authorization says. The copy for a chat names no patient, and no procedure that reveals a condition."""

from bot.i18n import Translator, translator
from bot.links import verification_link
from bot.phrases import PRIORITIES, discreet_name, period_name, visit_text
from bot.reports.authorization_sheet import Row, Sheet
from bot.reports.printing import file_of
from bot.session_words import pattern_text
from engine.runtime.deployment import Deployment, Work
from engine.services.cases.authorization import Authorization, authorization_of
from engine.services.cases.lookup import Ref, case_by_code
from engine.services.patients.patient import Patient


def authorization_file(deployment: Deployment, code: str, language: str) -> tuple[str, bytes] | None:
    """The name and PDF of the copy that may pass through a chat. None if it is void or was never confirmed."""
    with deployment.read() as work:
        case = case_by_code(work, code)
        sheet = chat_sheet(work, translator(language), case) if case else None
    return file_of(sheet) if sheet else None


def chat_sheet(work: Work, tr: Translator, case: Ref) -> Sheet | None:
    if (authorization := authorization_of(work, case)) is None:
        return None
    procedure = discreet_name(tr, work, authorization.case.care, authorization.case.procedure_name)
    return _sheet(work, tr, authorization, procedure, None)


def full_sheet(work: Work, tr: Translator, case: Ref, patient: Patient | None) -> Sheet | None:
    """Only for the identity page."""
    if (authorization := authorization_of(work, case)) is None:
        return None
    procedure = f"{authorization.case.procedure_name} ({authorization.case.procedure})"
    return _sheet(work, tr, authorization, procedure, patient)


def _sheet(work: Work, tr: Translator, authorization: Authorization, procedure: str, patient: Patient | None) -> Sheet:
    case = authorization.case
    return Sheet(
        language=tr.language,
        filename=tr("authorization-{code}.pdf", code=case.code),
        title=tr("Referral authorization"),
        subtitle=tr("DEMONSTRATION: not a real authorization")
        if work.facts.simulated
        else tr("Unified Health System (SUS)"),
        code=case.code,
        check_url=verification_link(work, authorization),
        check_caption=tr("Scan the QR code to check that this authorization is still valid, or open:"),
        sections={
            tr("Where and when"): _where_and_when(work, tr, authorization),
            tr("The referral"): _referral(work, tr, authorization, procedure),
            tr("The patient"): _patient(tr, patient),
        },
        notes=_notes(tr, authorization),
        signatures=(tr("Origin: signature and stamp"), tr("Destination: signature and stamp")),
        footer=tr(
            "Issued by Encaminha on {day} at {hour}.", day=tr.date(work.today), hour=tr.time(work.local_now.time())
        ),
    )


def _where_and_when(work: Work, tr: Translator, authorization: Authorization) -> list[Row]:
    attempt, periods, visit = authorization.attempt, authorization.periods, authorization.case.visit
    place = f"{work.network.destination_name(attempt.destination)}/{work.network.places[attempt.ibge].uf}"
    rows = [
        (tr("Destination"), f"{place} (CNES {attempt.cnes})" if attempt.cnes and attempt.cnes not in place else place),
        (
            tr("Address and phone"),
            " · ".join(filter(None, (authorization.facility.address, authorization.facility.phone))),
        ),
        (tr("Date of the visit"), visit_text(tr, visit) if visit else tr("To be set by the destination")),
        (tr("Instructions"), attempt.note),
    ]
    if pattern := authorization.case.pattern:
        rows.append((tr("Sessions"), pattern_text(tr, pattern)))
    if len(periods) > 1:
        first, last = period_name(tr, periods[0]), period_name(tr, periods[-1])
        booked = tr("{count} periods, from {first} to {last}", count=len(periods), first=first, last=last)
        rows.append((tr("Continuing treatment"), booked))
    if attempt.ibge != authorization.case.origin:
        km = tr.km(attempt.km, attempt.estimated)
        rows.append((tr("Distance, one way"), tr("{km} (an estimate)", km=km) if attempt.estimated else km))
    return [row for row in rows if row[1]]


def _referral(work: Work, tr: Translator, authorization: Authorization, procedure: str) -> list[Row]:
    case, attempt, zone = authorization.case, authorization.attempt, work.settings.zone
    confirmed_by = attempt.answered_by or tr("automatic acceptance")
    if attempt.phoned:
        confirmed_by = tr("{name}, by phone", name=confirmed_by)
    confirmed_on = (case.confirmed_at or case.changed_at).astimezone(zone).date()
    rows = [
        (tr("Procedure"), procedure),
        (tr("Priority"), tr(PRIORITIES[case.priority])),
        (tr("Town of residence"), str(work.network.places[case.origin])),
        (
            tr("Requested by") if authorization.requested_by else tr("Requested on"),
            " · ".join(filter(None, (authorization.requested_by, tr.date(case.requested_on)))),
        ),
        (tr("Confirmed by"), f"{confirmed_by} · {tr.date(confirmed_on)}"),
        (tr("Official protocol"), case.protocol),
    ]
    return [row for row in rows if row[1]]


def _patient(tr: Translator, patient: Patient | None) -> list[Row]:
    if patient is None:
        return [(tr("Full name"), ""), (tr("Date of birth"), ""), (tr("CNS or CPF"), "")]
    rows = [
        (tr("Full name"), patient.name),
        (tr("Social name"), patient.social_name),
        (tr("Date of birth"), tr.date(patient.born) if patient.born else ""),
        ("CNS", patient.written_cns),
        ("CPF", patient.written_cpf),
    ]
    return [row for row in rows if row[1]]


def _notes(tr: Translator, authorization: Authorization) -> list[str]:
    notes = [tr("Take this page, a photo ID, the SUS card, the doctor's request and any test results.")]
    if authorization.travel_aid_may_apply:
        notes.append(
            tr(
                "Travel aid (TFD) may apply, since the trip is 50 km or more. "
                "Ask at your town's health office before travelling."
            )
        )
    notes.append(tr("This page records a confirmed slot. It does not replace an AIH or an APAC."))
    return notes
