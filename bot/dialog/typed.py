"""Working out what a typed text is about. In doubt it asks, since a wrong yes or no harms a patient."""

from datetime import timedelta

from bot.dialog.actions import Ask
from bot.dialog.arguments import call
from bot.dialog.cards.keys import ATTENDANCE, QUESTION, REQUEST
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
from bot.dialog.turn import PROMPT, Turn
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


def read_text(turn: Turn) -> None:
    work, incoming = turn.work, turn.incoming
    if fold(turn.text) in _LEAVING and (turn.memory.question or turn.memory.draft):
        account.leave(turn)
        return
    case_id, attempt_id, card = (
        mailbox.subject_of(work, incoming.chat, incoming.reply_to) if incoming.reply_to else (None, None, "")
    )
    named = _take_case_code(turn, only_beside_an_answer=bool(case_id or _question_is_open(turn)))
    if named and case_id and named.id != case_id:
        turn.say(turn.tr("You wrote {code} in reply to another case, so I recorded nothing.", code=named.code))
    elif card == PROMPT and _replies_to_open_question(turn, case_id) and (case_id or not named):
        _answer_question(turn)
    elif case_id:
        _about_case(turn, case_by_id(work, case_id), attempt_id, card)
    elif named and turn.text:
        _about_case(turn, named, None, "")
    elif named:
        looking.show_with_history(turn, named)
    elif card == drafting.CARD and turn.memory.draft:
        drafting.take_text(turn)
    elif card == drafting.CARD and turn.plain_yes_or_no and turn.requests:
        raise TooLate
    else:
        _on_its_own(turn)


def _question(turn: Turn) -> str:
    return turn.memory.question.partition(":")[0]


def _is_recent(turn: Turn, moment: float) -> bool:
    return turn.work.now.timestamp() - moment <= _QUESTION_LASTS.total_seconds()


def _question_is_open(turn: Turn) -> bool:
    return _question(turn) in ANSWERS and _is_recent(turn, turn.memory.asked_at)


def _asked_about(turn: Turn, case_id: int | None) -> bool:
    return mailbox.case_of_card(turn.work, turn.incoming.chat, PROMPT) == case_id


def _replies_to_open_question(turn: Turn, case_id: int | None) -> bool:
    """False for an earlier question, which this one has replaced."""
    latest = outbox.shown_as(turn.work, turn.incoming.chat, PROMPT)
    return _question(turn) in ANSWERS and latest == turn.incoming.reply_to and _asked_about(turn, case_id)


def _answer_question(turn: Turn) -> None:
    handler, question, turn.memory.question = ANSWERS[_question(turn)], turn.memory.question, ""
    call(handler, turn, question)


def _about_case(turn: Turn, case: Referral, attempt_id: int | None, card: str) -> None:
    """She replied to a message about the case, or named its code."""
    hers = own_attempts(turn.work, turn.staff, case)
    allow(bool(hers) or turn.staff.oversees(case))
    turn.concerns(case)
    question, asked = turn.memory.question, _question_is_open(turn) and _asked_about(turn, case.id)
    if not _read_news(turn, case, attempt_id, card, _meant(hers, attempt_id)):
        if asked and card != PROMPT:
            _answer_question(turn)
        elif not refusals.read_reason(turn, attempt_id):
            phoning.explain_replies(turn, case)
    elif asked and turn.work.events and turn.memory.question == question:
        # She settled it another way, and the question must not take her next text.
        turn.memory.question = ""


def _read_news(turn: Turn, case: Referral, attempt_id: int | None, card: str, request: Attempt | None) -> bool:
    steers = turn.staff.steers(case)
    if card == QUESTION and attempt_id and steers:
        writing.answer_question(turn, attempt_id)
        return True
    if visits.read_visit_news(turn, case, asked_if_came=card == ATTENDANCE):
        return True
    if steers and not card.startswith(REQUEST) and phoning.read_call(turn, case, attempt_id, card, request):
        return True
    if request:
        answering.read_answer(turn, request)
    return request is not None


def _meant(hers: list[Attempt], attempt_id: int | None) -> Attempt | None:
    """A request that was put again is the same one to her, but not one to another facility of her town."""
    quoted = next((attempt for attempt in hers if attempt.id == attempt_id), None)
    alike = [attempt for attempt in hers if quoted is None or attempt.destination == quoted.destination]
    return next((attempt for attempt in alike if attempt.outcome is None), quoted or (hers[-1] if hers else None))


def _on_its_own(turn: Turn) -> None:
    """She replied to nothing, or to a message that we don't know."""
    memory = turn.memory
    if not _is_recent(turn, memory.asked_at):
        memory.question = ""
    answers_a_request = bool(turn.requests) and turn.decisive
    if _question(turn) in ANSWERS:
        if answers_a_request and (_question(turn) in _NEVER_YES_OR_NO or _requests_since(turn, memory.asked_at)):
            memory.question = ""
            answering.ask_which(turn, turn.requests)
        else:
            _answer_question(turn)
    elif not memory.draft or (answers_a_request and not drafting.could_take_answer(turn)):
        _loose(turn, answers_a_request)
    elif not (memory.asked_at > drafting.shown_at(turn) and _follow_up(turn)):
        _for_the_draft(turn, answers_a_request)


def _for_the_draft(turn: Turn, answers_a_request: bool) -> None:
    """A yes or a no is the draft's, unless a request has come since."""
    shown_at = drafting.shown_at(turn)
    if not _is_recent(turn, shown_at):
        if answers_a_request:
            _loose(turn, answers_a_request)
        else:
            turn.say(turn.tr("This referral was left unfinished. Answer again to go on, or write /cancelar."))
            drafting.resume(turn)
    elif answers_a_request and _requests_since(turn, shown_at):
        answering.ask_which(turn, turn.requests)
        drafting.redraw(turn)
    else:
        drafting.take_text(turn)


def _loose(turn: Turn, answers_a_request: bool) -> None:
    if (not answers_a_request and phoning.read_loose_call(turn)) or _follow_up(turn):
        return
    if answers_a_request and _may_answer_something_else(turn):
        answering.ask_which(turn, turn.requests)
    elif turn.incoming.in_group and not answers_a_request:
        # Colleagues talking among themselves.
        return
    elif not answering.read_loose_answer(turn):
        account.puzzled(turn)


def _may_answer_something_else(turn: Turn) -> bool:
    """A colleague's message in a group, or our own question of whether a patient attended."""
    if not turn.plain_yes_or_no:
        return False
    to_a_colleague = turn.incoming.in_group and bool(turn.incoming.reply_to)
    return to_a_colleague or mailbox.latest_subject(turn.work, turn.incoming.chat)[1] == ATTENDANCE


def _take_case_code(turn: Turn, *, only_beside_an_answer: bool) -> Referral | None:
    """Takes a case's code out of the text, as in "sim K7BCD2F". A reason or a message may merely mention one."""
    found = CASE_CODE.search(turn.text)
    case = case_by_code(turn.work, found[0]) if found else None
    if not found or not case or not may_see(turn.work, turn.staff, case):
        return None
    whole = turn.text
    turn.retype(f"{whole[: found.start()].rstrip('# ')} {whole[found.end() :]}".strip(" ,:-"))
    if only_beside_an_answer and not (turn.decisive or read_phoned(turn.text, turn.work.local_now)):
        turn.retype(whole)
        return None
    return case


def _follow_up(turn: Turn) -> bool:
    memory = turn.memory
    if _question(turn) not in FOLLOW_UPS:
        return False
    handler, question, memory.question = FOLLOW_UPS[_question(turn)], memory.question, ""
    if call(handler, turn, question):
        return True
    turn.case, turn.attempt, memory.question = None, None, question
    return False


def _requests_since(turn: Turn, moment: float) -> list[Attempt]:
    return [request for request in turn.requests if request.opened_at.timestamp() > moment]
