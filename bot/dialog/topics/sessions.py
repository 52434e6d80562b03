"""A treatment's sessions: setting them in a sentence, calling one off, and the discharge."""

from datetime import date
from enum import StrEnum

from bot.dialog.actions import Ask, Tap, button, one_a_row
from bot.dialog.cards.parts import paragraphs, title
from bot.dialog.exchange import Exchange
from bot.dialog.replies.course import read_course
from bot.dialog.replies.intents import backs_out
from bot.dialog.topic import Topic
from bot.phrases import visit_text
from bot.session_words import STATES, pattern_text, summary_lines
from engine.referrals.acts import Act
from engine.referrals.faults import Conflict
from engine.referrals.terms import SessionState
from engine.referrals.visit import Visit
from engine.services.cases import sessions, treatments
from engine.services.cases.views import CaseView

_PAST_SHOWN, _COMING_SHOWN = 3, 5


class SessionTap(StrEnum):
    ASK = "sessions-ask"
    SET = "sessions-set"
    CALL_OFF = "session-off"
    CALL_OFF_NOW = "session-off-now"
    DISCHARGE = "discharge"
    DISCHARGE_NOW = "discharge-now"


def show(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.RECORD_SESSION)
    tr, today, listed = exchange.tr, exchange.work.today, sessions.list_sessions(exchange.work, case)
    coming = [one for one in listed if one.day >= today]
    shown = [*[one for one in listed if one.day < today][-_PAST_SHOWN:], *coming[:_COMING_SHOWN]]
    expected = [one for one in coming if one.state == SessionState.EXPECTED]
    text = paragraphs(
        [title(tr, case), tr("Sessions: {detail}", detail=pattern_text(tr, case.pattern))],
        [f"• {visit_text(tr, one.visit)} · {tr(STATES[one.state])}" for one in shown],
        [tr("Sessions to come: {n}. The console lists them all.", n=tr.number(len(expected)))],
    )
    buttons = [button(tr("Change or renew the sessions"), SessionTap.ASK, case)] if case.can(Act.SET_SESSIONS) else []
    if expected and case.can(Act.MOVE_SESSION):
        buttons.append(button(tr("📅 Move the next session"), Tap.DATE, case))
        buttons.append(button(tr("Call off the next session"), SessionTap.CALL_OFF, case, expected[0].day))
    if case.can(Act.DISCHARGE):
        buttons.append(button(tr("Record the discharge"), SessionTap.DISCHARGE, case))
    exchange.say(text, one_a_row(buttons))


def ask(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.SET_SESSIONS)
    exchange.ask(how_to(exchange), Ask.SESSIONS, case)


def how_to(exchange: Exchange) -> str:
    return exchange.tr(
        "When are the sessions? For example:\n"
        "• segunda, quarta e sexta às 6h, por 12 meses\n"
        "• a cada 21 dias às 8h, a partir de 14/01, 6 sessões\n"
        "Holidays are kept, unless you add “exceto feriados”."
    )


def summarize(exchange: Exchange, case: CaseView) -> None:
    tr = exchange.tr
    case.check(Act.SET_SESSIONS)
    if backs_out(exchange.text):
        exchange.say(tr("All right, nothing changed."))
        return
    course = read_course(exchange.text, exchange.work.today)
    preview = treatments.preview(exchange.work, exchange.staff, case, course)
    text = paragraphs([tr("Save these sessions?")], summary_lines(tr, course.pattern, preview))
    exchange.confirm(text, button(tr("✅ Yes, save them"), SessionTap.SET, case), held=exchange.text)


def save(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.SET_SESSIONS)
    if not exchange.text:
        raise Conflict
    treatments.set_sessions(exchange.work, exchange.staff, case, read_course(exchange.text, exchange.work.today))
    show(exchange, exchange.view(case.id))


def ask_to_call_off(exchange: Exchange, case: CaseView, day: date) -> None:
    case.check(Act.MOVE_SESSION)
    tr = exchange.tr
    text = tr("Call off the session of {day}? The others stay.", day=tr.day(day))
    exchange.confirm(text, button(tr("Yes, call it off"), SessionTap.CALL_OFF_NOW, case, day))


def call_off(exchange: Exchange, case: CaseView, day: date) -> None:
    sessions.move_session(exchange.work, exchange.staff, case, day, None)
    exchange.say(exchange.tr("Session called off: {detail}", detail=visit_text(exchange.tr, Visit(day))))


def ask_to_discharge(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.DISCHARGE)
    tr = exchange.tr
    text = tr("The discharge closes the case, removes the sessions to come and frees their slots.")
    exchange.confirm(text, button(tr("Yes, record the discharge"), SessionTap.DISCHARGE_NOW, case))


def discharge(exchange: Exchange, case: CaseView) -> None:
    treatments.discharge(exchange.work, exchange.staff, case)
    exchange.say(exchange.tr("Discharged from the treatment"))


TOPIC = Topic(
    taps={
        SessionTap.ASK: ask,
        SessionTap.SET: save,
        SessionTap.CALL_OFF: ask_to_call_off,
        SessionTap.CALL_OFF_NOW: call_off,
        SessionTap.DISCHARGE: ask_to_discharge,
        SessionTap.DISCHARGE_NOW: discharge,
    },
    answers={Ask.SESSIONS: summarize},
)
