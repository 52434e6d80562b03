"""The origin records what a destination said on the phone."""

from datetime import timedelta

from bot.dialog.actions import Ask, Tap, button, one_a_row
from bot.dialog.cards.call import call_card
from bot.dialog.cards.keys import CALL, STATUS, call_key
from bot.dialog.cards.parts import place
from bot.dialog.dates import as_visit
from bot.dialog.exchange import Exchange
from bot.dialog.replies import Phoned, Verdict, read_phoned
from bot.dialog.topic import Topic
from bot.dialog.topics.refusals import follow_refusal
from bot.history import outcome_text
from bot.phrases import fault_text
from engine.messaging import mailbox
from engine.referrals.access import allow
from engine.referrals.faults import AlreadyAnswered, NoSlot
from engine.referrals.terms import Outcome, Status
from engine.referrals.visit import Visit
from engine.services.cases import answering, second_thoughts
from engine.services.cases.lists import awaiting_origin
from engine.services.cases.lookup import attempts_of, case_by_id, open_attempt
from engine.services.cases.records import Attempt, Referral

# A call that began before the deadline may end after it.
_A_LONG_CALL = timedelta(minutes=30)


def read_call(
    exchange: Exchange, case: Referral, quoted_attempt: int | None, card: str, her_request: Attempt | None
) -> bool:
    """Reads "sim Maria" about this case. False if the text is no such thing."""
    said = read_phoned(exchange.text, exchange.work.local_now)
    # Somebody who works at both ends gives her own answer unless she names another person.
    if said is None or (her_request and her_request.outcome is None and not said.name):
        return False
    attempts = attempts_of(exchange.work, case)
    asked = [attempt for attempt in attempts if attempt.outcome is None]
    lapsed = [attempt for attempt in attempts if _may_still_be_on_the_phone(exchange, case, attempt, quoted_attempt)]
    quoted = next((attempt for attempt in attempts if attempt.id == quoted_attempt), None)
    # The status card is redrawn for each destination, but any other message names just one.
    if quoted in asked and not card.startswith(STATUS):
        _record(exchange, asked[0], said)
    elif lapsed:
        _ask_who(exchange, [*lapsed[-2:], *asked], said)
    elif asked and quoted and card.startswith(CALL) and _answered_without_her(exchange, quoted, asked[0]):
        text = exchange.tr("That request is no longer open, so nothing changed.")
        exchange.say(f"{text}\n{place(exchange.work, quoted)}: {outcome_text(exchange.tr, quoted)}")
        show_call(exchange, asked[0])
    elif asked:
        _record(exchange, asked[0], said)
    elif said.when and case.status == Status.CONFIRMED:
        return False
    else:
        raise AlreadyAnswered
    return True


def read_loose_call(exchange: Exchange) -> bool:
    """The same with no case named, which will do when only one awaits a call and it was the last spoken of."""
    said = read_phoned(exchange.text, exchange.work.local_now) if exchange.staff.offices else None
    if said is None or not said.name:
        return False
    cases = [case for case in awaiting_origin(exchange.work, exchange.staff) if case.status == Status.SEARCHING]
    if [case.id for case in cases] != [mailbox.latest_subject(exchange.work, exchange.incoming.chat)[0]]:
        exchange.say(
            exchange.tr("For which case? Reply to one of its messages, or add its code. /pendentes lists them.")
        )
        return True
    exchange.set_subject(cases[0])
    return read_call(exchange, cases[0], None, "", None)


def explain_replies(exchange: Exchange, case: Referral) -> None:
    tr, asked = exchange.tr, open_attempt(exchange.work, case)
    buttons = [button(tr("See the case"), Tap.CASE, case)]
    if asked and exchange.staff.steers(case):
        text = tr("I recorded nothing. For an answer given by phone, write “yes” or “no” and the name of who gave it.")
        exchange.say(text, one_a_row([button(tr("📞 Phone them"), Tap.CALL, asked), *buttons]))
    else:
        exchange.say(tr("I didn't understand, so nothing changed."), one_a_row(buttons))


def show_call(exchange: Exchange, attempt: Attempt) -> None:
    case = _steered(exchange, attempt)
    exchange.show(
        call_key(attempt), *call_card(exchange.tr, exchange.work, case, attempt, labelled=exchange.staff.requests(case))
    )


def ask_name(exchange: Exchange, attempt: Attempt, yes: bool, visit: Visit | None = None) -> None:
    case, tr = _steered(exchange, attempt), exchange.tr
    if attempt.outcome and not (yes and second_thoughts.missed_its_turn(case, attempt)):
        raise AlreadyAnswered
    where = place(exchange.work, attempt)
    text = (
        tr("Who at {place} said yes? Write the name, and the date if there is one: “Maria, 14/01 9h”.", place=where)
        if yes
        else tr(
            "Who at {place} said no? Write the name, and the reason if there is one: “Maria, no slots”.", place=where
        )
    )
    exchange.ask(text, Ask.NAME, attempt, yes, visit)


def take_name(exchange: Exchange, attempt: Attempt, yes: bool, visit: Visit | None = None) -> None:
    now = exchange.work.local_now
    said = read_phoned(exchange.text, now) or read_phoned(f"{'sim' if yes else 'não'}, {exchange.text}", now)
    if said is None:
        ask_name(exchange, attempt, yes, visit)
    else:
        _record(exchange, attempt, said, visit)


def _record(exchange: Exchange, attempt: Attempt, said: Phoned, visit: Visit | None = None) -> None:
    work, tr, case = exchange.work, exchange.tr, _steered(exchange, attempt)
    yes, visit = said.verdict is Verdict.YES, as_visit(said.when) or visit
    if not said.name:
        ask_name(exchange, attempt, yes, visit)
    elif not yes:
        answering.refuse(work, exchange.staff, attempt, said.reason, said.note, phoned=said.name)
        follow_refusal(exchange, attempt)
    else:
        try:
            if attempt.outcome is None:
                answering.confirm(work, exchange.staff, attempt, visit, said.note, phoned=said.name)
            else:
                second_thoughts.late_yes_by_phone(work, exchange.staff, attempt, said.name, visit)
        except NoSlot as fault:
            remedy = tr(
                "Nothing was booked. Ask them for a later date, or have them or the regulator raise their slots."
            )
            exchange.say(f"{fault_text(tr, fault)} {remedy}")
            return
        if not visit:
            exchange.expect(Ask.WHEN, case)
        text = tr("Recorded: {name} confirmed by phone for {place}.", name=said.name, place=place(work, attempt))
        exchange.say(text, [[button(tr("↩️ Undo"), Tap.UNDO, case.confirmed_attempt_id)]])


def _may_still_be_on_the_phone(exchange: Exchange, case: Referral, attempt: Attempt, quoted: int | None) -> bool:
    if attempt.outcome != Outcome.EXPIRED or not second_thoughts.missed_its_turn(case, attempt):
        return False
    return attempt.id == quoted or (
        attempt.by_phone and exchange.work.now - (attempt.closed_at or exchange.work.now) < _A_LONG_CALL
    )


def _answered_without_her(exchange: Exchange, quoted: Attempt, asked: Attempt) -> bool:
    """She may have been on the phone to it, so her answer is not for the next one."""
    return quoted.destination != asked.destination and quoted.recorded_by_id != exchange.staff.id


def _ask_who(exchange: Exchange, attempts: list[Attempt], said: Phoned) -> None:
    yes = said.verdict is Verdict.YES
    # A lapsed request has no use for a no.
    buttons = [
        button(place(exchange.work, attempt), Tap.SAID, attempt, yes, as_visit(said.when))
        for attempt in attempts
        if yes or attempt.outcome is None
    ]
    text = exchange.tr(
        "The deadline of {place} passed and the search moved on, so I recorded nothing yet.",
        place=place(exchange.work, attempts[0]),
    )
    exchange.say(
        f"{text} {exchange.tr('Which destination gave that answer?')}" if buttons else text, one_a_row(buttons)
    )


def _steered(exchange: Exchange, attempt: Attempt) -> Referral:
    case = case_by_id(exchange.work, attempt.referral_id)
    allow(exchange.staff.steers(case))
    exchange.set_subject(case, attempt)
    return case


TOPIC = Topic(taps={Tap.CALL: show_call, Tap.SAID: ask_name}, answers={Ask.NAME: take_name})
