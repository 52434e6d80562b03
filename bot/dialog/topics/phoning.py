"""The origin records what a destination said on the phone."""

from datetime import timedelta

from bot.dialog.actions import Ask, Tap, button, one_a_row
from bot.dialog.cards.call import call_card
from bot.dialog.cards.keys import call_key
from bot.dialog.cards.parts import booking, paragraphs, place
from bot.dialog.cards.request import undo_buttons
from bot.dialog.cards.rows import PAGE_SIZE, arrows, case_rows, count_line
from bot.dialog.dates import as_visit
from bot.dialog.exchange import Exchange
from bot.dialog.replies import Phoned, Verdict, read_phoned
from bot.dialog.replies.intents import backs_out
from bot.dialog.replies.reported import as_an_answer
from bot.dialog.screen import Shown
from bot.dialog.topic import Topic
from bot.dialog.topics.refusals import as_asked_now, follow_refusal
from bot.history import outcome_text
from bot.phrases import fault_text, visit_text
from engine.network.text import fold
from engine.referrals.acts import Act
from engine.referrals.faults import AlreadyAnswered, NoSlot
from engine.referrals.visit import Visit
from engine.services.cases import answering
from engine.services.cases.awaited import calls_to_make
from engine.services.cases.views import AttemptView, CaseView

# For this long after the search has moved on, a call may still be going on, or be returned.
_A_LONG_CALL = timedelta(minutes=30)


def read_call(exchange: Exchange, case: CaseView, said: Phoned, quoted: Shown | None) -> bool:
    """Reads "sim Maria" about this case. It counts only where one destination alone can be meant."""
    exchange.set_subject(case)
    asking, about = case.asking, case.attempt(quoted.attempt_id) if quoted else None
    if about and not (asking and asking.destination == about.destination):
        earlier = [about]
    elif quoted and about:
        # A status card is redrawn for each destination, and may have been read before that.
        # Until it has been redrawn twice, it may also be the only call card that the first destination had.
        shown = [one for one in case.attempts if one.id in quoted.earlier_attempt_ids]
        was_the_call_card = len(shown) == 1 and shown[0].phoned and said.verdict is Verdict.YES
        earlier = [one for one in shown if was_the_call_card or _may_be_meant(one, said)]
    else:
        since = exchange.work.now - _A_LONG_CALL
        lately = [one for one in case.attempts if one.closed_at and (one.closed_at > since or not asking)]
        earlier = [one for one in lately if _may_be_meant(one, said)]
    earlier = [one for one in earlier if not (asking and asking.destination == one.destination)]
    if earlier:
        _ask_who(exchange, earlier[-2:], asking, said)
    elif asking:
        _record(exchange, asking, said)
    else:
        raise AlreadyAnswered
    return True


def read_back_report(exchange: Exchange, attempt: AttemptView) -> bool:
    """ "Maria confirmou 14/01 9h" may be a phoned answer, or news of the patient, so it is confirmed first."""
    tr, words = exchange.tr, as_an_answer(exchange.text, exchange.work.local_now)
    said = read_phoned(words, exchange.work.local_now)
    if said is None or not said.name:
        return False
    yes, visit, where = (
        said.verdict is Verdict.YES,
        as_visit(said.when),
        place(exchange.work, exchange.attend_to(attempt.id)),
    )
    question = (
        tr("I recorded nothing yet. Did {name} confirm the slot at {place}?", name=said.name, place=where)
        if yes
        else tr("I recorded nothing yet. Did {name} refuse the request at {place}?", name=said.name, place=where)
    )
    choice = button(tr("Yes, record that"), Tap.SAID, attempt, yes, visit)
    exchange.confirm(paragraphs([question, f"📅 {visit_text(tr, visit)}" if visit else ""]), choice, held=words)
    return True


def ask_which(exchange: Exchange, page_number: int = 0) -> None:
    tr, work, said = exchange.tr, exchange.work, read_phoned(exchange.text, exchange.work.local_now)
    page = calls_to_make(work, exchange.staff, page_number + 1, PAGE_SIZE)
    top = tr("For which case? Reply to one of its messages, or add its code. /pendentes lists them.")
    if said is None or not page.total:
        exchange.say(top)
        return
    is_yes = said.verdict is Verdict.YES
    buttons = [
        button(f"{case.code} · {place(work, case.asking)}", Tap.SAID, case.asking, is_yes, as_visit(said.when))
        for case in page.items
        if case.asking
    ]
    text = paragraphs([top, count_line(tr, page)], case_rows(tr, work, page, exchange.incoming.chat))
    exchange.memory.question = ""
    exchange.say(text, [*one_a_row(buttons), *arrows(page, Tap.WHICH_CALL)], held=exchange.text)


def show_call(exchange: Exchange, attempt: AttemptView) -> None:
    attempt = as_asked_now(exchange, attempt)
    attempt.check(Act.RECORD_PHONED)
    exchange.show(
        call_key(attempt), *call_card(exchange.tr, exchange.work, exchange.view(attempt.referral_id), attempt)
    )


def they_said(exchange: Exchange, attempt: AttemptView, yes: bool, visit: Visit | None = None) -> None:
    """The button's message may hold the whole answer already."""
    attempt, said = as_asked_now(exchange, attempt), read_phoned(exchange.text, exchange.work.local_now)
    if said and (said.verdict is Verdict.YES) == yes:
        _record(exchange, attempt, said, visit)
    else:
        _ask_name(exchange, attempt, yes, visit)


def take_name(exchange: Exchange, attempt: AttemptView, yes: bool, visit: Visit | None = None) -> None:
    now, text = exchange.work.local_now, exchange.text
    said = read_phoned(text, now) or read_phoned(f"{'sim' if yes else 'não'}, {text}", now)
    if backs_out(text):
        exchange.say(exchange.tr("All right, nothing changed."))
    elif said is None or not said.name:
        _ask_name(exchange, attempt, yes, visit)
    else:
        _record(exchange, as_asked_now(exchange, attempt), said, visit)


def _ask_name(exchange: Exchange, attempt: AttemptView, yes: bool, visit: Visit | None) -> None:
    tr, where = exchange.tr, place(exchange.work, attempt)
    if not (yes and attempt.can(Act.RECORD_LATE_YES)):
        attempt.check(Act.RECORD_PHONED)
    text = (
        tr("Who at {place} said yes? Write the name, and the date if there is one: “Maria, 14/01 9h”.", place=where)
        if yes
        else tr(
            "Who at {place} said no? Write the name, and the reason if there is one: “Maria, no slots”.", place=where
        )
    )
    exchange.ask(text, Ask.NAME, attempt, yes, visit, held=exchange.held or exchange.text)


def _record(exchange: Exchange, attempt: AttemptView, said: Phoned, visit: Visit | None = None) -> None:
    work, tr, attempt = exchange.work, exchange.tr, exchange.attend_to(attempt.id)
    yes, visit = said.verdict is Verdict.YES, as_visit(said.when) or visit
    # The reason or the instructions may have come before the name did.
    before = read_phoned(exchange.held, work.local_now)
    before = before if before and before.verdict is said.verdict else said
    if not said.name:
        _ask_name(exchange, attempt, yes, visit)
    elif not yes:
        reason, note = said.reason or before.reason, said.note or before.note
        answering.refuse(work, exchange.staff, attempt, reason, note, phoned=said.name)
        follow_refusal(exchange, attempt)
    elif attempt.id == exchange.view(attempt.referral_id).confirmed_attempt_id:
        raise AlreadyAnswered
    else:
        try:
            answering.say_yes(work, exchange.staff, attempt, visit, said.note or before.note, phoned=said.name)
        except NoSlot as fault:
            remedy = tr(
                "Nothing was booked. Ask them for a later date, or have them or the regulator raise their slots."
            )
            exchange.say(f"{fault_text(tr, fault)} {remedy}")
        else:
            _say_it_is_confirmed(exchange, exchange.view(attempt.referral_id), said.name)


def _say_it_is_confirmed(exchange: Exchange, case: CaseView, name: str) -> None:
    assert case.booked
    tr = exchange.tr
    exchange.set_subject(case, case.booked)
    if not case.visit:
        exchange.expect(Ask.WHEN, case)
    text = tr("Recorded: {name} confirmed by phone for {place}.", name=name, place=place(exchange.work, case.booked))
    exchange.say(paragraphs([text, *booking(tr, case)[:2]]), undo_buttons(tr, case.booked))


def _may_be_meant(attempt: AttemptView, said: Phoned) -> bool:
    """Whether an answer that does not say where it is from may be this earlier destination's."""
    if attempt.phoned:
        return not said.name or bool(set(fold(said.name).split()) & set(fold(attempt.answered_by or "").split()))
    return attempt.can(Act.RECORD_LATE_YES) and (attempt.by_phone or attempt.can(Act.UNDO))


def _ask_who(exchange: Exchange, earlier: list[AttemptView], asking: AttemptView | None, said: Phoned) -> None:
    tr, work, yes = exchange.tr, exchange.work, said.verdict is Verdict.YES
    # A request that is closed has no use for a no.
    possible = [one for one in earlier if yes and one.can(Act.RECORD_LATE_YES)] + ([asking] if asking else [])
    buttons = [button(place(work, one), Tap.SAID, one, yes, as_visit(said.when)) for one in possible]
    lines = [
        tr("That request is no longer open, so nothing changed."),
        *(f"• {place(work, one)}: {outcome_text(tr, one)}" for one in earlier),
        tr("Which destination gave that answer?") if buttons else "",
    ]
    exchange.attempt = earlier[-1]
    exchange.say(paragraphs(lines), one_a_row([*buttons, exchange.leave_button] if buttons else []), held=exchange.text)


TOPIC = Topic(taps={Tap.CALL: show_call, Tap.SAID: they_said, Tap.WHICH_CALL: ask_which}, answers={Ask.NAME: take_name})
