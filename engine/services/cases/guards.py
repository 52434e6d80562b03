"""The first step of each use case: read the case as it is now, and check that the actor can do this to it."""

from engine.referrals.actors import Actor
from engine.referrals.acts import Act, Choices, refusals
from engine.referrals.faults import BadDate, ReasonNeeded
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity.calendar import FURTHEST
from engine.services.cases.lookup import Ref, attempt_by_id, case_by_id
from engine.store.tables.referrals import Attempt, Referral


def case_for(work: Work, actor: Actor, act: Act, case: Ref) -> Referral:
    row = case_by_id(work, case.id)
    Choices(refusals(actor, row, work.today)).check(act)
    return row


def request_for(work: Work, actor: Actor, act: Act, attempt: Ref) -> tuple[Referral, Attempt]:
    row = attempt_by_id(work, attempt.id)
    case = case_by_id(work, row.referral_id)
    Choices(refusals(actor, case, work.today, row)).check(act)
    return case, row


def check_date(work: Work, visit: Visit | None) -> None:
    if visit and not work.today <= visit.day <= work.today + FURTHEST:
        raise BadDate


def check_reason(reason: str) -> None:
    if not reason.strip():
        raise ReasonNeeded
