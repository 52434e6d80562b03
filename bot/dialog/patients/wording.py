"""What a patient reads: short sentences, with the place and the time.

Families share phones, so no text has a name, a document or the procedure.
"""

from enum import StrEnum

from babel.dates import format_date

from bot.i18n import Translator, translator
from bot.messages import Button, Kind, Outgoing
from bot.phrases import visit_text
from bot.session_words import pattern_text
from engine.runtime.deployment import Work
from engine.services.cases import line
from engine.services.cases.views import CaseView
from engine.services.patients.news import ABOUT_A_VISIT, NoticeKind
from engine.services.patients.notices import CARD, Telling
from engine.services.patients.private_link import token_of

PATH = "/p"
_KINDS = {
    NoticeKind.JOINED: Kind.PATIENT_WAITING,
    NoticeKind.DATED: Kind.PATIENT_VISIT,
    NoticeKind.REMINDER: Kind.PATIENT_REMINDER,
}


class PatientTap(StrEnum):
    """Each is followed by the id of the notice that it answers."""

    GOING = "patient-going"
    CANNOT = "patient-cannot"


def patients_language(work: Work) -> Translator:
    return translator(work.settings.language)


def link_of(work: Work, record_id: int) -> str:
    return f"{work.settings.base_url}{PATH}/{token_of(work, record_id)}"


def when_of(tr: Translator, case: CaseView) -> str:
    """With the weekday spelled out, which is easier to read than its abbreviation."""
    if case.visit is None:
        return ""
    weekday = format_date(case.visit.day, "EEEE", tr.locale)
    return visit_text(tr, case.visit).replace(tr.weekday(case.visit.day), f"{weekday},", 1)


def routine_of(tr: Translator, case: CaseView) -> str:
    return tr("(your days: {pattern})", pattern=pattern_text(tr, case.pattern)) if case.pattern else ""


def place_of(work: Work, case: CaseView) -> str:
    return work.network.destination_name(case.destination) if case.destination else ""


def message_for(work: Work, telling: Telling, *, with_link: bool = True, by_hand: bool = False) -> Outgoing:
    """One that a clerk sends `by_hand` is answered to the clerk, so it asks for no number."""
    tr, case = patients_language(work), telling.case
    values = {
        "office": work.network.places[telling.record.town].name,
        "code": case.code,
        "when": " ".join(filter(None, (when_of(tr, case), routine_of(tr, case)))),
        "place": place_of(work, case),
        "position": str(line.position(work, case) or "") if telling.kind is NoticeKind.JOINED else "",
        "link": link_of(work, telling.record.id) if with_link else "",
    }
    lines = [tr("Health office of {office}. Request {code}.", **values), _news(tr, telling.kind, values)]
    if with_link:
        lines.append(tr("See more: {link}", **values))
    choices = []
    if telling.kind in ABOUT_A_VISIT and not by_hand:
        lines.append(tr("Answer 1 if you will go. Answer 2 if you can't."))
        labels = {PatientTap.GOING: tr("I will go"), PatientTap.CANNOT: tr("I can't go")}
        choices = [[Button(label, f"{tap}:{telling.id}") for tap, label in labels.items()]]
    kind = _KINDS.get(telling.kind, Kind.PATIENT_NOTICE)
    return Outgoing("\n".join(lines), choices, card=f"{CARD}{telling.id}", fresh=True, kind=kind, values=values)


def _news(tr: Translator, kind: NoticeKind, values: dict[str, str]) -> str:
    if kind is NoticeKind.JOINED:
        place = tr("Your place is number {position}.", **values) if values["position"] else ""
        return " ".join(filter(None, (tr("You are in the line."), place, tr("We will tell you when there is a date."))))
    if kind is NoticeKind.POSTPONED:
        return tr("Your date no longer holds. Don't go. We will tell you the new date.")
    if kind is NoticeKind.CALLED_OFF:
        return tr("Your visit was cancelled. Don't go. If in doubt, ask at the health office.")
    first = {
        NoticeKind.DATED: tr("Your visit is booked."),
        NoticeKind.CHANGED: tr("Attention: your visit has CHANGED."),
        NoticeKind.REMINDER: tr("Don't forget your visit."),
    }
    return first[kind] + "\n" + tr("When: {when}\nWhere: {place}", **values)
