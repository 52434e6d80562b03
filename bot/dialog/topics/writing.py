"""Messages between the origin and a destination, passed on by the bot."""

from bot.dialog.actions import Ask, Tap
from bot.dialog.cards.parts import place
from bot.dialog.cards.request import answer_buttons
from bot.dialog.topic import Topic
from bot.dialog.turn import Turn
from engine.referrals.access import allow
from engine.services.cases import answering, visits
from engine.services.cases.lookup import attempt_by_id, case_by_id
from engine.services.cases.records import Attempt, Referral


def ask_for_message(turn: Turn, attempt: Attempt) -> None:
    allow(turn.staff.answers_for(attempt.destination) or turn.staff.steers(case_by_id(turn.work, attempt.referral_id)))
    turn.ask(
        turn.tr("Write your message, without the patient's name, documents or clinical notes."), Ask.MESSAGE, attempt
    )


def pass_message(turn: Turn, attempt: Attempt) -> None:
    if turn.staff.steers(case_by_id(turn.work, attempt.referral_id)):
        answer_question(turn, attempt.id)
    else:
        pass_question(turn, attempt)


def pass_question(turn: Turn, attempt: Attempt) -> None:
    answering.pass_question(turn.work, turn.staff, attempt, turn.text)
    buttons = [] if attempt.outcome else answer_buttons(turn.tr, attempt)
    turn.say(turn.tr("I passed your question to the origin. It doesn't count as an answer."), buttons)


def answer_question(turn: Turn, attempt_id: int) -> None:
    attempt = attempt_by_id(turn.work, attempt_id)
    answering.clarify(turn.work, turn.staff, attempt, turn.text)
    turn.say(turn.tr("💬 Passed on to {place}.", place=place(turn.work, attempt)))


def ask_for_note(turn: Turn, case: Referral) -> None:
    allow(turn.staff.answers_for(case.destination))
    turn.ask(
        turn.tr("Write a short note for the origin, such as “return in 30 days”. No clinical details."), Ask.NOTE, case
    )


def send_note(turn: Turn, case: Referral) -> None:
    visits.note_to_origin(turn.work, turn.staff, case, turn.text)
    turn.say(turn.tr("💬 Note sent to the origin."))


TOPIC = Topic(
    taps={Tap.WRITE: ask_for_message, Tap.NOTE: ask_for_note},
    answers={Ask.MESSAGE: pass_message, Ask.NOTE: send_note},
)
