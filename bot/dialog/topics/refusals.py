"""What follows a refusal, which has already counted: its reason, and marking the offer full."""

from bot.dialog.actions import Ask, Tap, button, one_a_row
from bot.dialog.cards.parts import paragraphs, place
from bot.dialog.exchange import Exchange
from bot.dialog.replies import Verdict, read_phoned
from bot.dialog.topic import Topic
from bot.history import outcome_text
from bot.phrases import REFUSAL_REASONS, period_name
from engine.referrals.access import allow
from engine.referrals.terms import Outcome, Reason
from engine.services.capacity import declaring, ledger
from engine.services.cases import answering
from engine.services.cases.lookup import attempt_by_id, case_by_id
from engine.services.cases.records import Attempt
from engine.services.cases.second_thoughts import can_undo


def follow_refusal(exchange: Exchange, attempt: Attempt) -> None:
    tr, work = exchange.tr, exchange.work
    lines = [tr("Recorded. {place}: {outcome}", place=place(work, attempt), outcome=outcome_text(tr, attempt))]
    buttons = []
    if not attempt.reason:
        exchange.expect(Ask.WHY, attempt)
        lines.append(tr("What is the reason? Tap one, or write it."))
        buttons = [button(tr(REFUSAL_REASONS[reason]), Tap.WHY, attempt, reason) for reason in Reason]
    elif attempt.reason == Reason.NO_SLOTS and exchange.staff.answers_for(attempt.destination):
        period = period_name(
            tr, ledger.period_of(ledger.find_pool(work, attempt.destination, attempt.pool), work.today)
        )
        lines.append(tr("If you are full for {period}, tap below and I'll stop asking until then.", period=period))
        buttons = [button(tr("Mark as full"), Tap.FULL, attempt)]
    elif attempt.reason == Reason.DISCONTINUED:
        lines.append(tr("This offer is suspended. The destination can resume it in /vagas."))
    if can_undo(case_by_id(work, attempt.referral_id), attempt):
        buttons.append(button(tr("↩️ Undo"), Tap.UNDO, attempt))
    exchange.say(paragraphs(lines), one_a_row(buttons))


def choose_reason(exchange: Exchange, attempt: Attempt, reason: Reason) -> None:
    if attempt.outcome is None:
        answering.refuse(exchange.work, exchange.staff, attempt, reason)
    else:
        answering.explain(exchange.work, exchange.staff, attempt, reason)
    if reason is Reason.OTHER:
        exchange.ask(exchange.tr("Write the reason in a few words, with no patient data."), Ask.REASON, attempt)
    else:
        follow_refusal(exchange, attempt)


def write_reason(exchange: Exchange, attempt: Attempt) -> None:
    answering.explain(
        exchange.work,
        exchange.staff,
        attempt,
        exchange.reply.reason or Reason.OTHER,
        exchange.reply.note or exchange.text,
    )
    follow_refusal(exchange, attempt)


def maybe_reason(exchange: Exchange, attempt: Attempt) -> bool:
    """A request that came after the refusal has first claim on "sem vaga"."""
    reply, refused_at = exchange.reply, attempt.closed_at or exchange.work.now
    if (
        attempt.outcome != Outcome.REFUSED
        or attempt.reason
        or any(request.opened_at >= refused_at for request in exchange.requests)
    ):
        return False
    if (said := read_phoned(exchange.text, exchange.work.local_now)) and said.name and exchange.staff.offices:
        # That is the next destination's answer.
        return False
    in_own_words = reply.verdict is Verdict.UNCLEAR and len(exchange.text.split()) > 2
    if not (reply.reason or (in_own_words and not exchange.requests and not exchange.incoming.in_group)):
        return False
    write_reason(exchange, attempt)
    return True


def read_reason(exchange: Exchange, attempt_id: int | None) -> bool:
    """The origin replies with the reason for a refusal that it took by phone."""
    attempt = attempt_by_id(exchange.work, attempt_id) if attempt_id else None
    if attempt is None or not (attempt.phoned and attempt.outcome == Outcome.REFUSED):
        return False
    exchange.attempt = attempt
    return maybe_reason(exchange, attempt)


def mark_full(exchange: Exchange, attempt: Attempt) -> None:
    work = exchange.work
    period = ledger.period_of(ledger.find_pool(work, attempt.destination, attempt.pool), work.today)
    allow(exchange.staff.answers_for(attempt.destination))
    declaring.mark_full(work, exchange.staff, attempt.destination, attempt.pool)
    exchange.say(
        exchange.tr("Marked as full for {period}. You can reopen in /vagas.", period=period_name(exchange.tr, period))
    )


TOPIC = Topic(
    taps={Tap.WHY: choose_reason, Tap.FULL: mark_full},
    answers={Ask.REASON: write_reason},
    follow_ups={Ask.WHY: maybe_reason},
)
