"""Correcting the label, the origin or the procedure of a case that is already open."""

from collections.abc import Sequence
from enum import StrEnum

from bot.dialog.actions import Ask, Tap, answer_button, button, one_a_row
from bot.dialog.cards.parts import paragraphs, procedure, town_name
from bot.dialog.draft import MOST_CHOICES
from bot.dialog.exchange import Exchange
from bot.dialog.replies.intents import backs_out, looks_like_initials
from bot.dialog.topic import Topic
from bot.i18n import later
from engine.network.catalogue import Care
from engine.referrals.acts import Act
from engine.services.cases import corrections
from engine.services.cases.views import CaseView


class Field(StrEnum):
    LABEL = "label"
    ORIGIN = "origin"
    PROCEDURE = "procedure"


# The act, its button, and its question.
_FIELDS = {
    Field.LABEL: (
        Act.CORRECT_LABEL,
        later("Correct the label"),
        later("Type a short label to recognise the patient, such as the initials. Never a name, CPF or CNS."),
    ),
    Field.ORIGIN: (
        Act.CORRECT_REQUEST,
        later("Correct the origin"),
        later("Where does the patient live? Type the municipality or its IBGE code."),
    ),
    Field.PROCEDURE: (
        Act.CORRECT_REQUEST,
        later("Correct the procedure"),
        later("Which procedure? Type its name, everyday words for it, or its SIGTAP code."),
    ),
}


def choose_field(exchange: Exchange, case: CaseView, field: Field | None = None) -> None:
    tr = exchange.tr
    if field:
        act, _, question = _FIELDS[field]
        case.check(act)
        exchange.ask(tr(question), Ask(field), case)
        return
    if not case.can(Act.CORRECT_LABEL):
        case.check(Act.CORRECT_REQUEST)
    buttons = [button(tr(label), Tap.CORRECT, case, one) for one, (act, label, _) in _FIELDS.items() if case.can(act)]
    booked = tr("To correct the origin or the procedure, the confirmed slot must be given up first.")
    lines = [tr("What needs correcting?"), "" if case.can(Act.CORRECT_REQUEST) else booked]
    exchange.say(paragraphs(lines), one_a_row(buttons))


def take_label(exchange: Exchange, case: CaseView) -> None:
    tr, text = exchange.tr, exchange.text
    if not exchange.choice and not looks_like_initials(text) and (backs_out(text) or exchange.decisive):
        exchange.say(tr("All right, nothing changed."))
        return
    corrections.correct_label(exchange.work, exchange.staff, case, text)
    said = tr("Label: {label}", label=exchange.view(case.id).label or "—")
    exchange.say(f"✏️ {said}", [[answer_button(tr("↩️ Undo"), Ask.LABEL, case)]], held=case.label)


def find_origin(exchange: Exchange, case: CaseView) -> None:
    """The search starts again, so even a lone match is chosen by its button."""
    tr, work = exchange.tr, exchange.work
    towns = work.network.find_town(exchange.text, MOST_CHOICES).choices
    choices = [(town_name(tr, work, town.ibge), (town.ibge,)) for town in towns]
    _offer(exchange, case, Field.ORIGIN, Tap.CORRECT_ORIGIN, choices, tr("I didn't find that municipality."))


def find_procedure(exchange: Exchange, case: CaseView) -> None:
    work = exchange.work
    matches = work.search().find(exchange.text, limit=MOST_CHOICES, offered=work.network.offered)
    choices = [(match.name, match.care) for match in (matches[:1] if matches and matches[0].exact else matches)]
    missed = exchange.tr("I didn't find that procedure. Try other words, or its SIGTAP code.")
    _offer(exchange, case, Field.PROCEDURE, Tap.CORRECT_PROCEDURE, choices, missed)


def correct_origin(exchange: Exchange, case: CaseView, ibge: int) -> None:
    tr = exchange.tr
    corrections.correct_origin(exchange.work, exchange.staff, case, ibge)
    changed = tr("Origin: {town}", town=town_name(tr, exchange.work, ibge))
    _say_corrected(exchange, case, changed, Tap.CORRECT_ORIGIN, case.origin)


def correct_procedure(exchange: Exchange, case: CaseView, code: str, cbo: str = "") -> None:
    tr, work, care = exchange.tr, exchange.work, Care(code, cbo)
    corrections.correct_procedure(work, exchange.staff, case, care)
    name = procedure(tr, work, care, work.network.catalogue.name(care), exchange.incoming.chat)
    _say_corrected(exchange, case, tr("Procedure: {name}", name=name), Tap.CORRECT_PROCEDURE, *case.care)


def _offer(
    exchange: Exchange,
    case: CaseView,
    field: Field,
    tap: Tap,
    choices: Sequence[tuple[str, Sequence[object]]],
    missed: str,
) -> None:
    tr = exchange.tr
    case.check(Act.CORRECT_REQUEST)
    buttons = [button(name, tap, case, *values) for name, values in choices]
    warning = tr("The open request is withdrawn and the search starts again. The case keeps its date in the line.")
    if backs_out(exchange.text):
        exchange.say(tr("All right, nothing changed."))
    elif len(buttons) == 1:
        exchange.confirm(paragraphs([tr("Change it to {name}?", name=choices[0][0]), warning]), buttons[0])
    else:
        names = [f"{number}. {name}" for number, (name, _) in enumerate(choices, 1)]
        lines = [tr("Which of these?"), *names, warning] if buttons else [missed]
        exchange.ask(paragraphs(lines), Ask(field), case, buttons=one_a_row(buttons))


def _say_corrected(exchange: Exchange, case: CaseView, changed: str, tap: Tap, *before: object) -> None:
    tr = exchange.tr
    buttons = [button(tr("See the case"), Tap.CASE, case), button(tr("↩️ Undo"), tap, case, *before)]
    exchange.say(paragraphs([f"✏️ {changed}", tr("🔄 Searching again from the top of the list.")]), [buttons])


TOPIC = Topic(
    taps={Tap.CORRECT: choose_field, Tap.CORRECT_ORIGIN: correct_origin, Tap.CORRECT_PROCEDURE: correct_procedure},
    answers={Ask.LABEL: take_label, Ask.ORIGIN: find_origin, Ask.PROCEDURE: find_procedure},
)
