"""Rules for a text that neither quotes a case's message nor gives its code. Only the chat's context is left."""

from datetime import timedelta

from bot.dialog.actions import Ask
from bot.dialog.arguments import call, whole_number
from bot.dialog.cards import keys
from bot.dialog.dates import as_visit, firm_date
from bot.dialog.memory import last_talk_of_others
from bot.dialog.replies import Verdict, read_phoned
from bot.dialog.replies.intents import (
    is_about_the_writer,
    may_answer_a_request,
    negates,
    read_attendance,
    speaks_of_attendance,
    spells_out_a_day,
)
from bot.dialog.routing.questions import answer
from bot.dialog.routing.typed import Typed
from bot.dialog.screen import Shown
from bot.dialog.topics import (
    FOLLOW_UPS,
    NUMERIC_QUESTIONS,
    answering,
    attending,
    drafting,
    phoning,
    scheduling,
    writing,
)
from engine.referrals.acts import Act
from engine.services.cases.awaited import OpenRequest, calls_to_make
from engine.services.cases.worklists import lately_closed_requests

# "Sem vaga" or "sim 14/01" can be the answer to these. At any other question it may be meant for a request.
_TAKES_ANY_WORDS = (Ask.REASON, Ask.YES_ON, Ask.MESSAGE, Ask.NAME, Ask.NOTE, Ask.DATE)
# For this long, a text may still be about the case that the person has just dealt with, or that has just closed.
_JUST_NOW = timedelta(minutes=5)
_LATELY = timedelta(days=3)


def figure_that_may_be_a_choice(typed: Typed) -> bool:
    """A number was asked for, but a message with that many choices has come since."""
    memory, number = typed.memory, whole_number(typed.exchange.text)
    if not number or memory.question_name not in NUMERIC_QUESTIONS or typed.quoted:
        return False
    since = (one for one in typed.latest if one.at.timestamp() > memory.asked_at and one.case_id)
    if not any(number <= len(one.choices) for one in since):
        return False
    _ask_for_the_case(typed)
    return True


def answer_to_the_open_question(typed: Typed) -> bool:
    exchange, memory = typed.exchange, typed.memory
    if not typed.question_is_open or typed.quotes_one_before(memory.asked_at):
        return False
    fits = memory.question_name in _TAKES_ANY_WORDS or (memory.question_case_id and exchange.plain_yes_or_no)
    if typed.could_answer_a_request and (not fits or typed.request_came_after(memory.asked_at)):
        answering.ask_which(exchange)
    elif _asked_by_another_case(typed, memory.question_case_id, since=memory.asked_at):
        _ask_for_the_case(typed)
    else:
        answer(typed, memory.question)
    return True


def answer_to_the_optional_question(typed: Typed) -> bool:
    """The date after a yes, or the reason after a no."""
    exchange, memory = typed.exchange, typed.memory
    if not typed.optional_question_is_open or (memory.draft and drafting.shown_at(exchange) >= memory.asked_at):
        return False
    if memory.question_case_id and (exchange.incoming.reply_to or _another_case_came_up(typed)):
        return False
    question, memory.question = memory.question, ""
    if call(FOLLOW_UPS[question.partition(":")[0]], exchange, question):
        return True
    exchange.case, exchange.attempt, memory.question = None, None, question
    return False


def next_step_of_the_draft(typed: Typed) -> bool:
    """A yes or a no is the draft's, if it fits the draft's question and no request has come since."""
    exchange = typed.exchange
    if not typed.memory.draft:
        return False
    shown_at = drafting.shown_at(exchange)
    if typed.quotes_one_before(shown_at):
        return False
    if typed.could_answer_a_request and not (drafting.could_take_answer(exchange) and typed.is_recent(shown_at)):
        return False
    dealt_with_a_case = typed.memory.last_case_id is not None and typed.memory.last_at > shown_at
    if not typed.is_recent(shown_at) or (dealt_with_a_case and not drafting.clearly_fits(exchange)):
        exchange.say(exchange.tr("This referral was left unfinished. Answer again to go on, or write /cancelar."))
        drafting.resume(exchange)
    elif typed.could_answer_a_request and typed.request_came_after(shown_at):
        answering.ask_which(exchange)
        typed.memory.question = ""
        drafting.redraw(exchange)
    elif _asked_by_another_case(typed, None, since=shown_at):
        _ask_for_the_case(typed)
        drafting.resume(exchange)
    else:
        drafting.take_text(exchange)
    return True


def attendance(typed: Typed) -> bool:
    """A word is enough when the chat was last asked about one visit. Anything more gets the list."""
    exchange, came = typed.exchange, read_attendance(typed.exchange.text)
    asked = typed.quoted or next((one for one in typed.latest if one.choices), None)
    about_the_list = asked is not None and asked.card == keys.ATTENDANCE
    if about_the_list and came is None and exchange.plain_yes_or_no and (typed.quoted or not exchange.requests):
        came = exchange.reply.verdict is Verdict.YES
    if asked and about_the_list and asked.case_id and came is not None:
        attending.record(exchange, exchange.view(asked.case_id), came)
    elif came is not None or (
        speaks_of_attendance(exchange.text) and (about_the_list or not exchange.incoming.in_group)
    ):
        attending.ask_which(exchange)
    else:
        return False
    return True


def phoned_answer(typed: Typed) -> bool:
    """ "Sim Maria" will do when one case awaits a call, and the chat last spoke of that case."""
    exchange = typed.exchange
    said = read_phoned(exchange.text, exchange.work.local_now) if exchange.staff.offices else None
    if said is None or not said.name or typed.could_answer_a_request:
        return False
    last, calls = typed.last_about_a_case, calls_to_make(exchange.work, exchange.staff, 1, 1)
    case = calls.items[0] if calls.total == 1 and not exchange.incoming.reply_to else None
    spoken_of_last = case and last and last.case_id == case.id and last.card != keys.RELAYED
    if case and spoken_of_last and not _just_dealt_with_another(typed, case.id, last):
        return phoning.read_call(exchange, case, said, None)
    phoning.ask_which(exchange)
    return True


def talk_in_a_group(typed: Typed) -> bool:
    return typed.exchange.incoming.in_group and not typed.could_answer_a_request


def reply_to_the_other_ends_last_message(typed: Typed) -> bool:
    exchange, last = typed.exchange, typed.last_about_a_case
    if not (last and last.card == keys.RELAYED and last.attempt_id) or exchange.incoming.reply_to:
        return False
    when = exchange.reply.when
    if typed.could_answer_a_request and not exchange.plain_yes_or_no and (when is None or when.time):
        return False
    return writing.offer_to_reply(exchange, exchange.attend_to(last.attempt_id))


def date_for_the_last_case(typed: Typed) -> bool:
    """No question is open for it, so it is only offered."""
    exchange, memory = typed.exchange, typed.memory
    in_passing = spells_out_a_day(exchange.text) and not negates(exchange.text) and "?" not in exchange.text
    visit = (
        None if typed.could_answer_a_request else as_visit(exchange.reply.when) if in_passing else firm_date(exchange)
    )
    if not (visit and memory.last_case_id and typed.is_recent(memory.last_at)):
        return False
    case = exchange.view(memory.last_case_id)
    if not case.can(Act.SCHEDULE) or typed.request_came_after(memory.last_at):
        return False
    scheduling.offer(exchange, case, visit)
    return True


def answer_to_a_request(typed: Typed) -> bool:
    exchange, requests = typed.exchange, typed.exchange.requests
    if not requests:
        closed = lately_closed_requests(exchange.work, exchange.staff, _LATELY) if exchange.decisive else []
        if closed:
            answering.say_it_is_closed(exchange, exchange.attend_to(closed[0].attempt.id))
        return bool(closed)
    is_clear = len(requests) == 1 and _is_plainly_about(typed, requests[0])
    if exchange.reply.verdict is Verdict.QUESTION:
        is_clear &= not is_about_the_writer(exchange.text)
        return is_clear and answering.read_answer(exchange, exchange.attend_to(requests[0].id))
    if not (exchange.decisive or may_answer_a_request(exchange.text, exchange.work.local_now)):
        return False
    if is_clear:
        return answering.read_answer(exchange, exchange.attend_to(requests[0].id))
    answering.ask_which(exchange)
    return True


def _is_plainly_about(typed: Typed, request: OpenRequest) -> bool:
    exchange = typed.exchange
    if exchange.incoming.reply_to or exchange.received_at < request.opened_at:
        return False
    if _asked_by_another_case(typed, request.referral_id, since=typed.memory.last_at):
        return False
    shown = next((one for one in typed.latest if one.case_id == request.referral_id), None)
    if _just_dealt_with_another(typed, request.referral_id, shown) or _may_answer_a_colleague(typed, shown):
        return False
    # The person may have been looking at another request, which has just closed without them.
    closed = lately_closed_requests(exchange.work, exchange.staff, _JUST_NOW)
    return not any(
        other.recorded_by_id != exchange.staff.id
        and other.opened_at != other.closed_at
        and other.referral_id != request.referral_id
        and typed.memory.last_case_id != request.referral_id
        for _, other in closed
    )


def _just_dealt_with_another(typed: Typed, case_id: int, shown: Shown | None) -> bool:
    """The text may be that answer again, or its date or reason. A message that came since takes a new answer."""
    memory = typed.memory
    came_since = shown is not None and shown.at.timestamp() > memory.asked_at
    if memory.question_case_id not in (None, case_id) and _fits_the_last_question(typed, overtaken=came_since):
        return True
    if memory.last_case_id in (None, case_id) or not typed.is_recent(memory.last_at, _JUST_NOW):
        return False
    return shown is None or shown.at.timestamp() <= memory.last_at


def _may_answer_a_colleague(typed: Typed, request: Shown | None) -> bool:
    """In a group, "sim" after "alguém quer café?" confirms no slot."""
    exchange = typed.exchange
    if not (exchange.incoming.in_group and exchange.plain_yes_or_no):
        return False
    talked_at = last_talk_of_others(exchange.work, exchange.incoming.chat, exchange.staff.id)
    return typed.is_recent(talked_at) and (request is None or talked_at > request.at.timestamp())


def _fits_the_last_question(typed: Typed, *, overtaken: bool) -> bool:
    """`overtaken` says that the request which the text would answer came after the question."""
    reply = typed.exchange.reply
    if typed.last_question == Ask.WHY:
        # However late it comes, "sem vaga" may be the last refusal's reason, and must not refuse another patient.
        return reply.reason is not None
    if overtaken and not typed.is_recent(typed.memory.asked_at):
        return False
    if typed.last_question == Ask.WHEN:
        answers_anew = overtaken and reply.verdict is Verdict.YES
        return reply.when is not None and typed.optional_question_is_open and not answers_anew
    return bool(typed.last_question)


def _asked_by_another_case(typed: Typed, case_id: int | None, *, since: float) -> bool:
    """The other end of another case has written, or attendance was asked, and the text may be for that."""
    return any(
        one.at.timestamp() >= since
        and (one.case_id is None or one.case_id != case_id)
        and (one.card == keys.RELAYED or (one.card == keys.ATTENDANCE and typed.exchange.plain_yes_or_no))
        for one in typed.latest
    )


def _another_case_came_up(typed: Typed) -> bool:
    memory = typed.memory
    return any(
        one.at.timestamp() > memory.asked_at and one.case_id not in (None, memory.question_case_id)
        for one in typed.latest
    )


def _ask_for_the_case(typed: Typed) -> None:
    typed.exchange.say(
        typed.exchange.tr(
            "I recorded nothing, since another message has come. Reply to the one you mean, or add its code."
        )
    )
