"""Which cases an export takes."""

from collections.abc import Iterator
from datetime import date

from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.services.cases.lists import all_cases
from engine.store.tables.referrals import Attempt, Referral

Cases = Iterator[tuple[Referral, list[Attempt]]]


def select_cases(work: Work, status: Status | None = None, month: date | None = None) -> Cases:
    """`month` is the first day of that in which they were opened, in the deployment's time zone."""
    zone = work.settings.zone
    for case, attempts in all_cases(work, status):
        if month is None or case.opened_at.astimezone(zone).date().replace(day=1) == month:
            yield case, attempts
