"""Working out what a typed text is about. In doubt it asks, since a wrong yes or no harms a patient."""

from datetime import timedelta

from bot.dialog.actions import Ask
from bot.dialog.arguments import call
from bot.dialog.cards.keys import ATTENDANCE, QUESTION, REQUEST
from bot.dialog.exchange import PROMPT, Exchange
from bot.dialog.replies import read_phoned
from bot.dialog.topics import (
    ANSWERS,
    FOLLOW_UPS,
    account,
    answering,
    drafting,
    looking,
    phoning,
    refusals,
    visits,
    writing,
)
from engine.messaging import mailbox, outbox
from engine.network.text import fold
from engine.referrals.access import allow
from engine.referrals.faults import TooLate
from engine.services.cases.lists import may_see, own_attempts
from engine.services.cases.lookup import case_by_code, case_by_id
from engine.services.cases.records import Attempt, Referral
from engine.services.cases.requesting import CASE_CODE

# After this, only a reply to a question or a draft goes on with it, so that a stray text cancels or opens no case.
_QUESTION_LASTS = timedelta(minutes=30)
_LEAVING = ("cancelar", "cancel", "sair", "deixa pra la", "esquece", "never mind")
# A yes or a no means nothing to these, so it may be for a request.
_NEVER_YES_OR_NO = (Ask.SLOTS, Ask.CLOSE, Ask.PERIODS, Ask.PROTOCOL, Ask.INVITE, Ask.ASSIGN, Ask.CANCEL)


def read_text(exchange: Exchange) -> None:
    work, incoming = exchange.work, exchange.incoming
    if fold(exchange.text) in _LEAVING and (exchange.memory.question or exchange.memory.draft):
        account.leave(exchange)
        return
    case_id, attempt_id, card = (
        mailbox.subject_of(work, incoming.chat, incoming.reply_to) if incoming.reply_to else (None, None, "")
    )
    named = _take_case_code(exchange, only_beside_an_answer=bool(case_id or _question_is_open(exchange)))
    if named and case_id and named.id != case_id:
        exchange.say(exchange.tr("You wrote {code} in reply to another case, so I recorded nothing.", code=named.code))
    elif card == PROMPT and _replies_to_open_question(exchange, case_id) and (case_id or not named):
        _answer_question(exchange)
    elif case_id:
        _about_case(exchange, case_by_id(work, case_id), attempt_id, card)
    elif named and exchange.text:
        _about_case(exchange, named, None, "")
    elif named:
        looking.show_with_history(exchange, named)
    elif card == drafting.CARD and exchange.memory.draft:
        drafting.take_text(exchange)
    elif card == drafting.CARD and exchange.plain_yes_or_no and exchange.requests:
        raise TooLate
    else:
        _on_its_own(exchange)


def _question(exchange: Exchange) -> str:
    return exchange.memory.question.partition(":")[0]


def _is_recent(exchange: Exchange, moment: float) -> bool:
    return exchange.work.now.timestamp() - moment <= _QUESTION_LASTS.total_seconds()


def _question_is_open(exchange: Exchange) -> bool:
    return _question(exchange) in ANSWERS and _is_recent(exchange, exchange.memory.asked_at)


def _asked_about(exchange: Exchange, case_id: int | None) -> bool:
    return mailbox.case_of_card(exchange.work, exchange.incoming.chat, PROMPT) == case_id


def _replies_to_open_question(exchange: Exchange, case_id: int | None) -> bool:
    """False for an earlier question, which this one has replaced."""
    latest = outbox.shown_as(exchange.work, exchange.incoming.chat, PROMPT)
    return _question(exchange) in ANSWERS and latest == exchange.incoming.reply_to and _asked_about(exchange, case_id)


def _answer_question(exchange: Exchange) -> None:
    handler, question, exchange.memory.question = ANSWERS[_question(exchange)], exchange.memory.question, ""
    call(handler, exchange, question)


def _about_case(exchange: Exchange, case: Referral, attempt_id: int | None, card: str) -> None:
    """She replied to a message about the case, or named its code."""
    hers = own_attempts(exchange.work, exchange.staff, case)
    allow(bool(hers) or exchange.staff.oversees(case))
    exchange.set_subject(case)
    question, asked = exchange.memory.question, _question_is_open(exchange) and _asked_about(exchange, case.id)
    if not _read_news(exchange, case, attempt_id, card, _meant(hers, attempt_id)):
        if asked and card != PROMPT:
            _answer_question(exchange)
        elif not refusals.read_reason(exchange, attempt_id):
            phoning.explain_replies(exchange, case)
    elif asked and exchange.work.events and exchange.memory.question == question:
        # She settled it another way, and the question must not take her next text.
        exchange.memory.question = ""


def _read_news(exchange: Exchange, case: Referral, attempt_id: int | None, card: str, request: Attempt | None) -> bool:
    steers = exchange.staff.steers(case)
    if card == QUESTION and attempt_id and steers:
        writing.answer_question(exchange, attempt_id)
        return True
    if visits.read_visit_news(exchange, case, asked_if_came=card == ATTENDANCE):
        return True
    if steers and not card.startswith(REQUEST) and phoning.read_call(exchange, case, attempt_id, card, request):
        return True
    if request:
        answering.read_answer(exchange, request)
    return request is not None


def _meant(hers: list[Attempt], attempt_id: int | None) -> Attempt | None:
    """A request that was put again is the same one to her, but not one to another facility of her town."""
    quoted = next((attempt for attempt in hers if attempt.id == attempt_id), None)
    alike = [attempt for attempt in hers if quoted is None or attempt.destination == quoted.destination]
    return next((attempt for attempt in alike if attempt.outcome is None), quoted or (hers[-1] if hers else None))


def _on_its_own(exchange: Exchange) -> None:
    """She replied to nothing, or to a message that we don't know."""
    memory = exchange.memory
    if not _is_recent(exchange, memory.asked_at):
        memory.question = ""
    answers_a_request = bool(exchange.requests) and exchange.decisive
    if _question(exchange) in ANSWERS:
        if answers_a_request and (
            _question(exchange) in _NEVER_YES_OR_NO or _requests_since(exchange, memory.asked_at)
        ):
            memory.question = ""
            answering.ask_which(exchange, exchange.requests)
        else:
            _answer_question(exchange)
    elif not memory.draft or (answers_a_request and not drafting.could_take_answer(exchange)):
        _loose(exchange, answers_a_request)
    elif not (memory.asked_at > drafting.shown_at(exchange) and _follow_up(exchange)):
        _for_the_draft(exchange, answers_a_request)


def _for_the_draft(exchange: Exchange, answers_a_request: bool) -> None:
    """A yes or a no is the draft's, unless a request has come since."""
    shown_at = drafting.shown_at(exchange)
    if not _is_recent(exchange, shown_at):
        if answers_a_request:
            _loose(exchange, answers_a_request)
        else:
            exchange.say(exchange.tr("This referral was left unfinished. Answer again to go on, or write /cancelar."))
            drafting.resume(exchange)
    elif answers_a_request and _requests_since(exchange, shown_at):
        answering.ask_which(exchange, exchange.requests)
        drafting.redraw(exchange)
    else:
        drafting.take_text(exchange)


def _loose(exchange: Exchange, answers_a_request: bool) -> None:
    if (not answers_a_request and phoning.read_loose_call(exchange)) or _follow_up(exchange):
        return
    if answers_a_request and _may_answer_something_else(exchange):
        answering.ask_which(exchange, exchange.requests)
    elif exchange.incoming.in_group and not answers_a_request:
        # Colleagues talking among themselves.
        return
    elif not answering.read_loose_answer(exchange):
        account.puzzled(exchange)


def _may_answer_something_else(exchange: Exchange) -> bool:
    """A colleague's message in a group, or our own question of whether a patient attended."""
    if not exchange.plain_yes_or_no:
        return False
    to_a_colleague = exchange.incoming.in_group and bool(exchange.incoming.reply_to)
    return to_a_colleague or mailbox.latest_subject(exchange.work, exchange.incoming.chat)[1] == ATTENDANCE


def _take_case_code(exchange: Exchange, *, only_beside_an_answer: bool) -> Referral | None:
    """Takes a case's code out of the text, as in "sim K7BCD2F". A reason or a message may merely mention one."""
    found = CASE_CODE.search(exchange.text)
    case = case_by_code(exchange.work, found[0]) if found else None
    if not found or not case or not may_see(exchange.work, exchange.staff, case):
        return None
    whole = exchange.text
    exchange.replace_text(f"{whole[: found.start()].rstrip('# ')} {whole[found.end() :]}".strip(" ,:-"))
    if only_beside_an_answer and not (exchange.decisive or read_phoned(exchange.text, exchange.work.local_now)):
        exchange.replace_text(whole)
        return None
    return case


def _follow_up(exchange: Exchange) -> bool:
    memory = exchange.memory
    if _question(exchange) not in FOLLOW_UPS:
        return False
    handler, question, memory.question = FOLLOW_UPS[_question(exchange)], memory.question, ""
    if call(handler, exchange, question):
        return True
    exchange.case, exchange.attempt, memory.question = None, None, question
    return False


def _requests_since(exchange: Exchange, moment: float) -> list[Attempt]:
    return [request for request in exchange.requests if request.opened_at.timestamp() > moment]
