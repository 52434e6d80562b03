"""An agenda in words, for the summary that is read before publishing it, in a chat or in the console."""

from collections.abc import Sequence
from datetime import date, time

from bot.i18n import Translator
from engine.referrals.agenda import Agenda, time_of_place
from engine.services.capacity.agendas import Preview

_DAYS_SHOWN = 12


def hours_text(tr: Translator, starts: time, places: int, minutes: int) -> str:
    if not minutes or places < 2:
        return tr.plural("{n} slot at {hour}", "{n} slots, all at {hour}", places, hour=tr.time(starts))
    return tr(
        "{places} slots from {first} to {last}, every {minutes} min",
        places=tr.number(places),
        first=tr.time(starts),
        last=tr.time(time_of_place(starts, minutes, places - 1)),
        minutes=minutes,
    )


def summary_lines(tr: Translator, agenda: Agenda, preview: Preview) -> list[str]:
    lines = [
        tr("Each day: {hours}.", hours=hours_text(tr, agenda.starts, agenda.places, agenda.minutes)),
        tr("Days: {days}.", days=_days(tr, preview.days)),
        tr.plural("{n} slot in all.", "{n} slots in all.", preview.places),
        preview.holidays and tr("Left out as holidays: {days}.", days=_days(tr, preview.holidays)),
        preview.closed and tr("Left out while the service is closed: {days}.", days=_days(tr, preview.closed)),
        preview.replaced and tr("It replaces the agenda at that hour on: {days}.", days=_days(tr, preview.replaced)),
        preview.booked and tr("⚠️ Patients are booked there. Any whose hour no longer exists goes back to the line."),
        tr(
            "Patients are booked into these slots without asking you. "
            "In the months of this agenda, it replaces any figure of slots that you gave."
        ),
    ]
    return [line for line in lines if isinstance(line, str)]


def going_back(tr: Translator, booked: int) -> str:
    return tr.plural(
        "{n} booked patient will go back to the line, and the municipality will be told.",
        "{n} booked patients will go back to the line, and their municipalities will be told.",
        booked,
    )


def _days(tr: Translator, days: Sequence[date]) -> str:
    if len(days) <= _DAYS_SHOWN:
        return ", ".join(map(tr.day, days))
    some = ", ".join(map(tr.day, days[: _DAYS_SHOWN // 2]))
    return tr("{some} and so on, until {last} ({n} days)", some=some, last=tr.date(days[-1]), n=len(days))
