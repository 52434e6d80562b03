"""The date of a confirmed visit, and the instructions for the patient."""

from bot.dialog.actions import Ask, Tap, answer_button, button, one_a_row
from bot.dialog.cards.parts import instructions, paragraphs
from bot.dialog.dates import adds_nothing, as_visit, firm_date, instructions_given
from bot.dialog.exchange import Exchange
from bot.dialog.replies import Verdict
from bot.dialog.replies.intents import DateIntent, backs_out, date_intent, negates, says_something, spells_out_a_day
from bot.dialog.topic import Topic
from bot.dialog.topics import writing
from bot.phrases import fault_text, visit_text
from engine.referrals.acts import Act
from engine.referrals.faults import NoSlot
from engine.referrals.visit import Visit
from engine.services.cases import visits
from engine.services.cases.views import CaseView


def read_date(exchange: Exchange, case: CaseView) -> bool:
    """For a text that is known to be about this case. False if it has no date that could be the visit's."""
    reply = exchange.reply
    visit = as_visit(reply.when)
    if visit is None or not case.can(Act.SCHEDULE) or reply.verdict is Verdict.QUESTION:
        return False
    is_firm = firm_date(exchange) is not None
    if not is_firm and negates(exchange.text):
        return False
    if case.visit and adds_nothing(visit, case.visit) and not case.can(Act.UNDO_ATTENDANCE):
        note = instructions_given(exchange)
        # The origin's "ok, 21/01, levar de van" must not replace the destination's instructions.
        if not is_firm or (note and not exchange.staff.answers_for(case.destination)):
            return False
        if note:
            _schedule(exchange, case, case.visit, note)
        else:
            when = visit_text(exchange.tr, case.visit)
            exchange.say(exchange.tr("Nothing changed. The visit is still set for {when}.", when=when))
    elif is_firm and _is_meant_to_set(exchange, case, visit):
        _schedule(exchange, case, visit, instructions_given(exchange))
    else:
        offer(exchange, case, visit)
    return True


def offer(exchange: Exchange, case: CaseView, visit: Visit) -> None:
    tr, when = exchange.tr, visit_text(exchange.tr, visit)
    exchange.set_subject(case, case.booked)
    if case.visit:
        text = tr(
            "Nothing changed. The visit is set for {old}. Move it to {new}?", old=visit_text(tr, case.visit), new=when
        )
    else:
        text = tr("I recorded nothing yet. Set the visit for {when}?", when=when)
    live = case.booked if case.booked and writing.can_write(case.booked) else None
    as_a_message = writing.ways_to_pass_on(exchange, case, live)[:1] if live else []
    choice = button(tr("📅 Yes, {when}", when=when), Tap.SET_DATE, case, visit)
    exchange.confirm(text, choice, *as_a_message, held=exchange.text)


def maybe_date(exchange: Exchange, case: CaseView) -> bool:
    """For the text that follows "If you have the date, write it", and names no case."""
    if exchange.reply.verdict is Verdict.YES and exchange.requests:
        # A yes with a date may answer one of them.
        return False
    if exchange.reply.when:
        return firm_date(exchange) is not None and read_date(exchange, case)
    if not (case.can(Act.SET_INSTRUCTIONS) and instructions_given(exchange)) or exchange.decisive:
        return False
    choice = answer_button(exchange.tr("📝 Save as instructions for the patient"), Ask.INSTRUCTIONS, case)
    exchange.confirm(exchange.tr("I recorded nothing. What should I do with your message?"), choice, held=exchange.text)
    return True


def ask_for_date(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.SCHEDULE)
    text = exchange.tr("When is the visit? Write it like “14/01 9h” or “Tuesday morning”.")
    exchange.ask(text, Ask.DATE, case, held=exchange.held)


def take_date(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.SCHEDULE)
    if visit := firm_date(exchange):
        known = case.visit if case.visit and adds_nothing(visit, case.visit) else None
        _schedule(exchange, case, known or visit, instructions_given(exchange))
    elif backs_out(exchange.text):
        exchange.say(exchange.tr("All right, nothing changed."))
    else:
        text = exchange.tr("I need one day, from today on. Write it like “14/01 9h”.")
        exchange.ask(text, Ask.DATE, case, held=exchange.held)


def set_date(exchange: Exchange, case: CaseView, visit: Visit | None = None) -> None:
    _schedule(exchange, case, visit, instructions_given(exchange))


def say_what_changed(exchange: Exchange, before: CaseView) -> None:
    tr, case = exchange.tr, exchange.view(before.id)
    exchange.set_subject(case, case.booked)
    lines = [
        "📅 " + tr("Visit set for {detail}", detail=visit_text(tr, case.visit)) if case.visit else tr("📅 No date yet"),
        tr("It was {old}.", old=visit_text(tr, before.visit)) if before.visit and before.visit != case.visit else "",
        instructions(tr, case) if case.instructions != before.instructions else "",
    ]
    # A past day can't be set again, so undoing then leaves no date.
    earlier = before.visit if before.visit and before.visit.day >= exchange.work.today else None
    undo = [[button(tr("↩️ Undo"), Tap.SET_DATE, case, earlier)]] if before.visit != case.visit else []
    if case.instructions != before.instructions:
        undo.append([answer_button(tr("↩️ Undo the instructions"), Ask.INSTRUCTIONS, case)])
    exchange.say(paragraphs(lines), undo, held=before.instructions if case.instructions != before.instructions else "")


def ask_for_instructions(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.SET_INSTRUCTIONS)
    text = exchange.tr("Write what the patient must know or bring, with no clinical details. It will be printed.")
    exchange.ask(paragraphs([instructions(exchange.tr, case), text]), Ask.INSTRUCTIONS, case)


def take_instructions(exchange: Exchange, case: CaseView) -> None:
    tr, text = exchange.tr, exchange.text
    case.check(Act.SET_INSTRUCTIONS)
    if not exchange.choice and (backs_out(text) or not says_something(text, exchange.work.local_now)):
        exchange.say(tr("All right, nothing changed."))
        return
    visits.set_instructions(exchange.work, exchange.staff, case, text)
    said = instructions(tr, exchange.view(case.id)) or tr("The instructions for the patient were removed.")
    exchange.say(said, [[answer_button(tr("↩️ Undo"), Ask.INSTRUCTIONS, case)]], held=case.instructions)


def _is_meant_to_set(exchange: Exchange, case: CaseView, visit: Visit) -> bool:
    """Moving a visit takes plainer words than giving it a first date. A date among other words takes more still."""
    text, moves = exchange.text, case.visit is not None and not case.can(Act.UNDO_ATTENDANCE)
    in_figures = spells_out_a_day(text)
    if date_intent(text, exchange.work.local_now) is DateIntent.SETS:
        return not moves or in_figures or visit.at is not None
    if not exchange.staff.answers_for(case.destination):
        return False
    if moves:
        return exchange.reply.verdict is Verdict.YES and in_figures and visit.at is not None
    return in_figures or visit.at is not None


def _schedule(exchange: Exchange, case: CaseView, visit: Visit | None, note: str) -> None:
    tr = exchange.tr
    try:
        visits.schedule(exchange.work, exchange.staff, case, visit, note)
    except NoSlot as fault:
        buttons = [button(tr("📅 Another date"), Tap.DATE, case)]
        if exchange.staff.answers_for(case.destination):
            buttons.append(button(tr("➕ Add one slot and confirm"), Tap.ONE_MORE, case.booked, visit))
        text = f"{fault_text(tr, fault)} {tr('The date was not changed.')}"
        exchange.say(text, one_a_row(buttons), held=exchange.text)
    else:
        if case.pattern and case.visit and visit and visit != case.visit:
            # Another session may be the next one now, so an undo would move the wrong one.
            moved = f"{visit_text(tr, case.visit)} → {visit_text(tr, visit)}"
            exchange.say(tr("Session moved: {detail}", detail=moved), [[button(tr("🔁 Sessions"), Tap.PERIODS, case)]])
        else:
            say_what_changed(exchange, case)


TOPIC = Topic(
    taps={Tap.DATE: ask_for_date, Tap.SET_DATE: set_date, Tap.INSTRUCTIONS: ask_for_instructions},
    answers={Ask.DATE: take_date, Ask.INSTRUCTIONS: take_instructions},
    follow_ups={Ask.WHEN: maybe_date},
)
