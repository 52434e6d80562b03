"""Who came and who did not, apart for the visits that their patients had confirmed."""

from collections import defaultdict
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

import sqlalchemy as sa
from sqlmodel import col, select

from engine.referrals.terms import Happened
from engine.runtime.deployment import Work
from engine.services.patients.news import Answer
from engine.services.reports.window import Window
from engine.store.tables.patients import Notice
from engine.store.tables.referrals import Event, Referral

_RECORDS = (Happened.ATTENDED, Happened.NO_SHOW)
# After any of these, a confirmation or a record of attendance is about another visit.
_NEW_VISIT = (Happened.SCHEDULED, Happened.UNSCHEDULED, Happened.ANSWERED)


class Turnout(NamedTuple):
    """One visit whose attendance was recorded in the month."""

    origin: int
    cnes: str
    # The patient had said "I will go" about that very date.
    confirmed: bool
    missed: bool


def read_turnouts(work: Work, window: Window) -> list[Turnout]:
    """A missed visit still counts after it is booked again, and a record that was corrected counts as corrected."""
    in_month = (col(Event.at) >= window.starts, col(Event.at) < window.ends)
    cases = select(Event.referral_id).where(col(Event.kind).in_(_RECORDS), *in_month)
    confirmations: dict[int, list[datetime]] = defaultdict(list)
    going = select(Notice.referral_id, Notice.answered_at).where(Notice.answer == Answer.GOING)
    for case_id, answered_at in work.session.exec(going.where(col(Notice.referral_id).in_(cases))):
        confirmations[case_id] += [answered_at] if answered_at else []
    events = (
        sa.select(col(Event.referral_id), col(Referral.origin), col(Referral.destination_cnes))
        .add_columns(col(Event.kind), col(Event.at))
        .join(Referral)
        .where(col(Event.referral_id).in_(cases), col(Event.at) <= window.seen_at)
        .where(col(Event.kind).in_((*_RECORDS, *_NEW_VISIT, Happened.ATTENDANCE_UNDONE)))
        .order_by(col(Event.referral_id), col(Event.id))
    )
    turnouts = []
    for (case_id, origin, cnes), history in groupby(work.session.execute(events), key=lambda row: row[:3]):
        # By when the visit's date was set.
        records: dict[datetime | None, tuple[str, datetime]] = {}
        dated = None
        for *_, kind, at in history:
            if kind in _NEW_VISIT:
                dated = at
            else:
                records[dated] = kind, at
        for dated, (kind, at) in records.items():
            if kind in _RECORDS and window.starts <= at < window.ends:
                confirmed = any((dated or said) <= said <= at for said in confirmations[case_id])
                turnouts.append(Turnout(origin, cnes, confirmed, kind == Happened.NO_SHOW))
    return turnouts
