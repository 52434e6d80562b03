"""The names of things, shared by the chat, the console and the reports."""

from datetime import time

from bot.i18n import Translator, later
from engine.errors import Phrase
from engine.network.catalogue import Care
from engine.network.network import Network
from engine.network.regions import Tier
from engine.network.scope import Scope
from engine.referrals import faults
from engine.referrals.periods import Period
from engine.referrals.privacy import is_sensitive
from engine.referrals.terms import CancelReason, Outcome, Priority, Reason, Role, SkipReason, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work

# Each table is keyed by the stored value, and its texts go through `tr`.
PRIORITIES: dict[int, str] = {
    Priority.RED: later("Red"),
    Priority.YELLOW: later("Yellow"),
    Priority.GREEN: later("Green"),
    Priority.BLUE: later("Blue"),
}
STATUSES: dict[str, str] = {
    Status.SEARCHING: later("Looking for a slot"),
    Status.EXHAUSTED: later("No slot found"),
    Status.WAITING: later("On the waiting list"),
    Status.ESCALATED: later("With the regulator"),
    Status.CONFIRMED: later("Confirmed"),
    Status.ATTENDED: later("Attended"),
    Status.NO_SHOW: later("Did not attend"),
    Status.CANCELLED: later("Cancelled"),
}
OUTCOMES: dict[str, str] = {
    Outcome.CONFIRMED: later("confirmed"),
    Outcome.REFUSED: later("refused"),
    Outcome.EXPIRED: later("did not answer in time"),
    Outcome.FULL: later("full, not asked"),
    Outcome.SKIPPED: later("skipped"),
    Outcome.WITHDRAWN: later("request withdrawn"),
}
TIERS: dict[str, str] = {
    Tier.OWN: later("own municipality"),
    Tier.MICRO: later("same micro-region"),
    Tier.REGION: later("same region"),
    Tier.MACRO: later("same macro-region"),
    Tier.OTHER: later("outside the macro-region"),
}
REFUSAL_REASONS: dict[str, str] = {
    Reason.NO_SLOTS: later("No slots"),
    Reason.DISCONTINUED: later("We no longer do this"),
    Reason.UNAVAILABLE: later("Staff or equipment unavailable"),
    Reason.NOT_ELIGIBLE: later("Outside our criteria"),
    Reason.PAPERWORK: later("Documents or exams missing"),
    Reason.OTHER: later("Another reason"),
    "": later("No reason given"),
}
SKIP_REASONS: dict[str, str] = {
    SkipReason.NO_ANSWER: later("Nobody answers the phone"),
    SkipReason.PATIENT: later("The patient can't go there"),
    SkipReason.NO_TRANSPORT: later("No transport"),
    SkipReason.OTHER: later("Another reason"),
    SkipReason.NEARER: later("There is a nearer option"),
    SkipReason.CLOSED: later("Closed or suspended"),
}
CANCEL_REASONS: dict[str, str] = {
    CancelReason.NO_TRANSPORT: later("No transport"),
    CancelReason.GAVE_UP: later("The patient gave up"),
    CancelReason.TREATED_ELSEWHERE: later("Treated elsewhere"),
    CancelReason.DIED: later("The patient died"),
    CancelReason.MISTAKE: later("Opened by mistake"),
    CancelReason.OTHER: later("Another reason"),
}
ROLES: dict[str, str] = {
    Role.REQUESTER: later("requester"),
    Role.PROVIDER: later("provider"),
    Role.REGULATOR: later("regulator"),
    Role.ADMIN: later("admin"),
    Role.TRANSPORT: later("transport"),
}
_WHO_MAY: dict[str, str] = {
    Role.REQUESTER: later("a requester of the patient's municipality"),
    Role.PROVIDER: later("a provider at the destination"),
    Role.REGULATOR: later("a regulator of the region"),
    Role.ADMIN: later("an admin"),
    Role.TRANSPORT: later("the municipality's transport staff"),
}
_PARTS_OF_DAY = {
    "morning": later("in the morning"),
    "afternoon": later("in the afternoon"),
    "evening": later("in the evening"),
}
_FAULTS: dict[type[faults.RuleError], str] = {
    faults.NotAllowed: later("Your role doesn't allow that."),
    faults.Conflict: later("That no longer applies: the situation has changed."),
    faults.NotFound: later("I couldn't find that. It may have been removed."),
    faults.Invalid: later("That is not a valid choice."),
    faults.AlreadyAnswered: later("That request is no longer open."),
    faults.ReasonNeeded: later("Please write the reason."),
    faults.NameNeeded: later("Please give the name of the person who answered."),
    faults.NotYet: later("The visit's date hasn't come yet. If it was brought forward, change the date first."),
    faults.BadDate: later("The date must be between today and two years from now."),
    faults.BadInvitation: later("That invitation is unknown, used or expired. Ask your coordinator for a new one."),
    faults.LastAdmin: later("That is the last admin. Enrol another one first."),
}


def scope_name(tr: Translator, network: Network, scope: Scope) -> str:
    return network.scope_name(scope) or tr("the whole network")


def grant_name(tr: Translator, network: Network, role: Role, scope: Scope) -> str:
    return f"{tr(ROLES[role])} · {scope_name(tr, network, scope)}"


def discreet_name(tr: Translator, work: Work, care: Care, name: str) -> str:
    """The procedure as messages about a case give it: its code, and its name unless that reveals a condition."""
    sensitive = is_sensitive(care, name, work.settings.sensitive_groups)
    return f"{tr('Specialized procedure')} ({care})" if sensitive else f"{name} ({care.code})"


def hour_text(tr: Translator, at: time | None, part: str) -> str:
    return tr.time(at) if at else tr(_PARTS_OF_DAY[part]) if part else ""


def visit_text(tr: Translator, visit: Visit) -> str:
    return f"{tr.weekday(visit.day)} {tr.date(visit.day)} {hour_text(tr, visit.at, visit.part)}".strip()


def period_name(tr: Translator, period: Period) -> str:
    return tr("the week of {day}", day=tr.date(period.starts)) if period.weekly else tr.month(period.starts)


def fault_text(tr: Translator, fault: faults.RuleError) -> str:
    if isinstance(fault.phrase, Phrase):
        return tr.say(fault)
    match fault:
        case faults.NotAllowed() if fault.roles:
            who = ", ".join(tr(_WHO_MAY[role]) for role in fault.roles)
            return f"{tr(_FAULTS[faults.NotAllowed])} {tr('Who may: {who}.', who=who)}"
        case faults.NotAllowed():
            who = tr("whoever has the role for that case, municipality or service")
            return f"{tr(_FAULTS[faults.NotAllowed])} {tr('Who may: {who}.', who=who)}"
        case faults.NoSlot():
            return tr(
                "No declared slot is left for the period of {day} (declared: {slots}).",
                day=tr.date(fault.day),
                slots=tr.number(fault.slots),
            )
        case faults.BelowBooked():
            return tr(
                "Capacity can't be lower than the slots already booked: {booked}.", booked=tr.number(fault.booked)
            )
        case faults.BadNumber():
            return tr("Please give a whole number, up to {most}.", most=tr.number(fault.most))
    return tr(_FAULTS[type(fault)])
