"""A request as its destination sees it. It never has the label, nor what other destinations said."""

from dataclasses import replace

from bot.dialog.actions import Rows, Tap, button
from bot.dialog.cards.papers import papers_row
from bot.dialog.cards.parts import Card, booking, deadline, heading, paragraphs, place, procedure
from bot.dialog.cards.visit import visit_buttons
from bot.history import outcome_text
from bot.i18n import Translator
from bot.phrases import PRIORITIES, STATUSES
from engine.referrals.acts import Act
from engine.referrals.terms import Outcome
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.cases.views import AttemptView, CaseView


def request_card(tr: Translator, work: Work, case: CaseView, attempt: AttemptView, chat: str) -> Card:
    top = [*heading(tr, work, replace(case, label=""), chat), tr("To: {place}", place=place(work, attempt))]
    if attempt.can(Act.ANSWER):
        later = attempt.held_for if attempt.held_for and attempt.held_for > work.today else None
        lines = [
            tr("📅 This request is for the period that starts on {day}.", day=tr.date(later)) if later else "",
            tr("Do you have a slot? Please answer by {deadline}.", deadline=deadline(tr, work, attempt)),
            tr("Tap below or write, such as “yes 14/01 9h” or “no slots”."),
        ]
        buttons = [*answer_buttons(tr, attempt), [button(tr("💬 Ask the origin"), Tap.WRITE, attempt)]]
        return Card(paragraphs(top, lines), [*buttons, *papers_row(tr, work, case)])
    if attempt.id == case.confirmed_attempt_id:
        lines = [result(tr, attempt), *booking(tr, case), tr("Status: {status}", status=tr(STATUSES[case.status]))]
        return Card(paragraphs(top, lines), [*visit_buttons(tr, case), [button(tr("⋯ More"), Tap.MORE, case)]])
    return Card(paragraphs(top, [result(tr, attempt)]), second_chance_buttons(tr, attempt))


def request_values(tr: Translator, work: Work, case: CaseView, attempt: AttemptView, chat: str) -> dict[str, str]:
    """For a channel that may send only a fixed wording."""
    return {
        "code": case.code,
        "procedure": procedure(tr, work, case.care, case.procedure_name, chat),
        "origin": work.network.places[case.origin].name,
        "priority": tr(PRIORITIES[case.priority]),
        "deadline": deadline(tr, work, attempt),
    }


def result(tr: Translator, attempt: AttemptView) -> str:
    if attempt.outcome == Outcome.SKIPPED:
        return tr("The origin no longer needs an answer.")
    return tr("Result: {outcome}", outcome=outcome_text(tr, attempt))


def answer_buttons(tr: Translator, attempt: AttemptView, visit: Visit | None = None) -> Rows:
    if not attempt.can(Act.ANSWER):
        return []
    return [[button(tr("✅ Yes, we have a slot"), Tap.YES, attempt, visit), button(tr("❌ No"), Tap.NO, attempt)]]


def second_chance_buttons(tr: Translator, attempt: AttemptView) -> Rows:
    if attempt.can(Act.LATE_YES):
        return [[button(tr("We do have a slot"), Tap.YES, attempt)]]
    return undo_buttons(tr, attempt)


def undo_buttons(tr: Translator, attempt: AttemptView) -> Rows:
    return [[button(tr("↩️ Undo"), Tap.UNDO, attempt)]] if attempt.can(Act.UNDO) else []
