"""Freeing cases from a regulator or a destination that can no longer serve them. These steps check no role."""

from sqlmodel import col, select

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.actors import Actor
from engine.referrals.terms import OPEN, Happened, Status
from engine.runtime.deployment import Work
from engine.services.cases import walk
from engine.services.cases.history import record
from engine.services.cases.lookup import IN_LINE, case_by_id
from engine.services.network.options import is_offered
from engine.services.people.staff import staff_by_id
from engine.store.tables.referrals import Attempt, Referral


def release_from_former_regulators(work: Work) -> None:
    """Where the case awaits a decision, those who regulate its origin now are told of it."""
    taken = select(Referral).where(col(Referral.status).in_(OPEN), col(Referral.regulator_id).is_not(None))
    cases = work.session.exec(taken.order_by(*IN_LINE)).all()
    takers = {person: staff_by_id(work, person) for person in {case.regulator_id for case in cases} if person}
    for case in cases:
        taker = takers[case.regulator_id or 0]
        if taker is None or not taker.regulates(case):
            case.regulator_id = None
            if case.status == Status.ESCALATED:
                record(work, case, Happened.ESCALATED)


def requests_at_offers(work: Work, destination: Destination | None = None) -> list[tuple[int, Care, Destination]]:
    """The open requests whose destination offers their care, in the line's order. Each starts with its case's id."""
    query = select(Referral, Attempt).join(Attempt, col(Attempt.referral_id) == Referral.id)
    query = query.where(col(Attempt.outcome).is_(None)).order_by(*IN_LINE)
    if destination:
        query = query.where(Attempt.ibge == destination.ibge, Attempt.cnes == destination.cnes)
    asked = [(case.id, case.care, attempt.destination) for case, attempt in work.session.exec(query)]
    return [(case_id, care, place) for case_id, care, place in asked if is_offered(work, care, place)]


def redirect_requests(work: Work, by: Actor, asked_before: list[tuple[int, Care, Destination]]) -> None:
    """Of what `requests_at_offers` gave before a change, those whose offer has ended go on to the next destination."""
    for case_id, care, place in asked_before:
        if not is_offered(work, care, place):
            case = case_by_id(work, case_id)
            walk.withdraw(work, case, by)
            walk.advance(work, case)
