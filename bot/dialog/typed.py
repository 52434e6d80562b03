"""Working out what a typed text is about. In doubt it asks, since a wrong yes or no harms a patient."""

from datetime import timedelta

from bot.dialog.arguments import call
from bot.dialog.cards.keys import QUESTION, REQUEST
from bot.dialog.replies import Verdict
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
from engine.network.text import fold
from engine.referrals.access import allow
from engine.services import mailbox
from engine.services.cases.lists import may_see, own_attempts
from engine.services.cases.lookup import case_by_code, case_by_id
from engine.services.cases.requesting import CASE_CODE
from engine.services.records import Attempt, Referral

# After this, only a reply to the question itself answers it, so that a stray text cancels no case.
_QUESTION_LASTS = timedelta(minutes=30)


def read_text(turn: Turn) -> None:
    if fold(turn.text) in ("cancelar", "cancel", "sair") and (turn.memory.question or turn.memory.draft):
        account.leave(turn)
        return
    case_id, attempt_id, card = (
        mailbox.subject_of(turn.work, turn.incoming.chat, turn.incoming.reply_to)
        if turn.incoming.reply_to
        else (None, None, "")
    )
    if card == drafting.CARD and turn.memory.draft:
        drafting.take_text(turn)
    elif card == PROMPT and _question(turn) in ANSWERS and _asked_about(turn, case_id):
        _answer_question(turn)
    elif case_id:
        _about_case(turn, case_by_id(turn.work, case_id), attempt_id, card)
    else:
        _on_its_own(turn)


def _question(turn: Turn) -> str:
    return turn.memory.question.partition(":")[0]


def _asked_about(turn: Turn, case_id: int | None) -> bool:
    """Whether the open question is the one that she replied to, and not a later one about another case."""
    return mailbox.case_of_card(turn.work, turn.incoming.chat, PROMPT) == case_id


def _answer_question(turn: Turn) -> None:
    handler, question, turn.memory.question = ANSWERS[_question(turn)], turn.memory.question, ""
    call(handler, turn, question)


def _about_case(turn: Turn, case: Referral, attempt_id: int | None, card: str) -> None:
    """She replied to a message about the case, or named its code."""
    staff = turn.staff
    hers = own_attempts(turn.work, staff, case)
    allow(bool(hers) or staff.oversees(case))
    turn.concerns(case)
    # A request that was withdrawn and put again is the same request to her.
    request = next((attempt for attempt in hers if attempt.outcome is None), None) or _meant(hers, attempt_id)
    if card == QUESTION and attempt_id and staff.steers(case):
        writing.answer_question(turn, attempt_id)
        return
    may_be_phoned = staff.steers(case) and not card.startswith(REQUEST)
    if (may_be_phoned and phoning.read_call(turn, case, attempt_id, request)) or visits.read_visit_news(turn, case):
        return
    if request:
        answering.read_answer(turn, request)
    elif _question(turn) in ANSWERS and _asked_about(turn, case.id):
        _answer_question(turn)
    elif not refusals.read_reason(turn, attempt_id):
        phoning.explain_replies(turn, case)


def _meant(attempts: list[Attempt], attempt_id: int | None) -> Attempt | None:
    return next((attempt for attempt in attempts if attempt.id == attempt_id), attempts[-1] if attempts else None)


def _on_its_own(turn: Turn) -> None:
    """She replied to nothing, or to a message that we don't know."""
    if turn.work.now.timestamp() - turn.memory.asked_at > _QUESTION_LASTS.total_seconds():
        turn.memory.question = ""
    decisive = turn.reply.verdict in (Verdict.YES, Verdict.NO)
    if _question(turn) in ANSWERS:
        if decisive and _requests_since(turn, turn.memory.asked_at):
            turn.memory.question = ""
            answering.ask_which(turn, turn.requests)
        else:
            _answer_question(turn)
    elif case := _named_case(turn):
        if turn.text:
            _about_case(turn, case, None, "")
        else:
            looking.show_with_history(turn, case)
    elif turn.memory.draft and not (decisive and turn.requests):
        drafting.take_text(turn)
    elif turn.memory.draft and drafting.awaits_a_yes(turn):
        _draft_or_request(turn)
    else:
        _loose(turn, decisive)


def _draft_or_request(turn: Turn) -> None:
    """A yes or a no is for the summary, unless a request has come since."""
    if _requests_since(turn, drafting.shown_at(turn)):
        answering.ask_which(turn, turn.requests)
        drafting.redraw(turn)
    else:
        drafting.take_text(turn)


def _loose(turn: Turn, decisive: bool) -> None:
    if not (decisive and turn.requests) and phoning.read_loose_call(turn):
        return
    if _question(turn) in FOLLOW_UPS and _follow_up(turn):
        return
    if turn.incoming.in_group and not (decisive and turn.requests):
        # Colleagues talking among themselves.
        return
    if not answering.read_loose_answer(turn):
        account.puzzled(turn)


def _named_case(turn: Turn) -> Referral | None:
    """Takes a case's code out of the text, as in "sim K7BCD2F"."""
    found = CASE_CODE.search(turn.text)
    case = case_by_code(turn.work, found[0]) if found else None
    if not found or not case or not may_see(turn.work, turn.staff, case):
        return None
    turn.retype(f"{turn.text[: found.start()].rstrip('# ')} {turn.text[found.end() :]}".strip(" ,:-"))
    return case


def _follow_up(turn: Turn) -> bool:
    memory = turn.memory
    handler, question, memory.question = FOLLOW_UPS[_question(turn)], memory.question, ""
    if call(handler, turn, question):
        return True
    turn.case, turn.attempt, memory.question = None, None, question
    return False


def _requests_since(turn: Turn, moment: float) -> list[Attempt]:
    return [request for request in turn.requests if request.opened_at.timestamp() > moment]
