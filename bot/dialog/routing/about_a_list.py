"""The rule for a text about a whole list, which alone may name several cases."""

from bot.dialog.actions import Ask
from bot.dialog.arguments import whole_number
from bot.dialog.cards import keys
from bot.dialog.cards.lists import KEY, booked, unanswered
from bot.dialog.list_answers import Unclear, read_list_answer
from bot.dialog.routing.questions import answer
from bot.dialog.routing.typed import Typed
from bot.dialog.topics import lists
from engine.referrals.faults import NotFound
from engine.referrals.terms import BatchSide
from engine.services.cases.requesting import CASE_CODE
from engine.services.cases.views import view_by_code
from engine.services.queue.batches import lists_with, view_batch

_QUESTIONS = (lists.ListAsk.ALL_BUT, lists.ListAsk.DATES)


def answer_to_a_list(typed: Typed) -> bool:
    """It is only ever read back, so a text that was meant for something else changes nothing."""
    exchange = typed.exchange
    question = typed.quoted_card.removeprefix(keys.PROMPT) if typed.quoted else typed.memory.question
    if (named := _list_of_the_codes(typed)) and not _asks_about(question, named):
        exchange.replace_text(typed.whole)
        lists.read_back(exchange, named, bare_refused=question.startswith(lists.ListAsk.ALL_BUT))
        return True
    if question.partition(":")[0] in _QUESTIONS and not (typed.whole.isdecimal() or _is_for_another(typed)):
        exchange.replace_text(typed.whole)
        answer(typed, question, typed.quoted)
        return True
    if exchange.incoming.reply_to:
        shown = typed.quoted
    elif typed.memory.question or typed.memory.draft:
        return False
    else:
        shown = next((one for one in typed.latest if one.choices), None)
    batch_id = whole_number(shown.card.removeprefix(KEY)) if shown and shown.card.startswith(KEY) else None
    if not batch_id or typed.whole.isdecimal() or not _speaks_of_the_list(typed, batch_id):
        return False
    exchange.replace_text(typed.whole)
    lists.read_back(exchange, batch_id)
    return True


def _list_of_the_codes(typed: Typed) -> int | None:
    """With several lists open, or one just read back, the codes in a text tell which it is about."""
    exchange, first = typed.exchange, next(iter(CASE_CODE.findall(typed.whole)), "")
    about_something_else = typed.memory.question_name not in ("", Ask.CONFIRMATION, *_QUESTIONS)
    if not first or exchange.incoming.reply_to or typed.memory.draft or about_something_else:
        return None
    case = view_by_code(exchange.work, exchange.staff, first.upper())
    return (
        next((one for one in lists_with(exchange.work, case.id) if _speaks_of_the_list(typed, one)), None)
        if case
        else None
    )


def _asks_about(question: str, batch_id: int) -> bool:
    """The question then says what the codes mean: after "all but some", a bare one is refused."""
    name, *arguments = question.split(":")
    return name in _QUESTIONS and arguments[:1] == [str(batch_id)]


def _is_for_another(typed: Typed) -> bool:
    return not typed.quoted and typed.could_answer_a_request and typed.request_came_after(typed.memory.asked_at)


def _speaks_of_the_list(typed: Typed, batch_id: int) -> bool:
    """A text about just one of its cases goes the ordinary way."""
    exchange = typed.exchange
    try:
        said = read_list_answer(typed.whole, exchange.work.local_now)
        batch = view_batch(exchange.work, exchange.staff, batch_id)
    except (Unclear, NotFound):
        return False
    several = said.accepts_the_rest is not None or len(said.accepted) + len(said.refused) > 1
    if not unanswered(batch) and not (booked(batch) and (said.date_of_the_rest or any(said.accepted.values()))):
        return False
    return several and batch.side is BatchSide.DESTINATION
