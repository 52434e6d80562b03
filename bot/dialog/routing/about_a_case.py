"""Rules for a text that quotes a case's message or gives its code."""

from collections.abc import Callable
from functools import wraps

from bot.dialog.actions import Tap, button, one_a_row
from bot.dialog.cards import keys
from bot.dialog.cards.request import undo_buttons
from bot.dialog.cards.status import case_buttons
from bot.dialog.replies import Verdict, read_phoned
from bot.dialog.replies.intents import (
    admits_a_mistake,
    is_only_courtesy,
    read_attendance,
    says_something,
    speaks_of_giving_up,
)
from bot.dialog.routing.questions import answer
from bot.dialog.routing.typed import Typed
from bot.dialog.screen import messages_about
from bot.dialog.topics import answering, attending, looking, phoning, refusals, scheduling, writing
from engine.referrals.acts import Act
from engine.services.cases.views import AttemptView, CaseView, was_sent


def _with_its_case(rule: Callable[[Typed, CaseView], bool]) -> Callable[[Typed], bool]:
    @wraps(rule)
    def apply(typed: Typed) -> bool:
        if typed.case is None:
            return False
        typed.exchange.set_subject(typed.case)
        return rule(typed, typed.case)

    return apply


@_with_its_case
def code_alone(typed: Typed, case: CaseView) -> bool:
    if typed.exchange.text or not typed.named:
        return False
    looking.show_with_history(typed.exchange, case)
    return True


@_with_its_case
def word_that_may_be_for_the_other_end(typed: Typed, case: CaseView) -> bool:
    """Where nothing can be quoted, a reply to the other end's message has only the code to go by."""
    exchange = typed.exchange
    if typed.quoted or (exchange.decisive and not exchange.plain_yes_or_no and not _only_names_a_day(typed)):
        return False
    newest = next(iter(messages_about(exchange.work, exchange.incoming.chat, case.id)), None)
    if not (newest and newest.card == keys.RELAYED and newest.attempt_id):
        return False
    return writing.offer_to_reply(exchange, exchange.attend_to(newest.attempt_id))


@_with_its_case
def attendance(typed: Typed, case: CaseView) -> bool:
    exchange, came = typed.exchange, read_attendance(typed.exchange.text)
    if came is None and typed.quoted_card == keys.ATTENDANCE and exchange.plain_yes_or_no:
        came = exchange.reply.verdict is Verdict.YES
    if came is None or not case.can(Act.PRINT_AUTHORIZATION):
        return False
    attending.record(exchange, case, came)
    return True


@_with_its_case
def date_of_the_visit(typed: Typed, case: CaseView) -> bool:
    """A message about another destination's request says nothing of this booking."""
    quoted = _quoted_request(typed, case)
    if quoted and quoted.destination != case.destination:
        return False
    return scheduling.read_date(typed.exchange, case)


@_with_its_case
def phoned_answer(typed: Typed, case: CaseView) -> bool:
    exchange, request = typed.exchange, _own_request(typed, case)
    said = read_phoned(exchange.text, exchange.work.local_now)
    if said is None or not exchange.staff.steers(case) or typed.quoted_card.startswith(keys.REQUEST):
        return False
    # Somebody who works at both ends gives their own answer, unless they name another person.
    if request and request.can(Act.ANSWER) and not said.name:
        return False
    if not said.name and (_is_asked_about(typed, case) or (said.reason and _refusal_to_explain(typed, case))):
        return False
    return phoning.read_call(exchange, case, said, typed.quoted)


@_with_its_case
def reason_for_a_refusal(typed: Typed, case: CaseView) -> bool:
    refusal = _refusal_to_explain(typed, case)
    return refusal is not None and refusals.read_reason(typed.exchange, refusal)


@_with_its_case
def answer_to_the_request(typed: Typed, case: CaseView) -> bool:
    exchange, request = typed.exchange, _own_request(typed, case)
    if request is None or (exchange.reply.verdict is Verdict.UNCLEAR and _is_asked_about(typed, case)):
        return False
    if not typed.quoted and request.can(Act.ANSWER) and exchange.decisive and _has_just_answered(typed, case, request):
        answering.ask_whether(exchange, case, request)
        return True
    return answering.read_answer(exchange, request)


@_with_its_case
def answer_to_the_open_question(typed: Typed, case: CaseView) -> bool:
    if not _is_asked_about(typed, case):
        return False
    answer(typed, typed.memory.question)
    return True


@_with_its_case
def report_of_a_call(typed: Typed, case: CaseView) -> bool:
    call = _call_meant(typed, case)
    return call is not None and phoning.read_back_report(typed.exchange, call)


@_with_its_case
def anything_else(typed: Typed, case: CaseView) -> bool:
    exchange, tr = typed.exchange, typed.exchange.tr
    live = next((one for one in case.attempts if writing.can_write(one)), None)
    call, answer_given = _call_meant(typed, case), next((one for one in case.attempts[::-1] if one.can(Act.UNDO)), None)
    has_words = says_something(exchange.text, exchange.work.local_now) or exchange.reply.verdict is Verdict.QUESTION
    buttons = writing.ways_to_pass_on(exchange, case, live) if has_words else []
    if speaks_of_giving_up(exchange.text):
        buttons += case_buttons(case, (Act.CANCEL, tr("🚫 Cancel the case"), Tap.CANCEL))
    if answer_given and admits_a_mistake(exchange.text):
        buttons += undo_buttons(tr, answer_given)[0]
    if call and (exchange.decisive or (call.by_phone and not is_only_courtesy(exchange.text, exchange.work.local_now))):
        text = tr("I recorded nothing. For an answer given by phone, write “yes” or “no” and the name of who gave it.")
        buttons += [button(tr("📞 Phone them"), Tap.CALL, call), button(tr("⏭ Skip this one"), Tap.SKIP, call)]
    elif buttons:
        text = tr("I recorded nothing. What should I do with your message?")
    else:
        text = tr("I didn't understand, so nothing changed.") if has_words else tr("All right, nothing changed.")
    exchange.say(text, one_a_row([*buttons, button(tr("See the case"), Tap.CASE, case)]), held=exchange.text)
    return True


def _call_meant(typed: Typed, case: CaseView) -> AttemptView | None:
    """The open request, if the writer may record a phoned answer to it. Never from a reply to an earlier one."""
    asking, quoted = case.asking, _quoted_request(typed, case)
    is_meant = asking and asking.can(Act.RECORD_PHONED) and (quoted is None or quoted.destination == asking.destination)
    return asking if is_meant else None


def _only_names_a_day(typed: Typed) -> bool:
    """ "Pode enviar amanhã" reads as a yes with a date, but may be about a document."""
    when = typed.exchange.reply.when
    return when is not None and when.time is None


def _has_just_answered(typed: Typed, case: CaseView, request: AttemptView) -> bool:
    """For another facility of the same town, so the code alone does not say which one is meant."""
    earlier = (one for one in case.attempts if one.destination != request.destination)
    return typed.optional_question_is_open and any(one.can(Act.EXPLAIN) and not one.phoned for one in earlier)


def _is_asked_about(typed: Typed, case: CaseView) -> bool:
    """A reply belongs to the message that it quotes, so only a text with the case's code can be for the question."""
    return not typed.quoted and typed.question_is_open and typed.memory.question_case_id == case.id


def _quoted_request(typed: Typed, case: CaseView) -> AttemptView | None:
    return case.attempt(typed.quoted.attempt_id) if typed.quoted else None


def _own_request(typed: Typed, case: CaseView) -> AttemptView | None:
    """A request that was put again is the same one to its reader, but not one to another facility of the town."""
    own = [one for one in case.attempts if typed.exchange.staff.answers_for(one.destination) and was_sent(one)]
    quoted = next((one for one in own if one is _quoted_request(typed, case)), None)
    alike = [one for one in own if quoted is None or one.destination == quoted.destination]
    live = (one for one in alike if one.can(Act.ANSWER) or one.id == case.confirmed_attempt_id)
    return next(live, quoted or (own[-1] if own else None))


def _refusal_to_explain(typed: Typed, case: CaseView) -> AttemptView | None:
    request = _own_request(typed, case) or _quoted_request(typed, case)
    return request if request and request.can(Act.EXPLAIN) else None
