"""The origin steers the walk: skipping, jumping, and choosing when the list runs out."""

from bot.dialog.actions import Ask, Tap, button, one_a_row
from bot.dialog.cards.parts import place
from bot.dialog.topic import Topic
from bot.dialog.turn import Turn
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


def ask_why_skip(turn: Turn, attempt: Attempt) -> None:
    allow(turn.staff.steers(case_by_id(turn.work, attempt.referral_id)))
    if attempt.outcome:
        raise AlreadyAnswered
    buttons = [button(turn.tr(SKIP_REASONS[reason]), Tap.SKIP_FOR, attempt, reason) for reason in _HERS_TO_GIVE]
    text = turn.tr("Why skip {place}? Tap a reason, or write it.", place=place(turn.work, attempt))
    turn.ask(text, Ask.SKIP, attempt, buttons=one_a_row(buttons))


def skip(turn: Turn, attempt: Attempt, reason: SkipReason = SkipReason.OTHER) -> None:
    requesting.skip(turn.work, turn.staff, attempt, reason if reason in _HERS_TO_GIVE else SkipReason.OTHER, turn.text)
    turn.say(turn.tr("⏭ {place} was skipped.", place=place(turn.work, attempt)))


def jump(turn: Turn, attempt: Attempt, nearer: Destination) -> None:
    requesting.jump(turn.work, turn.staff, attempt, nearer)
    turn.say(turn.tr("⏭ Jumped to {place}.", place=turn.work.network.destination_name(nearer)))


def take_offer(turn: Turn, attempt: Attempt) -> None:
    """The confirmation's own notice is the reply."""
    second_thoughts.accept_late_yes(turn.work, turn.staff, attempt)


def wait(turn: Turn, case: Referral) -> None:
    requesting.wait(turn.work, turn.staff, case)
    turn.say(turn.tr("⏳ On the waiting list, in position {position}.", position=place_in_line(turn.work, case)))


def try_again(turn: Turn, case: Referral) -> None:
    requesting.try_again(turn.work, turn.staff, case)
    turn.say(
        turn.tr("🔄 Searching again from the top of the list."), [[button(turn.tr("See the case"), Tap.CASE, case)]]
    )


def escalate(turn: Turn, case: Referral) -> None:
    requesting.escalate(turn.work, turn.staff, case)
    turn.say(turn.tr("📨 With the regulator, who decides the next step."))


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
