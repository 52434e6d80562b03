"""A request as its destination sees it. It never has the label, nor what other destinations said."""

from bot.dialog.actions import Rows, Tap, button
from bot.dialog.cards.parts import Card, booking, deadline, heading, paragraphs, place, quoted
from bot.dialog.cards.visit import visit_buttons
from bot.history import outcome_text
from bot.i18n import Translator
from bot.phrases import STATUSES
from engine.referrals.terms import Outcome
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.cases.records import Attempt, Referral
from engine.services.cases.second_thoughts import can_undo, missed_its_turn


def request_card(tr: Translator, work: Work, case: Referral, attempt: Attempt) -> Card:
    top = [*heading(tr, work, case, labelled=False), tr("To: {place}", place=place(work, attempt))]
    if attempt.outcome is None:
        lines = [
            tr("Do you have a slot? Please answer by {deadline}.", deadline=deadline(tr, work, attempt)),
            tr("Tap below or write, such as “yes 14/01 9h” or “no slots”."),
        ]
        buttons = [*answer_buttons(tr, attempt), [button(tr("💬 Ask the origin"), Tap.WRITE, attempt)]]
        return Card(paragraphs(top, lines), buttons)
    answer = tr("Result: {outcome}", outcome=outcome_text(tr, attempt))
    if attempt.id == case.confirmed_attempt_id:
        lines = [
            answer,
            quoted(attempt.note),
            *booking(tr, case),
            tr("Status: {status}", status=tr(STATUSES[case.status])),
        ]
        return Card(paragraphs(top, lines), [*visit_buttons(tr, work, case), [button(tr("⋯ More"), Tap.MORE, case)]])
    if attempt.outcome == Outcome.SKIPPED:
        # Why the origin passed it over may speak of the patient.
        answer = tr("The origin no longer needs an answer.")
    if can_undo(case, attempt):
        return Card(paragraphs(top, [answer]), [[button(tr("↩️ Undo"), Tap.UNDO, attempt)]])
    late = [[button(tr("We do have a slot"), Tap.YES, attempt)]] if missed_its_turn(case, attempt) else []
    return Card(paragraphs(top, [answer]), late)


def answer_buttons(tr: Translator, attempt: Attempt, visit: Visit | None = None) -> Rows:
    return [[button(tr("✅ Yes, we have a slot"), Tap.YES, attempt, visit), button(tr("❌ No"), Tap.NO, attempt)]]
