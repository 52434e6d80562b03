"""Messages between the origin and a destination, passed on by the bot."""

from bot.dialog.actions import Ask, Tap, answer_button, button
from bot.dialog.cards.parts import paragraphs, place, quoted
from bot.dialog.cards.request import answer_buttons
from bot.dialog.dates import firm_date
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from bot.messages import Button
from engine.referrals.acts import Act
from engine.services.cases import answering, visits
from engine.services.cases.views import AttemptView, CaseView


def can_write(attempt: AttemptView) -> bool:
    return attempt.can(Act.ASK_ORIGIN) or (attempt.can(Act.WRITE_TO_DESTINATION) and not attempt.by_phone)


def ask_for_message(exchange: Exchange, attempt: AttemptView) -> None:
    attempt.check(Act.WRITE_TO_DESTINATION if _is_at_the_origin(exchange) else Act.ASK_ORIGIN)
    text = exchange.tr("Write your message, without the patient's name, documents or clinical notes.")
    exchange.ask(text, Ask.MESSAGE, attempt)


def pass_message(exchange: Exchange, attempt: AttemptView) -> None:
    if _is_at_the_origin(exchange):
        answering.clarify(exchange.work, exchange.staff, attempt, exchange.text)
        exchange.say(exchange.tr("💬 Passed on to {place}.", place=place(exchange.work, attempt)))
    else:
        pass_question(exchange, attempt)


def pass_question(exchange: Exchange, attempt: AttemptView) -> None:
    tr = exchange.tr
    answering.pass_question(exchange.work, exchange.staff, attempt, exchange.text)
    if not attempt.can(Act.ANSWER):
        exchange.say(tr("💬 Passed on to the origin. Nothing else changed."))
        return
    text = tr("💬 Passed on to the origin. It doesn't count as an answer to the request: do you have a slot?")
    exchange.say(text, answer_buttons(tr, attempt, firm_date(exchange)))


def offer_to_reply(exchange: Exchange, attempt: AttemptView) -> bool:
    """The other end's message was the last one, and this text does not quote it. False if no reply is possible."""
    tr = exchange.tr
    if not can_write(attempt):
        return False
    send = answer_button(tr("💬 Yes, send it"), Ask.MESSAGE, attempt)
    answers = [
        button(tr("✅ Confirm the slot"), Tap.YES, attempt, firm_date(exchange)),
        button(tr("❌ Refuse the request"), Tap.NO, attempt),
    ]
    lines = [tr("I recorded nothing yet. Send this as your reply to their message?"), quoted(exchange.text)]
    exchange.confirm(paragraphs(lines), send, *(answers if attempt.can(Act.ANSWER) else []), held=exchange.text)
    return True


def ways_to_pass_on(exchange: Exchange, case: CaseView, attempt: AttemptView | None) -> list[Button]:
    """For a text about a case that is no answer. The buttons' message must hold the text."""
    tr, buttons = exchange.tr, []
    if attempt:
        label = tr("💬 Send it to the destination") if _is_at_the_origin(exchange) else tr("💬 Send it to the origin")
        buttons.append(answer_button(label, Ask.MESSAGE, attempt))
    elif case.can(Act.NOTE_TO_ORIGIN):
        buttons.append(answer_button(tr("💬 Send it to the origin"), Ask.NOTE, case))
    if case.can(Act.SET_INSTRUCTIONS):
        buttons.append(answer_button(tr("📝 Save as instructions for the patient"), Ask.INSTRUCTIONS, case))
    return buttons


def ask_for_note(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.NOTE_TO_ORIGIN)
    text = exchange.tr("Write a short note for the origin, such as “return in 30 days”. No clinical details.")
    exchange.ask(text, Ask.NOTE, case)


def send_note(exchange: Exchange, case: CaseView) -> None:
    visits.note_to_origin(exchange.work, exchange.staff, case, exchange.text)
    exchange.say(exchange.tr("💬 Note sent to the origin."))


def _is_at_the_origin(exchange: Exchange) -> bool:
    return exchange.case is not None and exchange.staff.steers(exchange.case)


TOPIC = Topic(
    taps={Tap.WRITE: ask_for_message, Tap.NOTE: ask_for_note},
    answers={Ask.MESSAGE: pass_message, Ask.NOTE: send_note},
)
