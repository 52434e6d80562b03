"""What follows a refusal, which has already counted: its reason, and marking the offer full."""

from bot.dialog.actions import Ask, Tap, answer_button, button, one_a_row
from bot.dialog.cards.board import pool_key
from bot.dialog.cards.parts import paragraphs, place, quoted
from bot.dialog.cards.request import undo_buttons
from bot.dialog.exchange import Exchange
from bot.dialog.replies import Verdict, read_phoned
from bot.dialog.replies.intents import backs_out, hesitates, is_wholly_understood, says_something
from bot.dialog.topic import Topic
from bot.history import outcome_text
from bot.phrases import REFUSAL_REASONS, period_name
from engine.referrals.acts import Act
from engine.referrals.terms import Reason
from engine.services.capacity import declaring, ledger
from engine.services.cases import answering
from engine.services.cases.views import AttemptView


def as_asked_now(exchange: Exchange, attempt: AttemptView) -> AttemptView:
    """After an Undo the same destination is asked again, and the earlier request's buttons mean the new one."""
    asking = exchange.view(attempt.referral_id).asking
    return exchange.attend_to(asking.id) if asking and asking.destination == attempt.destination else attempt


def follow_refusal(exchange: Exchange, refused: AttemptView, *, reason_came_later: bool = False) -> None:
    tr, work, attempt = exchange.tr, exchange.work, exchange.attend_to(refused.id)
    lines = [tr("Recorded. {place}: {outcome}", place=place(work, attempt), outcome=outcome_text(tr, attempt))]
    buttons = []
    if not attempt.reason:
        exchange.expect(Ask.WHY, attempt)
        lines.append(tr("What is the reason? Tap one, or write it."))
        buttons = [button(tr(REFUSAL_REASONS[reason]), Tap.WHY, attempt, reason) for reason in Reason]
    elif attempt.reason == Reason.NO_SLOTS and exchange.staff.answers_for(attempt.destination):
        period = _this_period(exchange, attempt)
        lines.append(tr("If you are full for {period}, tap below and I'll stop asking until then.", period=period))
        buttons = [button(tr("Mark as full"), Tap.FULL, attempt)]
    elif attempt.reason == Reason.DISCONTINUED:
        lines.append(tr("This offer is suspended. The destination can resume it in /vagas."))
    rows = [*one_a_row(buttons), *undo_buttons(tr, attempt)]
    if attempt.reason and (reason_came_later or not attempt.can(Act.UNDO)):
        rows.append([button(tr("↩️ Undo only the reason"), Tap.UNEXPLAIN, attempt)])
    exchange.say(paragraphs(lines), rows)


def choose_reason(exchange: Exchange, attempt: AttemptView, reason: Reason) -> None:
    if not attempt.can(Act.EXPLAIN):
        attempt = as_asked_now(exchange, attempt)
    if attempt.can(Act.ANSWER):
        answering.refuse(exchange.work, exchange.staff, attempt, reason)
    else:
        answering.explain(exchange.work, exchange.staff, attempt, reason)
    if reason is Reason.OTHER:
        exchange.ask(exchange.tr("Write the reason in a few words, with no patient data."), Ask.REASON, attempt)
    else:
        follow_refusal(exchange, attempt)


def write_reason(exchange: Exchange, attempt: AttemptView) -> None:
    reply = exchange.reply
    attempt.check(Act.EXPLAIN)
    if not reply.reason and backs_out(exchange.text):
        exchange.say(exchange.tr("All right, nothing changed."), undo_buttons(exchange.tr, attempt))
        return
    answering.explain(exchange.work, exchange.staff, attempt, reply.reason or Reason.OTHER, reply.note or exchange.text)
    follow_refusal(exchange, attempt, reason_came_later=True)


def read_reason(exchange: Exchange, attempt: AttemptView) -> bool:
    """For a text that is known to be about this refusal."""
    reply = exchange.reply
    if reply.verdict in (Verdict.YES, Verdict.QUESTION) or exchange.plain_yes_or_no:
        return False
    if not reply.reason and (attempt.reason or not _in_own_words(exchange)):
        return False
    attempt, quoted = exchange.attend_to(attempt.id), exchange.quoted
    asked_for = quoted is not None and any(choice.action.startswith(f"{Tap.WHY}:") for choice in quoted.choices)
    if _is_plainly_a_reason(exchange) or (asked_for and not attempt.reason):
        write_reason(exchange, attempt)
    else:
        _confirm_reason(exchange, attempt)
    return True


def maybe_reason(exchange: Exchange, attempt: AttemptView) -> bool:
    """For the text that follows "What is the reason?", and names no case."""
    reply, said = exchange.reply, read_phoned(exchange.text, exchange.work.local_now)
    # With a name, it is the next destination's answer.
    if not attempt.can(Act.EXPLAIN) or attempt.reason or (said and said.name and exchange.staff.offices):
        return False
    if not reply.reason and (exchange.incoming.in_group or not _in_own_words(exchange)):
        return False
    # Suspending an offer is too much to risk on what may be another request's answer.
    if _is_plainly_a_reason(exchange) and not (reply.reason is Reason.DISCONTINUED and exchange.requests):
        write_reason(exchange, attempt)
    else:
        _confirm_reason(exchange, attempt)
    return True


def take_back_reason(exchange: Exchange, attempt: AttemptView) -> None:
    answering.explain(exchange.work, exchange.staff, attempt, None)
    follow_refusal(exchange, attempt)


def mark_full(exchange: Exchange, attempt: AttemptView) -> None:
    declaring.mark_full(exchange.work, exchange.staff, attempt.destination, attempt.pool)
    period = _this_period(exchange, attempt)
    undo = button(exchange.tr("↩️ Undo"), Tap.SWITCH, attempt.destination, pool_key(attempt.pool), "full", False)
    exchange.say(exchange.tr("Marked as full for {period}. You can reopen in /vagas.", period=period), [[undo]])


def _confirm_reason(exchange: Exchange, attempt: AttemptView) -> None:
    tr = exchange.tr
    lines = [tr("I recorded nothing yet. Is this the reason for refusing this case?"), quoted(exchange.text)]
    others = [button(tr("It answers another request"), Tap.WHICH)] if exchange.requests and exchange.decisive else []
    choice = answer_button(tr("Yes, that is the reason"), Ask.REASON, attempt)
    exchange.confirm(paragraphs(lines), choice, *others, held=exchange.text)


def _is_plainly_a_reason(exchange: Exchange) -> bool:
    """ "Estou de férias semana que vem" has a reason's word in it, but may be about anything."""
    reply = exchange.reply
    return bool(reply.reason) and (
        reply.verdict is Verdict.NO or is_wholly_understood(exchange.text, exchange.work.local_now)
    )


def _in_own_words(exchange: Exchange) -> bool:
    text, now = exchange.text, exchange.work.local_now
    is_a_statement = says_something(text, now) and not hesitates(text, now) and not backs_out(text)
    return exchange.reply.verdict is Verdict.UNCLEAR and len(text.split()) > 2 and is_a_statement


def _this_period(exchange: Exchange, attempt: AttemptView) -> str:
    pool = ledger.find_pool(exchange.work, attempt.destination, attempt.pool)
    return period_name(exchange.tr, ledger.period_of(pool, exchange.work.today))


TOPIC = Topic(
    taps={Tap.WHY: choose_reason, Tap.UNEXPLAIN: take_back_reason, Tap.FULL: mark_full},
    answers={Ask.REASON: write_reason},
    follow_ups={Ask.WHY: maybe_reason},
)
