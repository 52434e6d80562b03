"""A case's attempts and events in words, for the chat and the console. No label appears in them."""

from bot.i18n import Translator, later
from bot.phrases import CANCEL_REASONS, OUTCOMES, PRIORITIES, REFUSAL_REASONS, SKIP_REASONS, visit_text
from engine.network.network import Network
from engine.referrals.terms import Happened, Outcome, Priority
from engine.referrals.visit import Visit
from engine.services.cases.records import Attempt, Event

_EVENTS: dict[str, str] = {
    Happened.OPENED: later("Case opened"),
    Happened.ASKED: later("Request to {place}"),
    Happened.REMINDED: later("Reminder about {place}"),
    Happened.UNREACHABLE: later("{place} can't be reached by chat"),
    Happened.ANSWERED: later("{place}: {detail}"),
    Happened.EXPLAINED: later("{place} gave the reason: {detail}"),
    Happened.UNDONE: later("Answer of {place} undone"),
    Happened.LATE_YES: later("{place} offered a slot after its turn"),
    Happened.QUESTION: later("Question from {place}"),
    Happened.CLARIFIED: later("Message to {place}"),
    Happened.EXHAUSTED: later("The list ran out"),
    Happened.WAITING: later("Joined the waiting list"),
    Happened.RESTARTED: later("Search restarted"),
    Happened.ESCALATED: later("Sent to the regulator"),
    Happened.OVERDUE: later("Overall deadline passed; regulator told"),
    Happened.CHASED: later("Reminder of the next step"),
    Happened.TAKEN: later("Taken by the regulator"),
    Happened.ASSIGNED: later("Regulator chose {detail}"),
    Happened.REPRIORITIZED: later("Priority changed to {detail}"),
    Happened.RETURNED: later("Returned to the origin"),
    Happened.SCHEDULED: later("Visit set for {detail}"),
    Happened.EXTENDED: later("Periods booked: {detail}"),
    Happened.PROTOCOL: later("Protocol number: {detail}"),
    Happened.VISIT_SOON: later("Reminder of the visit"),
    Happened.ATTENDED: later("The patient attended"),
    Happened.NO_SHOW: later("The patient did not attend"),
    Happened.NOTED: later("Note from {place}"),
    Happened.CANCELLED: later("Cancelled: {detail}"),
}


def outcome_text(tr: Translator, attempt: Attempt) -> str:
    """How an attempt ended, with who said so and why: "refused (Ana, by phone · No slots)"."""
    if attempt.outcome is None:
        return tr("awaiting an answer")
    details = []
    if attempt.answered_by:
        details.append(tr("{name}, by phone", name=attempt.answered_by) if attempt.phoned else attempt.answered_by)
    elif attempt.outcome == Outcome.CONFIRMED:
        details.append(tr("automatic acceptance"))
    if attempt.reason:
        details.append(tr((SKIP_REASONS if attempt.outcome == Outcome.SKIPPED else REFUSAL_REASONS)[attempt.reason]))
    return tr(OUTCOMES[attempt.outcome]) + (f" ({' · '.join(details)})" if details else "")


def event_text(
    tr: Translator, network: Network, event: Event, attempt: Attempt | None, *, with_note: bool = True
) -> str:
    place = network.destination_name(attempt.destination) if attempt else ""
    text = tr(_EVENTS[event.kind], place=place, detail=_detail(tr, event, attempt))
    if event.actor and not (event.kind == Happened.ANSWERED and attempt and attempt.answered_by == event.actor):
        text += f" — {event.actor}"
    return f"{text}: “{event.note}”" if event.note and with_note else text


def _detail(tr: Translator, event: Event, attempt: Attempt | None) -> str:
    match event.kind:
        case Happened.ANSWERED:
            # An undone answer has left its attempt, and stands only here.
            stands = attempt and attempt.outcome == event.detail
            return outcome_text(tr, attempt) if attempt and stands else tr(OUTCOMES[event.detail])
        case Happened.EXPLAINED:
            return tr(REFUSAL_REASONS[event.detail])
        case Happened.CANCELLED:
            return tr(CANCEL_REASONS[event.detail])
        case Happened.REPRIORITIZED:
            return tr(PRIORITIES[Priority[event.detail.upper()]])
        case Happened.SCHEDULED:
            return visit_text(tr, Visit.parse(event.detail))
    return event.detail
