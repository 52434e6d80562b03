"""The origin steers the walk: skipping, jumping, and choosing when the list runs out."""

from bot.dialog.actions import Ask, Tap, button, one_a_row
from bot.dialog.cards.parts import place
from bot.dialog.exchange import Exchange
from bot.dialog.topic import Topic
from bot.phrases import SKIP_REASONS
from engine.network.options import Destination
from engine.referrals.access import allow
from engine.referrals.faults import AlreadyAnswered
from engine.referrals.terms import SkipReason
from engine.services.cases import requesting, second_thoughts
from engine.services.cases.lookup import case_by_id
from engine.services.cases.records import Attempt, Referral
from engine.services.cases.waiting import place_in_line

_HERS_TO_GIVE = (SkipReason.NO_ANSWER, SkipReason.PATIENT, SkipReason.NO_TRANSPORT)


def ask_why_skip(exchange: Exchange, attempt: Attempt) -> None:
    allow(exchange.staff.steers(case_by_id(exchange.work, attempt.referral_id)))
    if attempt.outcome:
        raise AlreadyAnswered
    buttons = [button(exchange.tr(SKIP_REASONS[reason]), Tap.SKIP_FOR, attempt, reason) for reason in _HERS_TO_GIVE]
    text = exchange.tr("Why skip {place}? Tap a reason, or write it.", place=place(exchange.work, attempt))
    exchange.ask(text, Ask.SKIP, attempt, buttons=one_a_row(buttons))


def skip(exchange: Exchange, attempt: Attempt, reason: SkipReason = SkipReason.OTHER) -> None:
    requesting.skip(
        exchange.work, exchange.staff, attempt, reason if reason in _HERS_TO_GIVE else SkipReason.OTHER, exchange.text
    )
    exchange.say(exchange.tr("⏭ {place} was skipped.", place=place(exchange.work, attempt)))


def jump(exchange: Exchange, attempt: Attempt, nearer: Destination) -> None:
    requesting.jump(exchange.work, exchange.staff, attempt, nearer)
    exchange.say(exchange.tr("⏭ Jumped to {place}.", place=exchange.work.network.destination_name(nearer)))


def take_offer(exchange: Exchange, attempt: Attempt) -> None:
    """The confirmation's own notice is the reply."""
    second_thoughts.accept_late_yes(exchange.work, exchange.staff, attempt)


def wait(exchange: Exchange, case: Referral) -> None:
    requesting.wait(exchange.work, exchange.staff, case)
    exchange.say(
        exchange.tr("⏳ On the waiting list, in position {position}.", position=place_in_line(exchange.work, case))
    )


def try_again(exchange: Exchange, case: Referral) -> None:
    requesting.try_again(exchange.work, exchange.staff, case)
    exchange.say(
        exchange.tr("🔄 Searching again from the top of the list."),
        [[button(exchange.tr("See the case"), Tap.CASE, case)]],
    )


def escalate(exchange: Exchange, case: Referral) -> None:
    requesting.escalate(exchange.work, exchange.staff, case)
    exchange.say(exchange.tr("📨 With the regulator, who decides the next step."))


TOPIC = Topic(
    taps={
        Tap.SKIP: ask_why_skip,
        Tap.SKIP_FOR: skip,
        Tap.JUMP: jump,
        Tap.TAKE_OFFER: take_offer,
        Tap.WAIT: wait,
        Tap.AGAIN: try_again,
        Tap.ESCALATE: escalate,
    },
    answers={Ask.SKIP: skip},
)
