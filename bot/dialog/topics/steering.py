"""The origin steers the walk: skipping, jumping, and choosing when the list runs out."""

from bot.dialog.actions import Ask, Tap, button, one_a_row
from bot.dialog.cards.line import line_lines
from bot.dialog.cards.parts import place
from bot.dialog.cards.request import undo_buttons
from bot.dialog.exchange import Exchange
from bot.dialog.reasons import reason_is_settled
from bot.dialog.replies.intents import is_usual_reason_to_skip
from bot.dialog.topic import Topic
from bot.phrases import SKIP_REASONS
from engine.network.options import Destination
from engine.referrals.acts import Act
from engine.referrals.terms import SkipReason
from engine.services.cases import late_answers, requesting
from engine.services.cases.nearer import jump as jump_to
from engine.services.cases.views import AttemptView, CaseView

_ORIGINS_REASONS = (SkipReason.NO_ANSWER, SkipReason.PATIENT, SkipReason.NO_TRANSPORT)


def ask_why_skip(exchange: Exchange, attempt: AttemptView) -> None:
    attempt.check(Act.SKIP)
    buttons = [button(exchange.tr(SKIP_REASONS[reason]), Tap.SKIP_FOR, attempt, reason) for reason in _ORIGINS_REASONS]
    text = exchange.tr("Why skip {place}? Tap a reason, or write it.", place=place(exchange.work, attempt))
    exchange.ask(text, Ask.SKIP, attempt, buttons=one_a_row(buttons))


def take_reason_to_skip(exchange: Exchange, attempt: AttemptView) -> None:
    attempt.check(Act.SKIP)
    if is_usual_reason_to_skip(exchange.text) or reason_is_settled(
        exchange, exchange.tr("⏭ Yes, skip it"), Ask.SKIP, attempt, needs_confirming=True
    ):
        skip(exchange, attempt)


def skip(exchange: Exchange, attempt: AttemptView, reason: SkipReason = SkipReason.OTHER) -> None:
    reason = reason if reason in _ORIGINS_REASONS else SkipReason.OTHER
    requesting.skip(exchange.work, exchange.staff, attempt, reason, exchange.text)
    text = exchange.tr("⏭ {place} was skipped.", place=place(exchange.work, attempt))
    exchange.say(text, undo_buttons(exchange.tr, exchange.attend_to(attempt.id)))


def jump(exchange: Exchange, attempt: AttemptView, nearer: Destination) -> None:
    jump_to(exchange.work, exchange.staff, attempt, nearer)
    text = exchange.tr("⏭ Jumped to {place}.", place=exchange.work.network.destination_name(nearer))
    exchange.say(text, undo_buttons(exchange.tr, exchange.attend_to(attempt.id)))


def take_offer(exchange: Exchange, attempt: AttemptView) -> None:
    """The confirmation's own notice is the reply."""
    late_answers.accept_late_yes(exchange.work, exchange.staff, attempt)


def wait(exchange: Exchange, case: CaseView) -> None:
    requesting.wait(exchange.work, exchange.staff, case)
    exchange.say("\n".join(line_lines(exchange.tr, exchange.work, exchange.view(case.id))))


def try_again(exchange: Exchange, case: CaseView) -> None:
    requesting.try_again(exchange.work, exchange.staff, case)
    text = exchange.tr("🔄 Searching again from the top of the list.")
    exchange.say(text, [[button(exchange.tr("See the case"), Tap.CASE, case)]])


def escalate(exchange: Exchange, case: CaseView) -> None:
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
    answers={Ask.SKIP: take_reason_to_skip},
)
