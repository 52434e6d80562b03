"""Messages between the origin and a destination, passed on by the bot."""

from bot.dialog.actions import Ask, Tap
from bot.dialog.cards.parts import place
from bot.dialog.cards.request import answer_buttons
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from engine.referrals.access import allow
from engine.services.cases import answering, visits
from engine.services.cases.lookup import attempt_by_id, case_by_id
from engine.services.cases.records import Attempt, Referral


def ask_for_message(exchange: Exchange, attempt: Attempt) -> None:
    allow(
        exchange.staff.answers_for(attempt.destination)
        or exchange.staff.steers(case_by_id(exchange.work, attempt.referral_id))
    )
    exchange.ask(
        exchange.tr("Write your message, without the patient's name, documents or clinical notes."),
        Ask.MESSAGE,
        attempt,
    )


def pass_message(exchange: Exchange, attempt: Attempt) -> None:
    if exchange.staff.steers(case_by_id(exchange.work, attempt.referral_id)):
        answer_question(exchange, attempt.id)
    else:
        pass_question(exchange, attempt)


def pass_question(exchange: Exchange, attempt: Attempt) -> None:
    answering.pass_question(exchange.work, exchange.staff, attempt, exchange.text)
    buttons = [] if attempt.outcome else answer_buttons(exchange.tr, attempt)
    exchange.say(exchange.tr("I passed your question to the origin. It doesn't count as an answer."), buttons)


def answer_question(exchange: Exchange, attempt_id: int) -> None:
    attempt = attempt_by_id(exchange.work, attempt_id)
    answering.clarify(exchange.work, exchange.staff, attempt, exchange.text)
    exchange.say(exchange.tr("💬 Passed on to {place}.", place=place(exchange.work, attempt)))


def ask_for_note(exchange: Exchange, case: Referral) -> None:
    allow(exchange.staff.answers_for(case.destination))
    exchange.ask(
        exchange.tr("Write a short note for the origin, such as “return in 30 days”. No clinical details."),
        Ask.NOTE,
        case,
    )


def send_note(exchange: Exchange, case: Referral) -> None:
    visits.note_to_origin(exchange.work, exchange.staff, case, exchange.text)
    exchange.say(exchange.tr("💬 Note sent to the origin."))


TOPIC = Topic(
    taps={Tap.WRITE: ask_for_message, Tap.NOTE: ask_for_note},
    answers={Ask.MESSAGE: pass_message, Ask.NOTE: send_note},
)
