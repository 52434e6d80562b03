"""A destination answers a request, by button, in words or with a thumb."""

from bot.dialog.actions import Ask, Rows, Tap, answer_button, button, in_pairs
from bot.dialog.cards import keys
from bot.dialog.cards.parts import booking, heading, paragraphs, place, quoted
from bot.dialog.cards.request import answer_buttons, result, second_chance_buttons, undo_buttons
from bot.dialog.cards.rows import PAGE_SIZE, arrows, case_rows, count_line
from bot.dialog.dates import adds_nothing, date_and_words_to_confirm, firm_date, instructions_given
from bot.dialog.exchange import Exchange
from bot.dialog.replies import Verdict
from bot.dialog.replies.intents import backs_out, may_answer_a_request
from bot.dialog.topic import Topic
from bot.dialog.topics import refusals, scheduling, writing
from bot.phrases import fault_text, visit_text
from engine.referrals.acts import Act
from engine.referrals.faults import AlreadyAnswered, NoSlot
from engine.referrals.terms import Reason
from engine.referrals.visit import Visit
from engine.services.cases import answering, undoing
from engine.services.cases.answering import Yes
from engine.services.cases.views import AttemptView, CaseView
from engine.services.cases.worklists import open_requests


def read_answer(exchange: Exchange, attempt: AttemptView) -> bool:
    """Words that are known to be about this request. False if they are neither an answer nor a question."""
    verdict, attempt = exchange.reply.verdict, exchange.attend_to(attempt.id)
    if verdict is Verdict.YES:
        yes(exchange, attempt, firm_date(exchange))
    elif verdict is Verdict.NO:
        no(exchange, attempt)
    elif verdict is Verdict.QUESTION and attempt.can(Act.ASK_ORIGIN):
        writing.pass_question(exchange, attempt)
    elif attempt.can(Act.ANSWER):
        _ask_back(exchange, attempt)
    elif attempt.can(Act.ASK_ORIGIN):
        return False
    else:
        say_it_is_closed(exchange, attempt)
    return True


def read_reaction(exchange: Exchange) -> None:
    """A thumb answers a request that is open, when it is put on the request itself. Elsewhere it is only a nod."""
    quoted = exchange.quoted
    if quoted and quoted.attempt_id and quoted.card.startswith((keys.REQUEST, keys.REMINDER)):
        is_open = any(request.id == quoted.attempt_id for request in exchange.requests)
        if is_open and exchange.text.startswith(("👍", "👎")):
            read_answer(exchange, exchange.attend_to(quoted.attempt_id))


def ask_which(exchange: Exchange, page_number: int = 0) -> None:
    """The text stays with the buttons, so that its date, reason or instructions reach whichever request is chosen."""
    tr, visit, verdict = exchange.tr, date_and_words_to_confirm(exchange)[0], exchange.reply.verdict
    size = PAGE_SIZE if exchange.decisive else PAGE_SIZE // 2
    page = open_requests(exchange.work, exchange.staff, page_number + 1, size).map(lambda request: request.case)
    if page.total <= 1:
        if page.items and page.items[0].asking:
            ask_whether(exchange, page.items[0], page.items[0].asking)
        else:
            exchange.say(tr("Nothing awaits you. 👍"))
        return
    exchange.memory.question = ""
    buttons = [
        [button(f"✅ {case.code}", Tap.YES, case.asking, visit)] * (verdict is not Verdict.NO)
        + [button(f"❌ {case.code}", Tap.NO, case.asking)] * (verdict is not Verdict.YES)
        for case in page.items
    ]
    top = tr("More than one request is open, so I recorded nothing. Tap the one you mean, or reply to its message.")
    text = paragraphs([top, count_line(tr, page)], case_rows(tr, exchange.work, page, exchange.incoming.chat))
    exchange.say(text, [*buttons, *arrows(page, Tap.WHICH)], held=exchange.text)


def ask_whether(exchange: Exchange, case: CaseView, attempt: AttemptView) -> None:
    tr, (visit, words) = exchange.tr, date_and_words_to_confirm(exchange)
    exchange.set_subject(case, attempt)
    lines = [
        tr("I recorded nothing yet, to be sure that you mean this request. Do you have a slot for it?"),
        *_what_a_yes_records(exchange, visit, words),
    ]
    top = [
        *heading(tr, exchange.work, case, exchange.incoming.chat),
        tr("To: {place}", place=place(exchange.work, attempt)),
    ]
    exchange.confirm(paragraphs(top, lines), *answer_buttons(tr, attempt, visit)[0], held=exchange.text)


def yes(exchange: Exchange, attempt: AttemptView, visit: Visit | None = None) -> None:
    _say_yes(exchange, attempt, visit, add_slot=False)


def one_more(exchange: Exchange, attempt: AttemptView, visit: Visit | None = None) -> None:
    """Raises the period's capacity just enough for this patient."""
    _say_yes(exchange, attempt, visit, add_slot=True)


def no(exchange: Exchange, attempt: AttemptView) -> None:
    attempt, reply = refusals.as_asked_now(exchange, attempt), exchange.reply
    reason, note = (reply.reason, reply.note) if reply.verdict is Verdict.NO else (None, "")
    try:
        answering.refuse(exchange.work, exchange.staff, attempt, reason, note)
    except AlreadyAnswered:
        say_it_is_closed(exchange, attempt)
    else:
        refusals.follow_refusal(exchange, attempt)


def ask_for_date(exchange: Exchange, attempt: AttemptView) -> None:
    if not (attempt.can(Act.LATE_YES) or attempt.can(Act.ASK_ORIGIN)):
        attempt = refusals.as_asked_now(exchange, attempt)
        attempt.check(Act.ANSWER)
    text = exchange.tr("For which day is the slot? Write it like “14/01 9h” or “Tuesday morning”.")
    exchange.ask(text, Ask.YES_ON, attempt, held=exchange.held)


def yes_on(exchange: Exchange, attempt: AttemptView) -> None:
    if visit := firm_date(exchange):
        yes(exchange, attempt, visit)
    elif exchange.reply.verdict is Verdict.NO and not exchange.plain_yes_or_no:
        no(exchange, attempt)
    elif backs_out(exchange.text):
        exchange.say(exchange.tr("All right, nothing changed."), answer_buttons(exchange.tr, attempt))
    else:
        ask_for_date(exchange, attempt)


def undo(exchange: Exchange, attempt: AttemptView) -> None:
    undoing.undo(exchange.work, exchange.staff, attempt)
    text = exchange.tr("↩️ Answer undone. The request to {place} is open again.", place=place(exchange.work, attempt))
    exchange.say(text)


def say_it_is_closed(exchange: Exchange, attempt: AttemptView) -> None:
    tr = exchange.tr
    text = paragraphs([tr("That request is no longer open, so nothing changed."), result(tr, attempt)])
    exchange.say(text, second_chance_buttons(tr, attempt))


def _say_yes(exchange: Exchange, attempt: AttemptView, visit: Visit | None, *, add_slot: bool) -> None:
    tr, attempt = exchange.tr, refusals.as_asked_now(exchange, attempt)
    before = exchange.view(attempt.referral_id)
    if visit and before.visit and attempt.id == before.confirmed_attempt_id and adds_nothing(visit, before.visit):
        visit = None
    try:
        shown_visit, shown_words = date_and_words_to_confirm(exchange)
        note = (shown_words if visit == shown_visit else "") or instructions_given(exchange)
        done = answering.say_yes(exchange.work, exchange.staff, attempt, visit, note, add_slot=add_slot)
    except AlreadyAnswered:
        say_it_is_closed(exchange, attempt)
        return
    except NoSlot as fault:
        text = f"{fault_text(tr, fault)} {tr('Nothing was booked.')}"
        exchange.say(text, _when_full(exchange, attempt, visit), held=exchange.text or exchange.held)
        return
    if done is Yes.RESCHEDULED:
        scheduling.say_what_changed(exchange, before)
    elif done is Yes.OFFERED:
        exchange.say(
            tr(
                "The request had already moved on, so nothing is booked yet. I offered your slot to the origin, "
                "and will tell you if they take it."
            )
        )
    else:
        _say_it_is_confirmed(exchange, exchange.view(before.id))


def _say_it_is_confirmed(exchange: Exchange, case: CaseView) -> None:
    tr = exchange.tr
    exchange.set_subject(case, case.booked)
    if case.visit:
        text = tr("✅ Slot confirmed for {when}. Thank you!", when=visit_text(tr, case.visit))
    else:
        exchange.expect(Ask.WHEN, case)
        text = tr("✅ Slot confirmed. Thank you! If you have the date, write it, such as “14/01 9h”.")
    exchange.say(paragraphs([text, *booking(tr, case)[1:2]]), undo_buttons(tr, case.booked) if case.booked else [])


def _ask_back(exchange: Exchange, attempt: AttemptView) -> None:
    tr, (visit, words) = exchange.tr, date_and_words_to_confirm(exchange)
    lines = [
        tr("I'm not sure that I understood, so I recorded nothing. Do you have a slot?"),
        *_what_a_yes_records(exchange, visit, words),
    ]
    to_origin = (
        button(tr("💬 Ask the origin"), Tap.WRITE, attempt)
        if may_answer_a_request(exchange.text, exchange.work.local_now) and len(exchange.text.split()) < 3
        else answer_button(tr("💬 Send it to the origin"), Ask.MESSAGE, attempt)
    )
    others = (button(tr("📅 Yes, on another date"), Tap.YES_ON, attempt), to_origin)
    exchange.confirm(paragraphs(lines), *answer_buttons(tr, attempt, visit)[0], *others, held=exchange.text)


def _what_a_yes_records(exchange: Exchange, visit: Visit | None, words: str) -> list[str]:
    return [f"📅 {visit_text(exchange.tr, visit)}" if visit else "", f"📝 {quoted(words)}" if words else ""]


def _when_full(exchange: Exchange, attempt: AttemptView, visit: Visit | None) -> Rows:
    tr = exchange.tr
    others = [button(tr("📅 Another date"), Tap.YES_ON, attempt)]
    if attempt.can(Act.ANSWER):
        others.append(button(tr("❌ No slots"), Tap.WHY, attempt, Reason.NO_SLOTS))
    return [[button(tr("➕ Add one slot and confirm"), Tap.ONE_MORE, attempt, visit)], *in_pairs(others)]


TOPIC = Topic(
    taps={
        Tap.YES: yes,
        Tap.NO: no,
        Tap.ONE_MORE: one_more,
        Tap.YES_ON: ask_for_date,
        Tap.UNDO: undo,
        Tap.WHICH: ask_which,
    },
    answers={Ask.YES_ON: yes_on},
)
