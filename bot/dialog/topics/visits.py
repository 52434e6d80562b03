"""After the confirmation: the date, the papers, attendance, and cancelling."""

import re

from bot.dialog.actions import Ask, Tap, button, one_a_row
from bot.dialog.arguments import whole_number
from bot.dialog.dates import firm_date
from bot.dialog.replies import Verdict
from bot.dialog.topic import Topic
from bot.dialog.turn import Turn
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


def read_visit_news(turn: Turn, case: Referral, *, asked_if_came: bool = False) -> bool:
    """A date, or "compareceu" or "faltou", in reply to a message about a confirmed case."""
    if case.status not in _DATED or not visits.attends_to(turn.staff, case):
        return False
    came = _ATTENDANCE.get(re.sub(r"^(sim |yes )?([oa] )?(paciente )?", "", fold(turn.text)))
    if came is None and asked_if_came and turn.plain_yes_or_no:
        came = turn.reply.verdict is Verdict.YES
    if came is not None:
        record_attendance(turn, case, came)
    elif visit := firm_date(turn):
        _schedule(turn, case, visit)
    else:
        return False
    return True


def maybe_date(turn: Turn, case: Referral) -> bool:
    """A yes with a date answers an open request, if there is one."""
    answers_another = turn.reply.verdict is Verdict.YES and bool(turn.requests)
    return not answers_another and read_visit_news(turn, case)


def ask_for_date(turn: Turn, case: Referral) -> None:
    _expect(turn, case, *_DATED)
    turn.ask(turn.tr("When is the visit? Write it like “14/01 9h” or “Tuesday morning”."), Ask.DATE, case)


def take_date(turn: Turn, case: Referral) -> None:
    if visit := firm_date(turn):
        _schedule(turn, case, visit)
    else:
        turn.ask(turn.tr("I need one day, from today on. Write it like “14/01 9h”."), Ask.DATE, case)


def _schedule(turn: Turn, case: Referral, visit: Visit) -> None:
    tr = turn.tr
    try:
        visits.schedule(turn.work, turn.staff, case, visit)
    except NoSlot as fault:
        buttons = [button(tr("📅 Another date"), Tap.DATE, case)]
        if turn.staff.answers_for(case.destination):
            buttons.append(button(tr("➕ Add one slot and confirm"), Tap.ONE_MORE, case.confirmed_attempt_id, visit))
        turn.say(f"{fault_text(tr, fault)} {tr('The date was not changed.')}", one_a_row(buttons))
    else:
        turn.say("📅 " + tr("Visit set for {detail}", detail=visit_text(tr, visit)))


def record_attendance(turn: Turn, case: Referral, came: bool) -> None:
    tr = turn.tr
    allow(visits.attends_to(turn.staff, case))
    if case.status != (Status.ATTENDED if came else Status.NO_SHOW):
        visits.record_attendance(turn.work, turn.staff, case, came=came)
    buttons = [] if came else [button(tr("📅 Reschedule"), Tap.DATE, case)]
    if turn.staff.answers_for(case.destination):
        buttons.append(button(tr("💬 Note to the origin"), Tap.NOTE, case))
    turn.say(
        tr("Recorded: the patient attended.") if came else tr("Recorded: the patient did not attend."),
        one_a_row(buttons),
    )


def ask_for_periods(turn: Turn, case: Referral) -> None:
    _expect(turn, case, Status.CONFIRMED, Status.ATTENDED)
    text = turn.tr(
        "For how many periods (months, or weeks where slots are weekly) should a slot be held? Write the number."
    )
    turn.ask(text, Ask.PERIODS, case)


def take_periods(turn: Turn, case: Referral) -> None:
    visits.book_periods(turn.work, turn.staff, case, whole_number(fold(turn.text).partition(" ")[0]) or 0)
    turn.say(turn.tr("Periods booked: {detail}", detail=case.periods))


def ask_for_protocol(turn: Turn, case: Referral) -> None:
    allow(turn.staff.steers(case))
    turn.ask(turn.tr("Write the case's number in the official system (SISREG, Gercon)."), Ask.PROTOCOL, case)


def take_protocol(turn: Turn, case: Referral) -> None:
    visits.set_protocol(turn.work, turn.staff, case, turn.text)
    turn.say(turn.tr("Protocol number: {detail}", detail=case.protocol))


def send_authorization(turn: Turn, case: Referral) -> None:
    _expect(turn, case, Status.CONFIRMED, Status.ATTENDED, Status.NO_SHOW)
    caption = turn.tr("Authorization for case {code}", code=case.code)
    turn.post(Outgoing(caption, authorization=case.code, language=turn.staff.language))


def send_identity_link(turn: Turn, case: Referral) -> None:
    link = identity_link(turn.work, turn.staff, case)
    text = turn.tr(
        "🔒 Patient identification for case {code}. The link works once, for {minutes} minutes, and each visit is "
        "recorded:",
        code=case.code,
        minutes=LINK_MINUTES,
    )
    turn.confide(f"{text}\n{link}")


def ask_why_cancel(turn: Turn, case: Referral) -> None:
    allow(visits.attends_to(turn.staff, case))
    expect_move(case, Status.CANCELLED)
    reasons = [reason for reason in CancelReason if reason is not CancelReason.OTHER]
    buttons = [button(turn.tr(CANCEL_REASONS[reason]), Tap.CANCEL_FOR, case, reason) for reason in reasons]
    turn.ask(
        turn.tr("Cancelling can't be undone. To cancel the case, tap the reason or write it."),
        Ask.CANCEL,
        case,
        buttons=one_a_row(buttons),
    )


def cancel(turn: Turn, case: Referral, reason: CancelReason = CancelReason.OTHER) -> None:
    # "Não" is her backing out, and no reason for something so final.
    if _BACKING_OUT.fullmatch(fold(turn.text)):
        turn.say(turn.tr("All right, nothing changed."))
        return
    if turn.reply.verdict in (Verdict.YES, Verdict.QUESTION):
        ask_why_cancel(turn, case)
        return
    named = [given for given, words in CANCEL_REASONS.items() if fold(turn.tr(words)) == fold(turn.text)]
    visits.cancel(turn.work, turn.staff, case, CancelReason(named[0]) if named else reason, "" if named else turn.text)
    lines = ["🚫 " + turn.tr("Cancelled: {detail}", detail=turn.tr(CANCEL_REASONS[case.cancel_reason]))]
    if case.destination and not at_destination(turn.work, case.destination):
        place = turn.work.network.destination_name(case.destination)
        lines.append(turn.tr("📞 Please phone {place} to release the slot: I can't tell them.", place=place))
    turn.say("\n".join(lines))


def _expect(turn: Turn, case: Referral, *statuses: Status) -> None:
    allow(visits.attends_to(turn.staff, case))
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
    follow_ups={Ask.WHEN: maybe_date},
)
