"""Where a case stands in the line, and a nearer slot that it could have."""

from bot.dialog.actions import Rows, Tap, button
from bot.dialog.cards.parts import place
from bot.i18n import Translator
from engine.runtime.deployment import Work
from engine.services.cases.line import standing
from engine.services.cases.nearer import shortcut
from engine.services.cases.views import AttemptView, CaseView


def line_lines(tr: Translator, work: Work, case: CaseView) -> list[str]:
    position, days = standing(work, case)
    lines = [tr("⏳ On the waiting list, in position {position}.", position=position)]
    if case.paused_for:
        return [*lines, tr("It keeps its place, but takes no slot until what is pending is settled.")]
    wait = tr.plural("Estimated wait: about {n} day.", "Estimated wait: about {n} days.", days) if days else ""
    return [
        *lines,
        wait or tr("The wait can't be estimated yet."),
        tr("I'll search again by myself when a slot opens or a new period starts."),
    ]


def nearer_slot(tr: Translator, work: Work, case: CaseView, current: AttemptView) -> tuple[list[str], Rows]:
    if (slot := shortcut(work, case)) is None:
        return [], []
    option = slot.option
    km, town = tr.km(option.km, option.estimated), work.network.places[option.ibge].name
    day = slot.place.day if slot.place else slot.period.starts
    line = (
        tr(
            "💡 {place} is much nearer ({km}), with a slot from {day} on.",
            place=place(work, option),
            km=km,
            day=tr.date(day),
        )
        if day > work.today
        else tr("💡 {place} is much nearer ({km}), though later on the list.", place=place(work, option), km=km)
    )
    return [line], [[button(tr("Jump to {town} ({km})", town=town, km=km), Tap.JUMP, current, option.destination)]]
