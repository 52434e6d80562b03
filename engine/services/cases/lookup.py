"""Finding a case and its parts. These check no role: callers do."""

from collections.abc import Iterator

from sqlalchemy import bindparam
from sqlmodel import col, select

from engine.network.options import Option
from engine.network.regions import Tier
from engine.referrals.faults import TooLate
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.referrals import Attempt, Event, Referral

_TIERS = {tier.value: tier for tier in Tier}
_ID_BY_CODE = Prepared(select(Referral.id).where(Referral.code == bindparam("code")))
_ATTEMPTS = select(Attempt).where(Attempt.referral_id == bindparam("case")).order_by(col(Attempt.id))


def case_by_id(work: Work, case_id: int) -> Referral:
    if case := work.session.get(Referral, case_id):
        work.cases_at_hand[case_id] = case
        return case
    raise TooLate


def case_by_code(work: Work, code: str) -> Referral | None:
    case_id = work.value(_ID_BY_CODE, code=code.strip().upper())
    return case_by_id(work, case_id) if case_id else None


def attempt_by_id(work: Work, attempt_id: int) -> Attempt:
    if attempt := work.session.get(Attempt, attempt_id):
        return attempt
    raise TooLate


def attempts_of(work: Work, case: Referral) -> list[Attempt]:
    if case.id not in work.attempts_at_hand:
        work.attempts_at_hand[case.id] = list(work.session.exec(_ATTEMPTS, params={"case": case.id}))
    return list(work.attempts_at_hand[case.id])


def open_attempt(work: Work, case: Referral) -> Attempt | None:
    query = select(Attempt).where(Attempt.referral_id == case.id, col(Attempt.outcome).is_(None))
    return work.session.exec(query).first()


def confirmed_attempt(work: Work, case: Referral) -> Attempt:
    if case.confirmed_attempt_id is None:
        raise TooLate
    return attempt_by_id(work, case.confirmed_attempt_id)


def history_of(work: Work, case: Referral) -> list[Event]:
    return list(work.session.exec(select(Event).where(Event.referral_id == case.id).order_by(col(Event.id))))


def options_of(case: Referral) -> Iterator[Option]:
    """One by one, since most callers stop at the first of hundreds."""
    for ibge, cnes, pool, tier, km, estimated in case.options:
        yield Option(ibge, cnes, pool, _TIERS[tier], km, estimated)
