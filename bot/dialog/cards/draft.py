"""The draft's card: what is settled so far, and the next question."""

from bot.dialog.actions import Rows, Tap, button, in_pairs, one_a_row
from bot.dialog.cards.parts import Card, paragraphs, place, priority_name, procedure, samu, town_name, trip
from bot.dialog.draft import Draft, Step
from bot.i18n import Translator, later, translator
from bot.messages import Button
from engine.network.catalogue import Care
from engine.referrals.access import Staff
from engine.referrals.terms import Priority
from engine.runtime.deployment import Work
from engine.services.cases.worklists import recent_cares
from engine.services.network.options import option_list

_RECENT_SHOWN = 3
_OPTIONS_SHOWN = 3
_NOT_UNDERSTOOD = {
    Step.ORIGIN: later("I didn't find that municipality."),
    Step.PROCEDURE: later("I didn't find that procedure. Try other words, or its SIGTAP code."),
    Step.PRIORITY: later("I didn't understand the priority."),
}


def draft_card(work: Work, staff: Staff, draft: Draft, chat: str) -> Card:
    tr, step = translator(staff.language), draft.step
    lines, buttons = _QUESTIONS[step](tr, work, staff, draft)
    back = [] if step is Step.ORIGIN else [_choice(tr("⬅️ Back"), draft, "back")]
    text = paragraphs(
        [samu(tr)] if draft.priority == Priority.RED else [],
        [tr("New referral"), *_settled(tr, work, draft, chat)],
        _first_options(tr, work, draft) if step in (Step.LABEL, Step.SUMMARY) else [],
        [tr(_NOT_UNDERSTOOD[step]) if step in draft.missed else "", *lines],
        [
            tr("More referrals to review after this one: {count}.", count=len(draft.lines_left))
            if draft.lines_left
            else ""
        ],
    )
    return Card(text, [*buttons, [*back, _choice(tr("✖️ Cancel"), draft, "leave")]])


def _choice(label: str, draft: Draft, name: str, *values: object) -> Button:
    return button(label, Tap.DRAFT, draft.nonce, name, *values)


def _settled(tr: Translator, work: Work, draft: Draft, chat: str) -> list[str]:
    care = Care.parse(draft.care) if draft.care else None
    return [
        tr("Origin: {town}", town=town_name(tr, work, draft.origin)) if draft.origin else "",
        tr("Procedure: {name}", name=procedure(tr, work, care, work.network.catalogue.name(care), chat))
        if care
        else "",
        tr("Priority: {priority}", priority=priority_name(tr, draft.priority)) if draft.priority is not None else "",
        tr("Label: {label}", label=draft.label) if draft.label else "",
    ]


def _first_options(tr: Translator, work: Work, draft: Draft) -> list[str]:
    options = option_list(work, draft.origin, Care.parse(draft.care)) if draft.origin and draft.care else []
    if not options:
        return [
            tr("⚠️ Nobody in the network offers this procedure."),
            tr("You can still send the case to the regulator."),
        ]
    return [
        tr.plural("{n} destination offers it:", "{n} destinations offer it, starting with:", len(options)),
        *(f"• {place(work, option)} ({trip(tr, option)})" for option in options[:_OPTIONS_SHOWN]),
    ]


def _ask_origin(tr: Translator, work: Work, staff: Staff, draft: Draft) -> tuple[list[str], Rows]:
    towns = [_choice(town_name(tr, work, ibge), draft, "origin", ibge) for ibge in draft.towns or staff.offices[:6]]
    if len(draft.towns) == 1:
        return [tr("Does the patient live in {town}?", town=town_name(tr, work, draft.towns[0]))], one_a_row(towns)
    if draft.towns:
        return [tr("Which of these municipalities?")], one_a_row(towns)
    return [tr("Where does the patient live? Type the municipality or its IBGE code, or share a location.")], one_a_row(
        towns
    )


def _ask_procedure(tr: Translator, work: Work, staff: Staff, draft: Draft) -> tuple[list[str], Rows]:
    name = work.network.catalogue.name
    elsewhere = [_choice(tr("📍 Another origin"), draft, "elsewhere")]
    if not draft.cares:
        recent = [_choice(name(care), draft, "care", *care) for care in recent_cares(work, staff, _RECENT_SHOWN)]
        return [tr("Which procedure? Type its name, everyday words for it, or its SIGTAP code.")], [
            *one_a_row(recent),
            elsewhere,
        ]
    numbered = list(enumerate(map(Care.parse, draft.cares), 1))
    lines = [
        f"{number}. {name(care)} ({care.code})" + ("" if care in work.network.offered else f" — {tr('not offered')}")
        for number, care in numbered
    ]
    buttons = [_choice(f"{number}. {name(care)}", draft, "care", *care) for number, care in numbered]
    return [tr("Which one? Tap it, type its number, or search again."), *lines], one_a_row(buttons)


def _ask_priority(tr: Translator, work: Work, staff: Staff, draft: Draft) -> tuple[list[str], Rows]:
    buttons = [_choice(priority_name(tr, priority), draft, "priority", priority) for priority in Priority]
    return [tr("What is the priority? Red is an emergency, and blue can wait the longest.")], in_pairs(buttons)


def _ask_label(tr: Translator, work: Work, staff: Staff, draft: Draft) -> tuple[list[str], Rows]:
    lines = [
        tr("Type a short label to recognise the patient, such as the initials. Never a name, CPF or CNS."),
        "" if draft.reviewed else tr("The case opens when you send it."),
    ]
    return lines, [[_choice(tr("Go on without a label"), draft, "unlabelled")]]


def _ask_to_open(tr: Translator, work: Work, staff: Staff, draft: Draft) -> tuple[list[str], Rows]:
    return [tr("Open this case? Answer “yes” or “no”.")], [[_choice(tr("✅ Yes, open it"), draft, "open")]]


_QUESTIONS = {
    Step.ORIGIN: _ask_origin,
    Step.PROCEDURE: _ask_procedure,
    Step.PRIORITY: _ask_priority,
    Step.LABEL: _ask_label,
    Step.SUMMARY: _ask_to_open,
}
