"""Whether an open request is answered in chat or by phone."""

from sqlmodel import col, select

from engine.referrals.terms import Happened
from engine.runtime.deployment import Work
from engine.services.cases.history import record
from engine.services.cases.lookup import case_by_id
from engine.services.people.audience import at_destination
from engine.store.tables.referrals import Attempt


def reconsider_reach(work: Work) -> None:
    """Call when a destination may have gained its first chat or lost its last."""
    attempts = work.session.exec(select(Attempt).where(col(Attempt.outcome).is_(None))).all()
    silent = {place: not at_destination(work, place) for place in {attempt.destination for attempt in attempts}}
    for attempt in attempts:
        if attempt.by_phone != silent[attempt.destination]:
            attempt.by_phone = silent[attempt.destination]
            kind = Happened.UNREACHABLE if attempt.by_phone else Happened.ASKED
            record(work, case_by_id(work, attempt.referral_id), kind, attempt=attempt)
