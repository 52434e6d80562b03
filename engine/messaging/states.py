"""Recording what became of each message."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import bindparam
from sqlmodel import col, delete, select, update

from engine.messaging.outbox import OWED_COLUMNS, Owed, State
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.messages import EarlyReceipt, OutboxRow
from engine.store.tables.referrals import Attempt

# Reports repeat and come in any order. One that would move a message back is ignored.
_FORWARD = (State.SENT, State.FAILED, State.DELIVERED, State.READ)
_SET = Prepared(update(OutboxRow).where(col(OutboxRow.id) == bindparam("row")))
_BY_MESSAGE = Prepared(
    select(*OWED_COLUMNS)
    .add_columns(col(OutboxRow.state), col(OutboxRow.template), col(OutboxRow.done_at))
    .where(OutboxRow.message_id == bindparam("message"), col(OutboxRow.chat).startswith(bindparam("channel")))
)
_TAKE_EARLY = Prepared(
    delete(EarlyReceipt)
    .where(col(EarlyReceipt.message_id) == bindparam("message"))
    .returning(col(EarlyReceipt.state), col(EarlyReceipt.error), col(EarlyReceipt.trouble))
)


class OnRecord(NamedTuple):
    row: Owed
    state: State
    template: str
    sent_at: datetime


def note_try(work: Work, row_id: int, tries: int, error: str) -> None:
    work.run(_SET, row=row_id, tries=tries, error=error)


def close(
    work: Work, row_id: int, state: State, at: datetime, message_id: str | None, tries: int, error: str, template: str
) -> None:
    """`at` is when the last try began, so that whatever was typed before it cannot be an answer to it."""
    work.run(
        _SET, row=row_id, state=state, done_at=at, message_id=message_id, tries=tries, error=error, template=template
    )


def on_record(work: Work, channel: str, message_id: str) -> OnRecord | None:
    for *row, state, template, sent_at in work.run(_BY_MESSAGE, channel=channel, message=message_id):
        return OnRecord(Owed(*row), State(state), template, sent_at)
    return None


def advance(work: Work, sent: OnRecord, state: State, error: str) -> bool:
    """False if the message had got further already."""
    if sent.state not in _FORWARD or _FORWARD.index(state) <= _FORWARD.index(sent.state):
        return False
    work.run(_SET, row=sent.row.id, state=state, error=error)
    return True


def keep_early(work: Work, message_id: str, state: State, error: str, trouble: str, row_id: int | None) -> None:
    report = EarlyReceipt(
        message_id=message_id, state=state, error=error, trouble=trouble, outbox_id=row_id, received_at=work.now
    )
    work.session.merge(report)


def take_early(work: Work, message_id: str) -> list[tuple[State, str, str]]:
    """The state, error and trouble of the reports that came before the message was on record, the furthest first."""
    reports = [(State(state), error, trouble) for state, error, trouble in work.run(_TAKE_EARLY, message=message_id)]
    return sorted(reports, key=lambda report: _FORWARD.index(report[0]), reverse=True)


def unconfirmed_requests(work: Work, channel: str) -> list[tuple[Owed, datetime]]:
    """Open requests that have not reached the phone, with their deadlines.

    One that was sent counts only if the channel's reports do arrive, which any other message that has one proves.
    """
    on_channel = col(OutboxRow.chat).startswith(channel)
    reported = select(OutboxRow.id).where(on_channel, col(OutboxRow.state).in_((State.DELIVERED, State.READ)))
    stuck = (col(OutboxRow.state) == State.OWED) & (col(OutboxRow.tries) > 0)
    of_open_requests = (
        select(*OWED_COLUMNS)
        .add_columns(col(Attempt.deadline), col(OutboxRow.state))
        .join(Attempt, (col(Attempt.referral_id) == OutboxRow.referral_id) & (col(Attempt.id) == OutboxRow.attempt_id))
        .where(col(Attempt.outcome).is_(None), ~col(Attempt.by_phone), OutboxRow.kind == "request", on_channel)
        .where(stuck | (col(OutboxRow.state) == State.SENT))
    )
    found = work.session.connection().execute(of_open_requests).all()
    reports_arrive = bool(found) and bool(
        work.session.exec(reported.order_by(col(OutboxRow.id).desc()).limit(1)).first()
    )
    return [(Owed(*row), deadline) for *row, deadline, state in found if reports_arrive or state == State.OWED]


def give_up_on(work: Work, row_id: int, error: str) -> None:
    """It may still go or arrive, and then its state moves on."""
    work.run(_SET, row=row_id, state=State.FAILED, error=error)
