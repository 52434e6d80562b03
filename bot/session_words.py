"""A treatment's sessions in words, for the chat, the console, the authorization and the patient."""

from datetime import date, timedelta

from babel.lists import format_list

from bot.i18n import Translator, later
from bot.phrases import visit_text
from engine.referrals.pattern import Pattern
from engine.referrals.terms import Happened, SessionState
from engine.referrals.visit import Visit
from engine.services.cases.treatments import Preview

STATES: dict[str, str] = {
    SessionState.EXPECTED: later("Expected"),
    SessionState.ATTENDED: later("Attended"),
    SessionState.MISSED: later("Did not attend"),
    SessionState.CALLED_OFF: later("Session called off"),
    SessionState.CLOSED: later("Service closed"),
}
EVENTS: dict[str, str] = {
    Happened.SESSIONS_SET: later("Sessions: {detail}"),
    Happened.SESSIONS_CLEARED: later("Sessions removed; the first stays as a single visit"),
    Happened.SESSION_ATTENDED: later("Attended the session of {detail}"),
    Happened.SESSION_MISSED: later("Missed the session of {detail}"),
    Happened.SESSION_UNRECORDED: later("Attendance taken back for the session of {detail}"),
    Happened.SESSION_MOVED: later("Session moved: {detail}"),
    Happened.SESSION_OFF: later("Session called off: {detail}"),
    Happened.SESSIONS_SUSPENDED: later("The service is closed, so these sessions are suspended: {detail}"),
    Happened.SESSIONS_RESUMED: later("The service has reopened, so these sessions stand again: {detail}"),
    Happened.SESSIONS_ENDING: later(
        "The last session is that of {detail}. Renew the sessions, or record the discharge"
    ),
    Happened.DISCHARGED: later("Discharged from the treatment"),
}
_A_MONDAY, _DAYS_NAMED = date(2024, 1, 1), 6


def weekday_names(tr: Translator) -> list[str]:
    return [tr.weekday(_A_MONDAY + timedelta(days=number)) for number in range(7)]


def pattern_text(tr: Translator, stored: str) -> str:
    pattern, names = Pattern.parse(stored), weekday_names(tr)
    if pattern.weekdays:
        days = format_list([names[number] for number in sorted(pattern.weekdays)], locale=tr.locale)
    else:
        days = tr("every {n} days", n=pattern.every_days) if pattern.every_days > 1 else tr("every day")
    parts = (days, tr.time(pattern.at) if pattern.at else "", tr("not on holidays") if pattern.avoids_holidays else "")
    return ", ".join(filter(None, parts))


def event_detail(tr: Translator, kind: str, detail: str) -> str:
    if kind == Happened.SESSIONS_SET:
        return pattern_text(tr, detail)
    visits = [visit_text(tr, Visit.parse(one)) for one in dict.fromkeys(detail.split(">")) if one]
    return (" → " if kind == Happened.SESSION_MOVED else " – ").join(visits)


def summary_lines(tr: Translator, pattern: Pattern, preview: Preview) -> list[str]:
    """What is shown before the sessions are saved."""
    days = preview.days
    lines = [
        tr("Sessions: {detail}", detail=pattern_text(tr, str(pattern))),
        tr.plural(
            "{n} session, from {first} to {last}.",
            "{n} sessions, from {first} to {last}.",
            len(days),
            first=visit_text(tr, Visit(days[0])),
            last=visit_text(tr, Visit(days[-1])),
        ),
    ]
    if preview.holidays:
        lines.append(tr("These fall on holidays, and are kept: {days}", days=_some(tr, preview.holidays)))
    if preview.closed:
        lines.append(tr(EVENTS[Happened.SESSIONS_SUSPENDED], detail=_some(tr, preview.closed)))
    return lines


def _some(tr: Translator, days: list[date]) -> str:
    return ", ".join(map(tr.date, days[:_DAYS_NAMED])) + ("…" if days[_DAYS_NAMED:] else "")
