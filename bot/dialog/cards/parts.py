"""Lines that several cards share."""

from typing import NamedTuple

from bot.capabilities import capabilities_of
from bot.dialog.actions import Rows
from bot.i18n import Translator
from bot.phrases import PRIORITIES, TIERS, discreet_name, visit_text
from bot.session_words import pattern_text
from engine.network.catalogue import Care
from engine.network.options import Option
from engine.referrals.terms import Priority
from engine.runtime.deployment import Work
from engine.services.cases.views import AttemptView, CaseView

DOTS: dict[int, str] = {Priority.RED: "🔴", Priority.YELLOW: "🟡", Priority.GREEN: "🟢", Priority.BLUE: "🔵"}


class Card(NamedTuple):
    text: str
    buttons: Rows


def paragraphs(*blocks: list[str]) -> str:
    return "\n\n".join(filter(None, ("\n".join(filter(None, block)) for block in blocks)))


def samu(tr: Translator) -> str:
    return tr("🚨 Emergency: call SAMU 192 first. This referral does not replace that call.")


def priority_name(tr: Translator, priority: int) -> str:
    return f"{DOTS[priority]} {tr(PRIORITIES[priority])}"


def title(tr: Translator, case: CaseView) -> str:
    name = f"{DOTS[case.priority]} {tr('Case {code}', code=case.code)}"
    return f"{name} · {case.label}" if case.label else name


def procedure(tr: Translator, work: Work, care: Care, name: str, chat: str) -> str:
    """A name that reveals a condition is shown only in a chat that no third party carries."""
    return f"{name} ({care.code})" if capabilities_of(chat).no_third_party else discreet_name(tr, work, care, name)


def heading(tr: Translator, work: Work, case: CaseView, chat: str) -> list[str]:
    return [
        title(tr, case),
        procedure(tr, work, case.care, case.procedure_name, chat),
        tr(
            "From {town} · priority: {priority}",
            town=work.network.places[case.origin].name,
            priority=tr(PRIORITIES[case.priority]),
        ),
    ]


def town_name(tr: Translator, work: Work, ibge: int) -> str:
    """Always with its state, and with a warning if it lies outside the network."""
    town, network = work.network.places[ibge], work.network.towns
    return str(town) if ibge in network or not network else tr("{town} (outside the network)", town=town)


def place(work: Work, attempt: AttemptView | Option) -> str:
    return work.network.destination_name(attempt.destination)


def trip(tr: Translator, attempt: AttemptView | Option) -> str:
    return tr(TIERS[attempt.tier]) + (f" · {tr.km(attempt.km, attempt.estimated)}" if attempt.km else "")


def deadline(tr: Translator, work: Work, attempt: AttemptView) -> str:
    return tr.moment(attempt.deadline, work.settings.zone)


def booking(tr: Translator, case: CaseView) -> list[str]:
    visit = case.visit
    return [
        f"📅 {visit_text(tr, visit)}" if visit else tr("📅 No date yet"),
        instructions(tr, case),
        "🔁 " + tr("Sessions: {detail}", detail=pattern_text(tr, case.pattern)) if case.pattern else "",
        tr("Periods booked: {detail}", detail=case.periods) if case.periods > 1 else "",
        tr("Protocol number: {detail}", detail=case.protocol) if case.protocol else "",
    ]


def distance_limit(tr: Translator, case: CaseView) -> str:
    return "" if case.max_km is None else tr("📏 The patient travels up to {km}, one way.", km=tr.km(case.max_km))


def instructions(tr: Translator, case: CaseView) -> str:
    return tr("📝 For the patient: {text}", text=quoted(case.instructions)) if case.instructions else ""


def quoted(text: str) -> str:
    return f"“{text}”" if text else ""
