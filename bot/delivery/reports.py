"""What channels report later: that a message reached the phone, was read, or failed after all."""

from bot.capabilities import CHANNELS, Capabilities
from bot.channels.contract import Report, Trouble
from bot.delivery import fallback, reasons
from bot.dialog.announcing import redraw_status
from bot.messages import Kind
from engine.messaging import counts, resending, states
from engine.messaging.outbox import Owed, State
from engine.runtime.deployment import Work
from engine.services.people import chats


def apply(work: Work, channel: Capabilities, report: Report) -> None:
    sent = states.on_record(work, channel.prefix, report.message_id)
    if sent is None:
        states.keep_early(work, report.message_id, report.state, report.error, report.trouble, report.row_id)
        return
    row = sent.row
    if not states.advance(work, sent, report.state, report.error):
        return
    if report.state is State.FAILED:
        counts.add(work, channel.name, failed=1, templates=-bool(sent.template))
        # The earlier parts of a long text have no payload, and share the fate of the last.
        if row.payload:
            fallback.after_reported_failure(work, row, report.trouble, sent.template, sent.sent_at)
    else:
        chats.heard_from(work, row.chat, as_of=work.now if sent.state is State.FAILED else sent.sent_at)
    if row.kind == Kind.REQUEST and row.referral_id and chats.awaits_answer_from(work, row.chat, row.attempt_id):
        redraw_status(work, row.referral_id)


def apply_early(work: Work, channel: Capabilities, message_id: str) -> bool:
    """Call once the message is on record. Whether any report had come before."""
    early = states.take_early(work, message_id)
    for state, error, trouble in early:
        apply(work, channel, Report(message_id, state, error, Trouble(trouble)))
    return bool(early)


def overdue_requests(work: Work) -> list[Owed]:
    """A phone that is switched off brings no failure, only silence."""
    return [
        row
        for channel in CHANNELS.values()
        if channel.receipts
        for row, deadline in states.unconfirmed_requests(work, channel.prefix)
        if work.now - row.queued_at >= deadline - work.now and not resending.has_arrived_since(work, row)
    ]


def fall_back_from_overdue(work: Work) -> None:
    for row in overdue_requests(work):
        states.give_up_on(work, row.id, reasons.OVERDUE)
        fallback.after_failure(work, row, Trouble.REFUSED, "", work.now)
