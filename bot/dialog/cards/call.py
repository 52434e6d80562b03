"""The phone path: whom to call, and how to record what they say."""

from bot.dialog.actions import Rows, Tap, button
from bot.dialog.cards.parts import Card, deadline, paragraphs, place, title, trip
from bot.history import outcome_text
from bot.i18n import Translator
from engine.referrals.acts import Act
from engine.runtime.deployment import Work
from engine.services.cases.views import AttemptView, CaseView


def call_card(tr: Translator, work: Work, case: CaseView, attempt: AttemptView) -> Card:
    name = title(tr, case)
    if not attempt.can(Act.RECORD_PHONED):
        return Card(f"{name}\n📞 {place(work, attempt)}: {outcome_text(tr, attempt)}", [])
    where = [name, f"{place(work, attempt)} ({trip(tr, attempt)})"]
    return Card(paragraphs(where, call_lines(tr, work, attempt)), call_buttons(tr, attempt))


def call_lines(tr: Translator, work: Work, attempt: AttemptView) -> list[str]:
    facility = work.network.facilities.get(attempt.destination)
    until = deadline(tr, work, attempt)
    return [
        tr("📞 Please phone {number} by {deadline}.", number=facility.phone, deadline=until)
        if facility and facility.phone
        else tr("📞 Please phone them by {deadline}. I don't have their number.", deadline=until),
        tr("Then tap below, or reply to this message with “yes” or “no” and the name of who answered."),
    ]


def call_buttons(tr: Translator, attempt: AttemptView) -> Rows:
    if not attempt.can(Act.RECORD_PHONED):
        return []
    return [
        [
            button(tr("✅ They said yes"), Tap.SAID, attempt, True),
            button(tr("❌ They said no"), Tap.SAID, attempt, False),
        ],
        [button(tr("⏭ Skip this one"), Tap.SKIP, attempt)],
    ]
