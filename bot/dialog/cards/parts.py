"""Lines that several cards share."""

from typing import NamedTuple

from bot.dialog.actions import Rows
from bot.i18n import Translator
from bot.phrases import PRIORITIES, TIERS, discreet_name, visit_text
from engine.network.options import Option
from engine.referrals.terms import Priority
from engine.runtime.deployment import Work
from engine.services.cases.records import Attempt, Referral
from engine.services.cases.visits import visit_of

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


def title(tr: Translator, case: Referral, *, labelled: bool) -> str:
    """`labelled` is for the origin alone."""
    name = f"{DOTS[case.priority]} {tr('Case {code}', code=case.code)}"
    return f"{name} · {case.label}" if labelled and case.label else name


def heading(tr: Translator, work: Work, case: Referral, *, labelled: bool) -> list[str]:
    return [
        title(tr, case, labelled=labelled),
        discreet_name(tr, work, case.care, case.procedure_name),
        tr(
            "From {town} · priority: {priority}",
            town=work.network.places[case.origin].name,
            priority=tr(PRIORITIES[case.priority]),
        ),
    ]


def place(work: Work, attempt: Attempt | Option) -> str:
    return work.network.destination_name(attempt.destination)


def trip(tr: Translator, attempt: Attempt | Option) -> str:
    return tr(TIERS[attempt.tier]) + (f" · {tr.km(attempt.km, attempt.estimated)}" if attempt.km else "")


def deadline(tr: Translator, work: Work, attempt: Attempt) -> str:
    return tr.moment(attempt.deadline, work.settings.zone)


def booking(tr: Translator, case: Referral) -> list[str]:
    visit = visit_of(case)
    return [
        f"📅 {visit_text(tr, visit)}" if visit else tr("📅 No date yet"),
        tr("Periods booked: {detail}", detail=case.periods) if case.periods > 1 else "",
        tr("Protocol number: {detail}", detail=case.protocol) if case.protocol else "",
    ]


def quoted(text: str) -> str:
    return f"“{text}”" if text else ""
