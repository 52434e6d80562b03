"""A destination answers a request, by button or in words."""

from datetime import timedelta

from bot.dialog.actions import Ask, Rows, Tap, button, in_pairs, one_a_row
from bot.dialog.cards.parts import heading, paragraphs, place
from bot.dialog.cards.request import answer_buttons
from bot.dialog.dates import as_visit, firm_date
from bot.dialog.exchange import Exchange
from bot.dialog.replies import Verdict
from bot.dialog.topic import Topic
from bot.dialog.topics.refusals import follow_refusal
from bot.dialog.topics.writing import pass_question
from bot.history import outcome_text
from bot.phrases import fault_text, visit_text
from engine.referrals.access import allow
from engine.referrals.faults import NoSlot
from engine.referrals.terms import Outcome, Reason, Status
from engine.referrals.visit import Visit
from engine.services.capacity.declaring import add_one_slot
from engine.services.cases import answering, second_thoughts, visits
from engine.services.cases.lists import lately_closed_requests
from engine.services.cases.lookup import case_by_id
from engine.services.cases.records import Attempt

# A request that closed this recently may be the one that a bare yes was meant for.
_JUST_NOW = timedelta(minutes=5)
_LATELY = timedelta(days=3)
_MOST_OFFERED = 8


def read_answer(exchange: Exchange, attempt: Attempt) -> None:
    """Words that are known to be about this request."""
    reply, tr = exchange.reply, exchange.tr
    _concerning(exchange, attempt)
    if reply.verdict is Verdict.YES:
        yes(exchange, attempt, as_visit(reply.when))
    elif reply.reason and attempt.outcome == Outcome.REFUSED:
        answering.explain(exchange.work, exchange.staff, attempt, reply.reason, reply.note)
        follow_refusal(exchange, attempt)
    elif reply.verdict is Verdict.NO:
        no(exchange, attempt)
    elif reply.verdict is Verdict.QUESTION:
        pass_question(exchange, attempt)
    elif attempt.outcome:
        _say_it_is_closed(exchange, attempt)
    else:
        visit = firm_date(exchange)
        dated = [f"📅 {visit_text(tr, visit)}"] if visit else []
        more = [
            button(tr("📅 Yes, on another date"), Tap.YES_ON, attempt),
            button(tr("💬 Ask the origin"), Tap.WRITE, attempt),
        ]
        text = paragraphs([tr("I'm not sure that I understood, so I recorded nothing. Do you have a slot?"), *dated])
        exchange.say(text, [*answer_buttons(tr, attempt, visit), more])


def read_loose_answer(exchange: Exchange) -> bool:
    """Words that name no request. False if they can't be an answer to one."""
    verdict, requests = exchange.reply.verdict, exchange.requests
    if not requests:
        closed = (
            lately_closed_requests(exchange.work, exchange.staff, _LATELY)
            if verdict in (Verdict.YES, Verdict.NO)
            else []
        )
        if closed:
            _concerning(exchange, closed[0])
            _say_it_is_closed(exchange, closed[0])
        return bool(closed)
    if len(requests) > 1 or (verdict is Verdict.YES and _has_just_changed(exchange, requests[0])):
        ask_which(exchange, requests)
    else:
        read_answer(exchange, requests[0])
    return True


def ask_which(exchange: Exchange, requests: list[Attempt]) -> None:
    tr, visit = exchange.tr, firm_date(exchange)
    cases = [case_by_id(exchange.work, attempt.referral_id) for attempt in requests[:_MOST_OFFERED]]
    if len(requests) == 1:
        exchange.set_subject(cases[0], requests[0])
        exchange.expect(Ask.SURE, requests[0], visit)
        question = tr("I recorded nothing yet, to be sure that you mean this request. Do you have a slot for it?")
        exchange.say(
            paragraphs(heading(tr, exchange.work, cases[0], labelled=False), [question]),
            answer_buttons(tr, requests[0], visit),
        )
        return
    buttons = [
        [button(f"✅ {case.code}", Tap.YES, attempt, visit), button(f"❌ {case.code}", Tap.NO, attempt)]
        for case, attempt in zip(cases, requests, strict=False)
    ]
    question = tr(
        "More than one request is open, so I recorded nothing. Tap the one you mean, or reply to its message."
    )
    exchange.say(paragraphs([question], *(heading(tr, exchange.work, case, labelled=False) for case in cases)), buttons)


def yes(exchange: Exchange, attempt: Attempt, visit: Visit | None = None) -> None:
    work, tr, case = exchange.work, exchange.tr, case_by_id(exchange.work, attempt.referral_id)
    allow(exchange.staff.answers_for(attempt.destination))
    attempt = exchange.attempt = _asked_again(exchange, attempt) or attempt
    try:
        if attempt.outcome is None:
            answering.confirm(
                work,
                exchange.staff,
                attempt,
                visit,
                exchange.reply.note if exchange.reply.verdict is Verdict.YES else "",
            )
        elif second_thoughts.missed_its_turn(case, attempt):
            second_thoughts.late_yes(work, exchange.staff, attempt, visit)
        elif visit and attempt.id == case.confirmed_attempt_id:
            visits.schedule(work, exchange.staff, case, visit)
        else:
            _say_it_is_closed(exchange, attempt)
            return
    except NoSlot as fault:
        exchange.say(f"{fault_text(tr, fault)} {tr('Nothing was booked.')}", _when_full(exchange, attempt, visit))
        return
    if case.confirmed_attempt_id is None:
        exchange.say(
            tr(
                "The request had already moved on, so nothing is booked yet. I offered your slot to the origin, "
                "and will tell you if they take it."
            )
        )
        return
    undo = [[button(tr("↩️ Undo"), Tap.UNDO, attempt)]] if attempt.id == case.confirmed_attempt_id else []
    if visit:
        exchange.say(tr("✅ Slot confirmed for {when}. Thank you!", when=visit_text(tr, visit)), undo)
    else:
        exchange.expect(Ask.WHEN, case)
        exchange.say(tr("✅ Slot confirmed. Thank you! If you have the date, write it, such as “14/01 9h”."), undo)


def no(exchange: Exchange, attempt: Attempt) -> None:
    allow(exchange.staff.answers_for(attempt.destination))
    if attempt.outcome:
        _say_it_is_closed(exchange, attempt)
        return
    answering.refuse(exchange.work, exchange.staff, attempt, exchange.reply.reason, exchange.reply.note)
    follow_refusal(exchange, attempt)


def one_more(exchange: Exchange, attempt: Attempt, visit: Visit | None = None) -> None:
    """Raises the period's capacity just enough for this patient."""
    case = case_by_id(exchange.work, attempt.referral_id)
    allow(exchange.staff.answers_for(attempt.destination))
    booked = attempt.id == case.confirmed_attempt_id and case.status in (Status.CONFIRMED, Status.NO_SHOW)
    moving = booked and visit and visit != visits.visit_of(case)
    if attempt.outcome is None or second_thoughts.missed_its_turn(case, attempt) or moving:
        visits.check_date(exchange.work, visit)
        add_one_slot(exchange.work, exchange.staff, attempt.destination, attempt.pool, case, visit)
    yes(exchange, attempt, visit)


def ask_for_date(exchange: Exchange, attempt: Attempt) -> None:
    allow(exchange.staff.answers_for(attempt.destination))
    exchange.ask(
        exchange.tr("For which day is the slot? Write it like “14/01 9h” or “Tuesday morning”."), Ask.YES_ON, attempt
    )


def yes_on(exchange: Exchange, attempt: Attempt) -> None:
    if visit := firm_date(exchange):
        yes(exchange, attempt, visit)
    elif exchange.reply.verdict is Verdict.NO:
        no(exchange, attempt)
    else:
        ask_for_date(exchange, attempt)


def sure(exchange: Exchange, attempt: Attempt, visit: Visit | None = None) -> bool:
    if exchange.reply.verdict is not Verdict.YES or exchange.requests != [attempt]:
        return False
    if exchange.received_at < attempt.opened_at:
        ask_which(exchange, [attempt])
    else:
        yes(exchange, attempt, as_visit(exchange.reply.when) or visit)
    return True


def undo(exchange: Exchange, attempt: Attempt) -> None:
    second_thoughts.undo(exchange.work, exchange.staff, attempt)
    exchange.say(
        exchange.tr("↩️ Answer undone. The request to {place} is open again.", place=place(exchange.work, attempt))
    )


def _concerning(exchange: Exchange, attempt: Attempt) -> None:
    exchange.set_subject(case_by_id(exchange.work, attempt.referral_id), attempt)


def _asked_again(exchange: Exchange, attempt: Attempt) -> Attempt | None:
    """A yes to a request that lapsed is not late, if the same destination is being asked once more."""
    if attempt.outcome not in (Outcome.EXPIRED, Outcome.SKIPPED):
        return None
    same = (attempt.referral_id, attempt.destination)
    return next((request for request in exchange.requests if (request.referral_id, request.destination) == same), None)


def _has_just_changed(exchange: Exchange, request: Attempt) -> bool:
    """She typed before it was sent, or another that she may have been looking at has just closed without her."""
    closed = lately_closed_requests(exchange.work, exchange.staff, _JUST_NOW)
    return exchange.received_at < request.opened_at or any(
        other.recorded_by_id != exchange.staff.id and other.opened_at != other.closed_at for other in closed
    )


def _say_it_is_closed(exchange: Exchange, attempt: Attempt) -> None:
    tr, case = exchange.tr, case_by_id(exchange.work, attempt.referral_id)
    buttons = []
    if second_thoughts.can_undo(case, attempt):
        buttons.append(button(tr("↩️ Undo that answer"), Tap.UNDO, attempt))
    elif second_thoughts.missed_its_turn(case, attempt):
        buttons.append(button(tr("We do have a slot"), Tap.YES, attempt))
    result = "" if attempt.outcome == Outcome.SKIPPED else tr("Result: {outcome}", outcome=outcome_text(tr, attempt))
    exchange.say(paragraphs([tr("That request is no longer open, so nothing changed."), result]), one_a_row(buttons))


def _when_full(exchange: Exchange, attempt: Attempt, visit: Visit | None) -> Rows:
    tr = exchange.tr
    others = [button(tr("📅 Another date"), Tap.YES_ON, attempt)]
    if attempt.outcome is None:
        others.append(button(tr("❌ No slots"), Tap.WHY, attempt, Reason.NO_SLOTS))
    return [[button(tr("➕ Add one slot and confirm"), Tap.ONE_MORE, attempt, visit)], *in_pairs(others)]


TOPIC = Topic(
    taps={Tap.YES: yes, Tap.NO: no, Tap.ONE_MORE: one_more, Tap.YES_ON: ask_for_date, Tap.UNDO: undo},
    answers={Ask.YES_ON: yes_on},
    follow_ups={Ask.SURE: sure},
)
