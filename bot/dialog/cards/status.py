"""The status card: the whole case, for its origin and for whoever oversees it."""

from bot.dialog.actions import Rows, Tap, button, in_pairs, one_a_row
from bot.dialog.cards.call import call_buttons, call_lines
from bot.dialog.cards.line import line_lines, nearer_slot
from bot.dialog.cards.parts import Card, booking, deadline, distance_limit, heading, paragraphs, place, samu, trip
from bot.dialog.cards.visit import visit_buttons
from bot.history import outcome_text
from bot.i18n import Translator, later
from bot.messages import Button
from bot.phrases import CANCEL_REASONS, STATUSES
from engine.messaging import outbox
from engine.referrals.acts import Act
from engine.referrals.terms import Outcome, Priority
from engine.runtime.deployment import Work
from engine.services.cases.views import AttemptView, CaseView

_EARLIER_SHOWN = 8
_PROGRESS = {
    outbox.State.DELIVERED: later("✓✓ The request was delivered, and has not been read yet."),
    outbox.State.READ: later("👀 The request was delivered and read."),
    outbox.State.FAILED: later("⚠️ The request could not be delivered."),
}


def status_card(tr: Translator, work: Work, case: CaseView, chat: str) -> Card:
    if case.cancel_reason:
        lines, buttons = ["🚫 " + tr("Cancelled: {detail}", detail=tr(CANCEL_REASONS[case.cancel_reason]))], Rows()
    elif case.booked:
        lines, buttons = _booked(tr, work, case, case.booked), visit_buttons(tr, case)
        if case.can(Act.DECLINE_SLOT):
            hint, jump = nearer_slot(tr, work, case, case.booked)
            lines, buttons = [*lines, *hint], [*buttons, *jump]
    elif case.asking:
        lines, buttons = _searching(tr, work, case, case.asking)
    else:
        lines, buttons = _stalled(tr, work, case), stalled_buttons(tr, case)
    if case.can(Act.RETURN) or case.overdue:
        buttons = [*buttons, *regulator_buttons(tr, case)]
    emergency = case.priority == Priority.RED and not (case.booked or case.cancel_reason)
    text = paragraphs(
        [samu(tr)] if emergency else [],
        [*heading(tr, work, case, chat), distance_limit(tr, case)],
        lines,
        _earlier(tr, work, case),
    )
    return Card(text, [*buttons, [button(tr("⋯ More"), Tap.MORE, case)]])


def stalled_buttons(tr: Translator, case: CaseView) -> Rows:
    return one_a_row(
        case_buttons(
            case,
            (Act.WAIT, tr("⏳ Join the waiting list"), Tap.WAIT),
            (Act.ESCALATE, tr("📨 Send to the regulator"), Tap.ESCALATE),
            (Act.TRY_AGAIN, tr("🔄 Ask everyone again"), Tap.AGAIN),
        )
    )


def regulator_buttons(tr: Translator, case: CaseView) -> Rows:
    return in_pairs(
        case_buttons(
            case,
            (Act.TAKE, tr("Take the case"), Tap.TAKE),
            (Act.ASSIGN, tr("Choose a destination"), Tap.ASSIGN),
            (Act.REPRIORITIZE, tr("Change priority"), Tap.PRIORITY),
            (Act.RETURN, tr("Return to the origin"), Tap.RETURN),
        )
    )


def case_buttons(case: CaseView, *offered: tuple[Act, str, Tap]) -> list[Button]:
    """A button for each of these acts that the viewer can do now."""
    return [button(label, tap, case) for act, label, tap in offered if case.can(act)]


def _searching(tr: Translator, work: Work, case: CaseView, asked: AttemptView) -> tuple[list[str], Rows]:
    lines = [
        tr("🔎 Option {position} of {count}", position=asked.position + 1, count=case.option_count),
        place(work, asked),
        trip(tr, asked),
    ]
    if asked.by_phone:
        lines += call_lines(tr, work, asked)
        buttons = call_buttons(tr, asked)
    else:
        lines.append(tr("Asked in their chat. They have until {deadline}.", deadline=deadline(tr, work, asked)))
        if (progress := outbox.progress(work, asked.id)) and progress in _PROGRESS:
            lines.append(tr(_PROGRESS[progress]))
        buttons = [[button(tr("📞 Phone them"), Tap.CALL, asked), button(tr("⏭ Skip this one"), Tap.SKIP, asked)]]
    hint, jump = nearer_slot(tr, work, case, asked)
    return [*lines, *hint], [*buttons, *jump] if asked.can(Act.SKIP) else []


def _stalled(tr: Translator, work: Work, case: CaseView) -> list[str]:
    if case.waits_in_line:
        return line_lines(tr, work, case)
    if case.awaits_the_regulator:
        return [tr("📨 With the regulator, who decides the next step.")]
    why = tr("⚠️ No slot was found.") if case.attempts else tr("⚠️ Nobody in the network offers this procedure.")
    return [why, tr("Wait for the next period, or send the case to the regulator?")]


def _booked(tr: Translator, work: Work, case: CaseView, attempt: AttemptView) -> list[str]:
    facility = work.network.facilities.get(attempt.destination)
    return [
        f"{'⚠️' if case.missed_the_visit else '✅'} {tr(STATUSES[case.status])}",
        f"{place(work, attempt)}: {outcome_text(tr, attempt)}",
        " · ".join(filter(None, (facility.address, facility.phone))) if facility else "",
        trip(tr, attempt),
        *booking(tr, case),
    ]


def _earlier(tr: Translator, work: Work, case: CaseView) -> list[str]:
    closed = [one for one in case.attempts if one.outcome not in (None, Outcome.CONFIRMED, Outcome.WITHDRAWN)]
    if not closed:
        return []
    hidden = len(closed) - _EARLIER_SHOWN
    return [
        tr("Earlier:"),
        tr.plural("… and {n} more in the history", "… and {n} more in the history", hidden) if hidden > 0 else "",
        *(f"• {place(work, attempt)}: {outcome_text(tr, attempt)}" for attempt in closed[-_EARLIER_SHOWN:]),
    ]
