"""After the confirmation: the date, the papers, attendance, and cancelling."""

import re

from bot.dialog.actions import Ask, Tap, button, one_a_row
from bot.dialog.arguments import whole_number
from bot.dialog.dates import firm_date
from bot.dialog.exchange import Exchange
from bot.dialog.replies import Verdict
from bot.dialog.topic import Topic
from bot.messages import Outgoing
from bot.phrases import CANCEL_REASONS, fault_text, visit_text
from engine.network.text import fold
from engine.referrals.access import allow
from engine.referrals.faults import NoSlot, TooLate
from engine.referrals.terms import CancelReason, Status
from engine.referrals.visit import Visit
from engine.services.cases import visits
from engine.services.cases.history import expect_move
from engine.services.cases.records import Referral
from engine.services.patients import identity_link
from engine.services.people.audience import at_destination
from engine.services.people.links import LINK_MINUTES

_DATED = (Status.CONFIRMED, Status.NO_SHOW)
_ATTENDANCE = {
    **dict.fromkeys(
        ("compareceu", "veio", "atendido", "atendida", "foi atendido", "foi atendida", "attended", "came"), True
    ),
    **dict.fromkeys(("faltou", "nao compareceu", "nao veio", "no show", "did not attend", "did not come"), False),
}
_BACKING_OUT = re.compile(r"n|no|nao( quero)?|voltar|back|(nao|no|do ?n ?o?t)\b.*\bcancel.*")


def read_visit_news(exchange: Exchange, case: Referral, *, asked_if_came: bool = False) -> bool:
    """A date, or "compareceu" or "faltou", in reply to a message about a confirmed case."""
    if case.status not in _DATED or not visits.attends_to(exchange.staff, case):
        return False
    came = _ATTENDANCE.get(re.sub(r"^(sim |yes )?([oa] )?(paciente )?", "", fold(exchange.text)))
    if came is None and asked_if_came and exchange.plain_yes_or_no:
        came = exchange.reply.verdict is Verdict.YES
    if came is not None:
        record_attendance(exchange, case, came)
    elif visit := firm_date(exchange):
        _schedule(exchange, case, visit)
    else:
        return False
    return True


def maybe_date(exchange: Exchange, case: Referral) -> bool:
    """A yes with a date answers an open request, if there is one."""
    answers_another = exchange.reply.verdict is Verdict.YES and bool(exchange.requests)
    return not answers_another and read_visit_news(exchange, case)


def ask_for_date(exchange: Exchange, case: Referral) -> None:
    _expect(exchange, case, *_DATED)
    exchange.ask(exchange.tr("When is the visit? Write it like “14/01 9h” or “Tuesday morning”."), Ask.DATE, case)


def take_date(exchange: Exchange, case: Referral) -> None:
    if visit := firm_date(exchange):
        _schedule(exchange, case, visit)
    else:
        exchange.ask(exchange.tr("I need one day, from today on. Write it like “14/01 9h”."), Ask.DATE, case)


def _schedule(exchange: Exchange, case: Referral, visit: Visit) -> None:
    tr = exchange.tr
    try:
        visits.schedule(exchange.work, exchange.staff, case, visit)
    except NoSlot as fault:
        buttons = [button(tr("📅 Another date"), Tap.DATE, case)]
        if exchange.staff.answers_for(case.destination):
            buttons.append(button(tr("➕ Add one slot and confirm"), Tap.ONE_MORE, case.confirmed_attempt_id, visit))
        exchange.say(f"{fault_text(tr, fault)} {tr('The date was not changed.')}", one_a_row(buttons))
    else:
        exchange.say("📅 " + tr("Visit set for {detail}", detail=visit_text(tr, visit)))


def record_attendance(exchange: Exchange, case: Referral, came: bool) -> None:
    tr = exchange.tr
    allow(visits.attends_to(exchange.staff, case))
    if case.status != (Status.ATTENDED if came else Status.NO_SHOW):
        visits.record_attendance(exchange.work, exchange.staff, case, came=came)
    buttons = [] if came else [button(tr("📅 Reschedule"), Tap.DATE, case)]
    if exchange.staff.answers_for(case.destination):
        buttons.append(button(tr("💬 Note to the origin"), Tap.NOTE, case))
    exchange.say(
        tr("Recorded: the patient attended.") if came else tr("Recorded: the patient did not attend."),
        one_a_row(buttons),
    )


def ask_for_periods(exchange: Exchange, case: Referral) -> None:
    _expect(exchange, case, Status.CONFIRMED, Status.ATTENDED)
    text = exchange.tr(
        "For how many periods (months, or weeks where slots are weekly) should a slot be held? Write the number."
    )
    exchange.ask(text, Ask.PERIODS, case)


def take_periods(exchange: Exchange, case: Referral) -> None:
    visits.book_periods(exchange.work, exchange.staff, case, whole_number(fold(exchange.text).partition(" ")[0]) or 0)
    exchange.say(exchange.tr("Periods booked: {detail}", detail=case.periods))


def ask_for_protocol(exchange: Exchange, case: Referral) -> None:
    allow(exchange.staff.steers(case))
    exchange.ask(exchange.tr("Write the case's number in the official system (SISREG, Gercon)."), Ask.PROTOCOL, case)


def take_protocol(exchange: Exchange, case: Referral) -> None:
    visits.set_protocol(exchange.work, exchange.staff, case, exchange.text)
    exchange.say(exchange.tr("Protocol number: {detail}", detail=case.protocol))


def send_authorization(exchange: Exchange, case: Referral) -> None:
    _expect(exchange, case, Status.CONFIRMED, Status.ATTENDED, Status.NO_SHOW)
    caption = exchange.tr("Authorization for case {code}", code=case.code)
    exchange.post(Outgoing(caption, authorization=case.code, language=exchange.staff.language))


def send_identity_link(exchange: Exchange, case: Referral) -> None:
    link = identity_link(exchange.work, exchange.staff, case)
    text = exchange.tr(
        "🔒 Patient identification for case {code}. The link works once, for {minutes} minutes, and each visit is "
        "recorded:",
        code=case.code,
        minutes=LINK_MINUTES,
    )
    exchange.say_privately(f"{text}\n{link}")


def ask_why_cancel(exchange: Exchange, case: Referral) -> None:
    allow(visits.attends_to(exchange.staff, case))
    expect_move(case, Status.CANCELLED)
    reasons = [reason for reason in CancelReason if reason is not CancelReason.OTHER]
    buttons = [button(exchange.tr(CANCEL_REASONS[reason]), Tap.CANCEL_FOR, case, reason) for reason in reasons]
    exchange.ask(
        exchange.tr("Cancelling can't be undone. To cancel the case, tap the reason or write it."),
        Ask.CANCEL,
        case,
        buttons=one_a_row(buttons),
    )


def cancel(exchange: Exchange, case: Referral, reason: CancelReason = CancelReason.OTHER) -> None:
    # "Não" is her backing out, and no reason for something so final.
    if _BACKING_OUT.fullmatch(fold(exchange.text)):
        exchange.say(exchange.tr("All right, nothing changed."))
        return
    if exchange.reply.verdict in (Verdict.YES, Verdict.QUESTION):
        ask_why_cancel(exchange, case)
        return
    named = [given for given, words in CANCEL_REASONS.items() if fold(exchange.tr(words)) == fold(exchange.text)]
    visits.cancel(
        exchange.work, exchange.staff, case, CancelReason(named[0]) if named else reason, "" if named else exchange.text
    )
    lines = ["🚫 " + exchange.tr("Cancelled: {detail}", detail=exchange.tr(CANCEL_REASONS[case.cancel_reason]))]
    if case.destination and not at_destination(exchange.work, case.destination):
        place = exchange.work.network.destination_name(case.destination)
        lines.append(exchange.tr("📞 Please phone {place} to release the slot: I can't tell them.", place=place))
    exchange.say("\n".join(lines))


def _expect(exchange: Exchange, case: Referral, *statuses: Status) -> None:
    allow(visits.attends_to(exchange.staff, case))
    if case.status not in statuses:
        raise TooLate


TOPIC = Topic(
    taps={
        Tap.DATE: ask_for_date,
        Tap.CAME: record_attendance,
        Tap.PERIODS: ask_for_periods,
        Tap.PROTOCOL: ask_for_protocol,
        Tap.PDF: send_authorization,
        Tap.IDENTITY: send_identity_link,
        Tap.CANCEL: ask_why_cancel,
        Tap.CANCEL_FOR: cancel,
    },
    answers={Ask.DATE: take_date, Ask.PERIODS: take_periods, Ask.PROTOCOL: take_protocol, Ask.CANCEL: cancel},
    numeric=(Ask.PERIODS, Ask.PROTOCOL),
    follow_ups={Ask.WHEN: maybe_date},
)
