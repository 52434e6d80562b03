"""The status card: the whole case, for its origin and for whoever oversees it."""

from bot.dialog.actions import Rows, Tap, button
from bot.dialog.cards.call import call_buttons, call_lines
from bot.dialog.cards.parts import Card, booking, deadline, heading, paragraphs, place, quoted, samu, trip
from bot.dialog.cards.visit import visit_buttons
from bot.history import outcome_text
from bot.i18n import Translator, translator
from bot.phrases import CANCEL_REASONS, STATUSES
from engine.referrals.access import Staff
from engine.referrals.terms import UNPLACED, Outcome, Priority, Status
from engine.runtime.deployment import Work
from engine.services.cases.records import Attempt, Referral
from engine.services.cases.waiting import place_in_line
from engine.services.cases.walk import shortcut

_EARLIER_SHOWN = 8


def status_card(work: Work, viewer: Staff, case: Referral, attempts: list[Attempt]) -> Card:
    tr = translator(viewer.language)
    if case.status == Status.SEARCHING:
        lines, buttons = _searching(tr, work, case, attempts)
    elif case.status in UNPLACED:
        lines, buttons = _stalled(tr, work, case, attempts), stalled_buttons(tr, case)
    else:
        lines, buttons = _settled(tr, work, case, attempts)
    if viewer.regulates(case) and case.status in UNPLACED and (case.status == Status.ESCALATED or case.overdue):
        buttons = [*buttons, *regulator_buttons(tr, case)]
    emergency = case.priority == Priority.RED and case.status in UNPLACED
    text = paragraphs(
        [samu(tr)] if emergency else [],
        heading(tr, work, case, labelled=viewer.requests(case)),
        lines,
        _earlier(tr, work, attempts),
    )
    return Card(text, [*(buttons if viewer.steers(case) else []), [button(tr("⋯ More"), Tap.MORE, case)]])


def stalled_buttons(tr: Translator, case: Referral) -> Rows:
    if case.status == Status.ESCALATED:
        return []
    wait = [[button(tr("⏳ Join the waiting list"), Tap.WAIT, case)]] if case.status == Status.EXHAUSTED else []
    return [
        *wait,
        [button(tr("📨 Send to the regulator"), Tap.ESCALATE, case)],
        [button(tr("🔄 Ask everyone again"), Tap.AGAIN, case)],
    ]


def regulator_buttons(tr: Translator, case: Referral) -> Rows:
    back = [button(tr("Return to the origin"), Tap.RETURN, case)] if case.status == Status.ESCALATED else []
    return [
        [button(tr("Take the case"), Tap.TAKE, case), button(tr("Choose a destination"), Tap.ASSIGN, case)],
        [button(tr("Change priority"), Tap.PRIORITY, case), *back],
    ]


def _searching(tr: Translator, work: Work, case: Referral, attempts: list[Attempt]) -> tuple[list[str], Rows]:
    asked = attempts[-1]
    lines = [
        tr("🔎 Option {position} of {count}", position=asked.position + 1, count=len(case.options)),
        place(work, asked),
        trip(tr, asked),
    ]
    if asked.by_phone:
        lines += call_lines(tr, work, asked)
        buttons = call_buttons(tr, asked)
    else:
        lines.append(tr("Asked in their chat. They have until {deadline}.", deadline=deadline(tr, work, asked)))
        buttons = [[button(tr("📞 Phone them"), Tap.CALL, asked), button(tr("⏭ Skip this one"), Tap.SKIP, asked)]]
    if nearer := shortcut(work, case, attempts):
        km, town = tr.km(nearer.km, nearer.estimated), work.network.places[nearer.ibge].name
        lines.append(
            tr("💡 {place} is much nearer ({km}), though later on the list.", place=place(work, nearer), km=km)
        )
        buttons.append([button(tr("Jump to {town} ({km})", town=town, km=km), Tap.JUMP, asked, nearer.destination)])
    return lines, buttons


def _stalled(tr: Translator, work: Work, case: Referral, attempts: list[Attempt]) -> list[str]:
    if case.status == Status.WAITING:
        return [
            tr("⏳ On the waiting list, in position {position}.", position=place_in_line(work, case)),
            tr("I'll search again by myself when a slot opens or a new period starts."),
        ]
    if case.status == Status.ESCALATED:
        return [tr("📨 With the regulator, who decides the next step.")]
    why = tr("⚠️ No slot was found.") if attempts else tr("⚠️ Nobody in the network offers this procedure.")
    return [why, tr("Wait for the next period, or send the case to the regulator?")]


def _settled(tr: Translator, work: Work, case: Referral, attempts: list[Attempt]) -> tuple[list[str], Rows]:
    if case.status == Status.CANCELLED:
        return ["🚫 " + tr("Cancelled: {detail}", detail=tr(CANCEL_REASONS[case.cancel_reason]))], []
    attempt = next(attempt for attempt in attempts if attempt.id == case.confirmed_attempt_id)
    facility = work.network.facilities.get(attempt.destination)
    lines = [
        f"{'⚠️' if case.status == Status.NO_SHOW else '✅'} {tr(STATUSES[case.status])}",
        f"{place(work, attempt)}: {outcome_text(tr, attempt)}",
        " · ".join(filter(None, (facility.address, facility.phone))) if facility else "",
        trip(tr, attempt),
        quoted(attempt.note),
        *booking(tr, case),
    ]
    return lines, visit_buttons(tr, work, case)


def _earlier(tr: Translator, work: Work, attempts: list[Attempt]) -> list[str]:
    closed = [attempt for attempt in attempts if attempt.outcome not in (None, Outcome.CONFIRMED, Outcome.WITHDRAWN)]
    if not closed:
        return []
    hidden = len(closed) - _EARLIER_SHOWN
    return [
        tr("Earlier:"),
        tr.plural("… and {n} more in the history", "… and {n} more in the history", hidden) if hidden > 0 else "",
        *(f"• {place(work, attempt)}: {outcome_text(tr, attempt)}" for attempt in closed[-_EARLIER_SHOWN:]),
    ]
