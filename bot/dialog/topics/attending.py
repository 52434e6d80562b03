"""Recording whether patients came to their visits."""

from contextlib import suppress
from datetime import date

from bot.dialog.actions import Tap, button, one_a_row
from bot.dialog.arguments import whole_number
from bot.dialog.cards.attendance import as_held, attendance_message, visits_a_page
from bot.dialog.cards.parts import paragraphs
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from engine.referrals.acts import Act
from engine.referrals.faults import Conflict, NotYet
from engine.services.cases import undoing, visits
from engine.services.cases.views import CaseView, view_visit
from engine.services.cases.worklists import awaiting_attendance


def record(exchange: Exchange, case: CaseView, came: bool, day: date | None = None) -> None:
    tr, source = exchange.tr, exchange.chosen_from
    exchange.set_subject(case, case.booked)
    case.check(Act.PRINT_AUTHORIZATION)
    case = view_visit(exchange.work, exchange.staff, case, day)
    if case.awaits_the_visit or case.missed_the_visit == came:
        visits.record_attendance(exchange.work, exchange.staff, case, came=came)
    text = tr("Recorded: the patient attended.") if came else tr("Recorded: the patient did not attend.")
    if case.session_day:
        text = f"{tr.day(case.session_day)} · {text}"
    undo = button(tr("↩️ Undo"), Tap.UNDO_CAME, case, case.session_day)
    if source and source.held and exchange.choice.isdecimal():
        # The next number that is typed is for the list too, so the list's choices keep their numbers.
        listed = [one for one in source.choices if not one.action.startswith(Tap.UNDO_CAME)]
        exchange.say(text, one_a_row([*listed, undo]), held=source.held)
        return
    buttons = [] if came or case.pattern else [button(tr("📅 Reschedule"), Tap.DATE, case)]
    if came and case.periods > 1 and not case.pattern:
        text = paragraphs(
            [text, tr("Set this treatment's sessions, so that it stays open and is on the passenger list.")]
        )
        buttons.append(button(tr("🔁 Sessions"), Tap.PERIODS, case))
    if case.can(Act.NOTE_TO_ORIGIN):
        buttons.append(button(tr("💬 Note to the origin"), Tap.NOTE, case))
    exchange.say(text, one_a_row([*buttons, undo]))


def undo(exchange: Exchange, case: CaseView, day: date | None = None) -> None:
    undoing.undo_attendance(exchange.work, exchange.staff, view_visit(exchange.work, exchange.staff, case, day))
    exchange.say(exchange.tr("↩️ Undone. Attendance is not recorded."))


def record_all(exchange: Exchange) -> None:
    """Those on the list's page of whom nothing has been recorded since."""
    tr = exchange.tr
    cases = [case for case in _held(exchange) if case.can(Act.RECORD_ATTENDED) and not case.can(Act.UNDO_ATTENDANCE)]
    for case in cases:
        visits.record_attendance(exchange.work, exchange.staff, case, came=True)
    if not cases:
        exchange.say(tr("That is already done."))
        return
    left = awaiting_attendance(exchange.work, exchange.staff, 1, 1).total
    buttons = [button(tr("Next: {count} more", count=tr.number(left)), Tap.VISITS)] if left else []
    exchange.say(
        tr("Recorded as attended: {codes}.", codes=", ".join(case.code for case in cases)),
        one_a_row([*buttons, button(tr("↩️ Undo"), Tap.UNDO_ALL_CAME)]),
        held=as_held(cases),
    )


def undo_all(exchange: Exchange) -> None:
    cases = [case for case in _held(exchange) if case.can(Act.UNDO_ATTENDANCE) and case.can(Act.RECORD_NO_SHOW)]
    for case in cases:
        undoing.undo_attendance(exchange.work, exchange.staff, case)
    codes = ", ".join(case.code for case in cases)
    exchange.say(paragraphs([exchange.tr("↩️ Undone. Attendance is not recorded."), codes]))


def show_list(exchange: Exchange, page_number: int = 0, *, top: str = "") -> bool:
    """False if no visit awaits it, in which case nothing is said."""
    chat = exchange.incoming.chat
    page = awaiting_attendance(exchange.work, exchange.staff, page_number + 1, visits_a_page(chat))
    if page.total:
        exchange.case, exchange.attempt = page.items[0] if page.total == 1 else None, None
        exchange.post(attendance_message(exchange.tr, exchange.work, page, chat, top=top))
    return bool(page.total)


def show_page(exchange: Exchange, page_number: int = 0) -> None:
    if not show_list(exchange, page_number):
        exchange.say(exchange.tr("No past visit awaits its attendance."))


def ask_which(exchange: Exchange) -> None:
    tr = exchange.tr
    if not show_list(exchange, top=tr("I recorded nothing yet.")):
        exchange.say(f"{tr('No past visit awaits its attendance.')} {tr('For one of today, reply to its message.')}")


def _held(exchange: Exchange) -> list[CaseView]:
    listed = []
    for number, _, day in (word.partition("@") for word in exchange.held.split()):
        # A session may have been moved since, and a visit may have become a treatment.
        with suppress(Conflict, NotYet, ValueError):
            if case_id := whole_number(number):
                listed.append(
                    view_visit(exchange.work, exchange.staff, case_id, date.fromisoformat(day) if day else None)
                )
    return listed


TOPIC = Topic(
    taps={
        Tap.CAME: record,
        Tap.UNDO_CAME: undo,
        Tap.ALL_CAME: record_all,
        Tap.UNDO_ALL_CAME: undo_all,
        Tap.VISITS: show_page,
    }
)
