"""Lists of cases, each limited to what the person may see."""

from collections.abc import Iterable
from datetime import date, timedelta

from sqlalchemy import bindparam
from sqlalchemy.orm import defer
from sqlmodel import col, select

from engine.network.catalogue import Care
from engine.network.text import fold
from engine.referrals.access import Staff
from engine.referrals.terms import OPEN, UNPLACED, Role, Status
from engine.runtime.deployment import Work
from engine.services.cases.lookup import IN_LINE, all_cases, attempts_of, case_by_code
from engine.services.cases.views import was_sent as was_sent
from engine.services.cases.visibility import at_own_destinations as at_her_destinations
from engine.services.cases.visibility import overseen, regulated, requested
from engine.store.prepared import Prepared
from engine.store.tables.referrals import Attempt, Referral

_LABELS_SEARCHED = 5000
# Reading a case's options takes longer than all the rest of it.
_WITHOUT_OPTIONS = defer(Referral.options)  # type: ignore[arg-type]
_HER_LATEST_CARES = Prepared(
    select(Referral.procedure, Referral.cbo)
    .where(Referral.owner_id == bindparam("person"))
    .order_by(col(Referral.id).desc())
    .limit(30)
)


def may_see(work: Work, staff: Staff, case: Referral) -> bool:
    return staff.oversees(case) or bool(own_attempts(work, staff, case))


def own_attempts(work: Work, staff: Staff, case: Referral) -> list[Attempt]:
    """The case's requests that were sent to her."""
    if not staff.has(Role.PROVIDER):
        return []
    return [
        attempt for attempt in attempts_of(work, case) if staff.answers_for(attempt.destination) and was_sent(attempt)
    ]


def cases_of(
    work: Work, staff: Staff, statuses: Iterable[Status] = OPEN, *, limit: int, offset: int = 0
) -> list[Referral]:
    """Newest first: those that she oversees, and those booked with her."""
    visible = overseen(work, staff) | at_her_destinations(staff, Referral.destination_ibge, Referral.destination_cnes)
    query = select(Referral).where(col(Referral.status).in_(list(statuses)), visible).options(_WITHOUT_OPTIONS)
    return list(work.session.exec(query.order_by(col(Referral.id).desc()).limit(limit).offset(offset)))


def find_cases(work: Work, staff: Staff, text: str, limit: int) -> list[Referral]:
    """By code or, among her own municipality's latest cases, by label."""
    if (case := case_by_code(work, text.lstrip("#"))) and may_see(work, staff, case):
        return [case]
    labels = select(Referral.id, Referral.label).where(requested(staff)).order_by(col(Referral.id).desc())
    wanted = fold(text) or text
    found = [
        case_id
        for case_id, label in work.session.exec(labels.limit(_LABELS_SEARCHED))
        if wanted in (fold(label) or label)
    ]
    return [work.session.get_one(Referral, case_id) for case_id in found[:limit]]


def open_requests(work: Work, staff: Staff) -> list[Attempt]:
    """Those awaiting her destination's answer, most urgent first."""
    if not staff.has(Role.PROVIDER):
        return []
    query = select(Attempt).join(Referral, col(Referral.id) == Attempt.referral_id)
    mine = at_her_destinations(staff, Attempt.ibge, Attempt.cnes)
    return list(work.session.exec(query.where(col(Attempt.outcome).is_(None), mine).order_by(*IN_LINE)))


def lately_closed_requests(work: Work, staff: Staff, within: timedelta) -> list[Attempt]:
    """Newest first."""
    query = select(Attempt).where(
        col(Attempt.closed_at) >= work.now - within, at_her_destinations(staff, Attempt.ibge, Attempt.cnes)
    )
    return list(
        filter(
            was_sent, work.session.exec(query.order_by(col(Attempt.closed_at).desc(), col(Attempt.id).desc()).limit(20))
        )
    )


def awaiting_origin(work: Work, staff: Staff) -> list[Referral]:
    """Her municipality's cases that need a phone call or a choice."""
    to_phone = select(Attempt.id).where(
        Attempt.referral_id == Referral.id, col(Attempt.outcome).is_(None), Attempt.by_phone
    )
    query = select(Referral).where(
        requested(staff),
        col(Referral.status).in_((Status.SEARCHING, Status.EXHAUSTED)),
        (col(Referral.status) == Status.EXHAUSTED) | to_phone.exists(),
    )
    return list(work.session.exec(query.order_by(*IN_LINE)))


def awaiting_regulator(work: Work, staff: Staff, limit: int) -> list[Referral]:
    query = select(Referral).where(
        col(Referral.status).in_(UNPLACED),
        (col(Referral.status) == Status.ESCALATED) | col(Referral.overdue),
        regulated(work, staff),
    )
    return list(work.session.exec(query.order_by(*IN_LINE).limit(limit)))


def travelling_on(work: Work, staff: Staff, day: date) -> list[Referral]:
    """Her municipality's patients with a visit that day, by destination and then time."""
    query = select(Referral).where(requested(staff), Referral.status == Status.CONFIRMED, Referral.visit_day == day)
    return sorted(
        work.session.exec(query),
        key=lambda case: (case.destination, case.visit_time is None, case.visit_time, case.id),
    )


def recent_cares(work: Work, staff: Staff, limit: int) -> list[Care]:
    """The procedures that she used lately, the latest first."""
    latest = work.run(_HER_LATEST_CARES, person=staff.id)
    return list(dict.fromkeys(Care(*row) for row in latest))[:limit]


__all__ = ["all_cases", "at_her_destinations"]
