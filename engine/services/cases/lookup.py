"""Finding a case and its parts. These check no role: callers do."""

from collections.abc import Collection, Iterator
from itertools import groupby
from typing import Protocol

from sqlalchemy import bindparam, text
from sqlmodel import col, select

from engine.network.options import Option
from engine.network.regions import Tier
from engine.referrals.faults import Conflict, NotFound
from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.referrals import Attempt, Event, Referral

IN_LINE = (col(Referral.priority), col(Referral.line_day), col(Referral.line_rank), col(Referral.id))
# Spelled as in the index, which a bound value would not match.
HAS_PROTOCOL = text("protocol <> ''")
_TIERS = {tier.value: tier for tier in Tier}
_ID_BY_CODE = Prepared(select(Referral.id).where(Referral.code == bindparam("code")))
_ATTEMPTS = select(Attempt).where(Attempt.referral_id == bindparam("case")).order_by(col(Attempt.id))


class Ref(Protocol):
    """A case or an attempt, as a view or as a row. Only its id is trusted."""

    @property
    def id(self) -> int: ...


def case_by_id(work: Work, case_id: int) -> Referral:
    if case := work.session.get(Referral, case_id):
        work.cases_at_hand[case_id] = case
        return case
    raise NotFound


def load_cases(work: Work, ids: Collection[int]) -> dict[int, Referral]:
    """Several cases with their attempts, in two queries."""
    cases = {case.id: case for case in work.session.exec(select(Referral).where(col(Referral.id).in_(ids)))}
    work.cases_at_hand.update(cases)
    attempts: dict[int, list[Attempt]] = {case_id: [] for case_id in cases}
    for attempt in work.session.exec(
        select(Attempt).where(col(Attempt.referral_id).in_(ids)).order_by(col(Attempt.id))
    ):
        attempts[attempt.referral_id].append(attempt)
    work.attempts_at_hand.update(attempts)
    return cases


def case_by_code(work: Work, code: str) -> Referral | None:
    case_id = work.value(_ID_BY_CODE, code=code.strip().upper())
    return case_by_id(work, case_id) if case_id else None


def all_cases(work: Work, status: Status | None = None) -> Iterator[tuple[Referral, list[Attempt]]]:
    """Oldest first, streamed."""
    query = select(Referral, Attempt).outerjoin(Attempt, col(Attempt.referral_id) == Referral.id)
    if status:
        query = query.where(Referral.status == status)
    rows = work.session.exec(query.order_by(col(Referral.id), col(Attempt.id)).execution_options(yield_per=1000))
    for case, pairs in groupby(rows, key=lambda row: row[0]):
        yield case, [attempt for _, attempt in pairs if attempt]


def attempt_by_id(work: Work, attempt_id: int) -> Attempt:
    if attempt := work.session.get(Attempt, attempt_id):
        return attempt
    raise NotFound


def attempts_of(work: Work, case: Ref) -> list[Attempt]:
    if case.id not in work.attempts_at_hand:
        work.attempts_at_hand[case.id] = list(work.session.exec(_ATTEMPTS, params={"case": case.id}))
    return list(work.attempts_at_hand[case.id])


def open_attempt(work: Work, case: Ref) -> Attempt | None:
    return next((attempt for attempt in attempts_of(work, case) if attempt.outcome is None), None)


def confirmed_attempt(work: Work, case: Referral) -> Attempt:
    if case.confirmed_attempt_id is None:
        raise Conflict
    return attempt_by_id(work, case.confirmed_attempt_id)


def history_of(work: Work, case: Ref) -> list[Event]:
    return list(work.session.exec(select(Event).where(Event.referral_id == case.id).order_by(col(Event.id))))


def options_of(case: Referral) -> Iterator[Option]:
    """One by one, since most callers stop at the first of hundreds."""
    for ibge, cnes, pool, tier, km, estimated in case.options:
        yield Option(ibge, cnes, pool, _TIERS[tier], km, estimated)
