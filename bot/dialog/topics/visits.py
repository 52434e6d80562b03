"""After the confirmation: the papers, a continuing treatment, and cancelling."""

from bot.dialog.actions import Ask, Tap, answer_button, button, one_a_row
from bot.dialog.arguments import whole_number
from bot.dialog.cards.parts import paragraphs
from bot.dialog.exchange import Exchange
from bot.dialog.reasons import reason_is_settled
from bot.dialog.replies.course import states_a_pattern
from bot.dialog.replies.intents import backs_out
from bot.dialog.topic import Topic
from bot.dialog.topics import sessions
from bot.links import identity_link
from bot.messages import Outgoing
from bot.phrases import CANCEL_REASONS
from engine.network.text import fold
from engine.referrals.acts import Act
from engine.referrals.terms import CancelReason
from engine.services.cases import visits
from engine.services.cases.views import CaseView
from engine.services.people.audience import at_destination
from engine.services.people.links import LINK_MINUTES


def ask_for_periods(exchange: Exchange, case: CaseView) -> None:
    if case.pattern:
        sessions.show(exchange, case)
        return
    case.check(Act.SET_SESSIONS)
    text = exchange.tr(
        "If the days are not known yet, write for how many periods (months, or weeks where slots are weekly) "
        "a slot should be held."
    )
    exchange.ask(paragraphs([sessions.how_to(exchange)], [text]), Ask.PERIODS, case)


def take_periods(exchange: Exchange, case: CaseView) -> None:
    tr, (number, *unit) = exchange.tr, fold(exchange.text).split() or [""]
    if backs_out(exchange.text):
        exchange.say(tr("All right, nothing changed."))
        return
    if states_a_pattern(exchange.text):
        sessions.summarize(exchange, case)
        return
    # "14/01" starts with a number too.
    periods = (whole_number(number) or 0) if len(unit) < 2 and all(map(str.isalpha, unit)) else 0
    visits.book_periods(exchange.work, exchange.staff, case, periods)
    undo = answer_button(tr("↩️ Undo"), Ask.PERIODS, case)
    lines, buttons = [tr("Periods booked: {detail}", detail=periods)], [[undo]]
    if periods > 1:
        lines.append(tr("Set this treatment's sessions, so that it stays open and is on the passenger list."))
        buttons.append([button(tr("🔁 Sessions"), sessions.SessionTap.ASK, case)])
    exchange.say(paragraphs(lines), buttons, held=str(case.periods))


def ask_for_protocol(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.SET_PROTOCOL)
    exchange.ask(exchange.tr("Write the case's number in the official system (SISREG, Gercon)."), Ask.PROTOCOL, case)


def take_protocol(exchange: Exchange, case: CaseView) -> None:
    tr = exchange.tr
    if not exchange.choice and backs_out(exchange.text):
        exchange.say(tr("All right, nothing changed."))
    elif not exchange.choice and not any(map(str.isdecimal, exchange.text)):
        ask_for_protocol(exchange, case)
    else:
        visits.set_protocol(exchange.work, exchange.staff, case, exchange.text)
        text = tr("Protocol number: {detail}", detail=exchange.view(case.id).protocol or "—")
        exchange.say(text, [[answer_button(tr("↩️ Undo"), Ask.PROTOCOL, case)]], held=case.protocol)


def send_authorization(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.PRINT_AUTHORIZATION)
    caption = exchange.tr("Authorization for case {code}", code=case.code)
    exchange.post(Outgoing(caption, authorization=case.code, language=exchange.staff.language))


def send_identity_link(exchange: Exchange, case: CaseView) -> None:
    link = identity_link(exchange.work, exchange.staff, case)
    text = exchange.tr(
        "🔒 Patient identification for case {code}. The link works once, for {minutes} minutes, and each visit is "
        "recorded:",
        code=case.code,
        minutes=LINK_MINUTES,
    )
    exchange.say_privately(f"{text}\n{link}")


def ask_why_cancel(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.CANCEL)
    reasons = [reason for reason in CancelReason if reason is not CancelReason.OTHER]
    buttons = [button(exchange.tr(CANCEL_REASONS[reason]), Tap.CANCEL_FOR, case, reason) for reason in reasons]
    text = exchange.tr("Cancelling can't be undone. To cancel the case, tap the reason or write it.")
    exchange.ask(text, Ask.CANCEL, case, buttons=one_a_row(buttons))


def take_reason_to_cancel(exchange: Exchange, case: CaseView) -> None:
    case.check(Act.CANCEL)
    if reason_is_settled(exchange, exchange.tr("🚫 Yes, cancel for good"), Ask.CANCEL, case, needs_confirming=True):
        cancel(exchange, case)


def cancel(exchange: Exchange, case: CaseView, reason: CancelReason = CancelReason.OTHER) -> None:
    tr = exchange.tr
    visits.cancel(exchange.work, exchange.staff, case, reason, exchange.text)
    lines = ["🚫 " + tr("Cancelled: {detail}", detail=tr(CANCEL_REASONS[reason]))]
    if case.destination and not at_destination(exchange.work, case.destination):
        place = exchange.work.network.destination_name(case.destination)
        lines.append(tr("📞 Please phone {place} to release the slot: I can't tell them.", place=place))
    exchange.say("\n".join(lines))


TOPIC = Topic(
    taps={
        Tap.PERIODS: ask_for_periods,
        Tap.PROTOCOL: ask_for_protocol,
        Tap.PDF: send_authorization,
        Tap.IDENTITY: send_identity_link,
        Tap.CANCEL: ask_why_cancel,
        Tap.CANCEL_FOR: cancel,
    },
    answers={Ask.PERIODS: take_periods, Ask.PROTOCOL: take_protocol, Ask.CANCEL: take_reason_to_cancel},
    numeric=(Ask.PERIODS, Ask.PROTOCOL),
)
