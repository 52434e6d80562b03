"""What is tried next when a message does not arrive: a template, another channel, and then the telephone."""

from datetime import datetime, timedelta

from bot.capabilities import capabilities_of, phone_channels
from bot.channels.contract import Trouble
from bot.messages import Kind, Urgency
from engine.messaging import contacts, resending
from engine.messaging.outbox import Owed
from engine.runtime.deployment import Work
from engine.services.people import chats

_MOST_TRIES_REPORTED = 5


def after_reported_failure(work: Work, row: Owed, trouble: Trouble, template: str, sent_at: datetime) -> None:
    """The channel took the message and failed later, so the courier's own retries never saw the trouble."""
    if trouble in (Trouble.THROTTLED, Trouble.PASSING, Trouble.DOWN) and row.tries < _MOST_TRIES_REPORTED:
        resending.queue_again(work, row.id, not_before=work.now + timedelta(seconds=4 ** max(row.tries - 1, 0)))
    else:
        after_failure(work, row, trouble, template, sent_at)


def after_failure(work: Work, row: Owed, trouble: Trouble, template: str, sent_at: datetime) -> None:
    if trouble is Trouble.WINDOW_CLOSED and not template:
        contacts.close_window(work, row.chat, sent_at)
        resending.queue_again(work, row.id)
    elif Kind(row.kind).to_patient:
        _to_next_channel(work, row)
    elif trouble is Trouble.UNREACHABLE or chats.awaits_answer_from(work, row.chat, row.attempt_id):
        _to_other_chats(work, row)
        # A request that never arrived must not sit out its deadline: with nobody else to ask, the origin phones.
        chats.mark_unreachable(work, row.chat)
    else:
        _to_other_chats(work, row)


def after_drop(work: Work, row: Owed) -> None:
    """The month's ceiling is about money, so a free channel still gets it."""
    if not Kind(row.kind).to_patient:
        _to_other_chats(work, row, only_free=True)


def _to_other_chats(work: Work, row: Owed, *, only_free: bool = False) -> None:
    if row.urgency != Urgency.REPLY:
        for chat in chats.passed_over_for(work, row.chat):
            if not (only_free and capabilities_of(chat).priced):
                resending.queue_again(work, row.id, chat=chat, tries=0)


def _to_next_channel(work: Work, row: Owed) -> None:
    """After the last channel the row stays failed, which puts the patient on her clerk's list of calls."""
    channels, failed = phone_channels(work.settings), capabilities_of(row.chat)
    later = channels[channels.index(failed) + 1 :] if failed in channels else []
    in_time = row.not_after is None or work.now < row.not_after
    phone = contacts.phone_of(work, row.chat) if later and in_time else None
    if phone and (chat := contacts.address_for(work, later[0].name, phone)):
        resending.queue_again(work, row.id, chat=chat, tries=0)
