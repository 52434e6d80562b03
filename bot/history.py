"""A case's attempts and events in words, for the chat and the console. No label appears in them."""

from bot import session_words
from bot.i18n import Translator, later
from bot.phrases import CANCEL_REASONS, OUTCOMES, PRIORITIES, REFUSAL_REASONS, SKIP_REASONS, visit_text
from engine.network.network import Network
from engine.planning.allocation.problem import Bar
from engine.referrals.actors import Import, Patient
from engine.referrals.terms import GivenBack, Happened, Outcome, Pause, Priority
from engine.referrals.visit import Visit
from engine.services.cases.views import AttemptView, EventView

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
    Happened.ATTENDANCE_UNDONE: later("Record of attendance undone"),
    Happened.UNSCHEDULED: later("Date of the visit removed"),
    Happened.INSTRUCTED: later("Instructions for the patient changed"),
    Happened.CORRECTED: later("Corrected: {detail}"),
    Happened.LIMITED: later("Longest trip: {detail}"),
    Happened.MOVED: later("Place in the line changed: {detail}"),
    Happened.DECLINED: later("Slot at {place} declined; back in the line"),
    Happened.SLOT_LOST: later("{place} withdrew the slot; back in the line"),
    Happened.PAUSED: later("On hold, keeping its place: {detail}"),
    Happened.RESUMED: later("No longer on hold"),
    Happened.NOTED: later("Note from {place}"),
    Happened.CANCELLED: later("Cancelled: {detail}"),
    **session_words.EVENTS,
}
_CORRECTED = {"label": later("the label"), "origin": later("the origin"), "procedure": later("the procedure")}
_PAUSES: dict[str, str] = {
    Pause.TRIAGE: later("a regulator must set its priority"),
    Pause.PAPERWORK: later("something is missing from the request"),
}
_GIVEN_BACK: dict[str, str] = {
    GivenBack.DECLINED: later("slot declined"),
    GivenBack.BY_DESTINATION: later("slot withdrawn by the service"),
}
_REASONS: dict[str, dict[str, str]] = {
    Outcome.SKIPPED: SKIP_REASONS,
    Outcome.REFUSED: REFUSAL_REASONS,
    Outcome.WITHDRAWN: _GIVEN_BACK,
}
# What kept somebody ahead in the line from a slot.
PASSED_FOR = {
    Bar.NOT_OFFERED: later("need something that this service doesn't offer"),
    Bar.TOO_FAR: later("can't travel that far"),
    Bar.DECLINED: later("declined this service, or were refused by it"),
    Bar.OTHER_TOWNS_QUOTA: later("can't use another municipality's quota"),
}
_ACTORS = {Import.kind: later("import"), Patient.kind: later("at the patient's request")}


def outcome_text(tr: Translator, attempt: AttemptView) -> str:
    """How an attempt ended, with who said so and why: "refused (Ana, by phone · No slots)"."""
    if attempt.outcome is None:
        return tr("awaiting an answer")
    details = []
    if attempt.answered_by:
        details.append(tr("{name}, by phone", name=attempt.answered_by) if attempt.phoned else attempt.answered_by)
    elif attempt.outcome == Outcome.CONFIRMED:
        details.append(tr("automatic acceptance"))
    if attempt.reason:
        details.append(tr(_REASONS[attempt.outcome][attempt.reason]))
    return tr(OUTCOMES[attempt.outcome]) + (f" ({' · '.join(details)})" if details else "")


def event_text(tr: Translator, network: Network, event: EventView, attempt: AttemptView | None) -> str:
    place = network.destination_name(attempt.destination) if attempt else ""
    text = tr(_EVENTS[event.kind], place=place, detail=_detail(tr, event, attempt))
    if event.actor and not (event.kind == Happened.ANSWERED and attempt and attempt.answered_by == event.actor):
        text += f" — {event.actor}"
    elif event.actor_kind in _ACTORS:
        text += f" — {tr(_ACTORS[event.actor_kind])}"
    return f"{text}: “{event.note}”" if event.note else text


def _detail(tr: Translator, event: EventView, attempt: AttemptView | None) -> str:
    match event.kind:
        case Happened.ANSWERED:
            # An undone answer has left its attempt, and stands only here.
            stands = attempt and attempt.outcome == event.detail
            return outcome_text(tr, attempt) if attempt and stands else tr(OUTCOMES[event.detail])
        case Happened.EXPLAINED:
            return tr(REFUSAL_REASONS[event.detail]) if event.detail else tr("none given")
        case Happened.CORRECTED:
            return tr(_CORRECTED[event.detail])
        case Happened.PAUSED:
            return tr(_PAUSES[event.detail])
        case Happened.LIMITED:
            return tr.km(int(event.detail)) if event.detail else tr("any distance")
        case Happened.CANCELLED:
            return tr(CANCEL_REASONS[event.detail])
        case Happened.REPRIORITIZED:
            return tr(PRIORITIES[Priority[event.detail.upper()]])
        case Happened.SCHEDULED:
            return visit_text(tr, Visit.parse(event.detail))
    return (
        session_words.event_detail(tr, event.kind, event.detail) if event.kind in session_words.EVENTS else event.detail
    )
