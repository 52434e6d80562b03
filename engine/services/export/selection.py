"""Which cases an export takes."""

from collections.abc import Iterator
from datetime import date, datetime

from sqlmodel import col, select

from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.services.cases.lookup import all_cases
from engine.store.tables.referrals import Attempt, Referral

Cases = Iterator[tuple[Referral, list[Attempt]]]


def select_cases(work: Work, status: Status | None = None, month: date | None = None) -> Cases:
    """`month` is the first day of that in which they were opened, in the deployment's time zone."""
    return (each for each in all_cases(work, status) if _within(work, each[0].opened_at, month))


def select_ids(work: Work, status: Status | None = None, month: date | None = None) -> list[int]:
    query = select(Referral.id, Referral.opened_at).order_by(col(Referral.id))
    rows = work.session.exec(query.where(Referral.status == status) if status else query)
    return [case_id for case_id, opened_at in rows if _within(work, opened_at, month)]


def _within(work: Work, moment: datetime, month: date | None) -> bool:
    return month is None or moment.astimezone(work.settings.zone).date().replace(day=1) == month
