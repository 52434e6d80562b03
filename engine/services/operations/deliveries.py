"""What became of the messages that the service owed. Their text may hold a patient's label, so it is not handed out."""

from dataclasses import dataclass
from datetime import datetime

from sqlmodel import col, select, text

from engine.messaging.outbox import State
from engine.referrals.access import Staff, allow
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, page_of_query
from engine.services.people import rights
from engine.services.people.staff import staff_at
from engine.store.tables.messages import OutboxRow
from engine.store.tables.referrals import Referral

# Each is spelt out, so that the planner knows it for the condition of an index.
VIEWS = {"troubled": "state IN ('failed', 'dropped')", "owed": "done_at IS NULL", "all": "state != 'skipped'"}


@dataclass(frozen=True)
class Delivery:
    # The log's `outbox_id`.
    id: int
    queued_at: datetime
    not_before: datetime | None
    chat: str
    # Empty for a group, a patient or a stranger.
    recipient: str
    case_code: str
    kind: str
    state: State
    tries: int
    error: str
    as_template: bool


def deliveries(work: Work, staff: Staff, view: str, page: int) -> Page[Delivery]:
    allow(rights.administers(staff))
    query = select(OutboxRow).where(text(VIEWS[view])).order_by(col(OutboxRow.id).desc())
    return page_of_query(work, query, page).map(lambda row: _line(work, row))


def _line(work: Work, row: OutboxRow) -> Delivery:
    # A patient may use a worker's phone, which is nobody else's business.
    recipient = None if row.kind.startswith("patient") else staff_at(work, row.chat)
    code = work.session.exec(select(Referral.code).where(Referral.id == row.referral_id)).first()
    return Delivery(
        id=row.id,
        queued_at=row.queued_at,
        not_before=row.not_before,
        chat=row.chat,
        recipient=recipient.name if recipient else "",
        case_code=code or "",
        kind=row.kind,
        state=State(row.state),
        tries=row.tries,
        error=row.error,
        as_template=bool(row.template),
    )
