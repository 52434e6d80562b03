"""Requests that were open when their destination published an agenda, which needs no answer."""

from sqlmodel import col, select

from engine.network.options import Destination
from engine.referrals.actors import CLOCK
from engine.runtime.deployment import Work
from engine.services.capacity.supply import supplies_at
from engine.services.cases import booking, walk
from engine.services.cases.lookup import IN_LINE
from engine.store.tables.referrals import Attempt, Referral


def put_back_those_asked_before_an_agenda(work: Work) -> None:
    """They take its places in the line's order. Left open, they would expire and lose them to those behind."""
    pools, work.pending.new_agendas = work.pending.new_agendas, set()
    for destination, pool in sorted(pools):
        for case in _overtaken(work, destination, pool):
            walk.withdraw(work, case, CLOCK)
            walk.join_line(work, case)


def _overtaken(work: Work, destination: Destination, pool: str) -> list[Referral]:
    """What a regulator asked for stands, since it owes nothing to the line."""
    query = select(Referral, Attempt).join(Attempt, col(Attempt.referral_id) == Referral.id)
    query = query.filter_by(**destination._asdict(), pool=pool, outcome=None, holds=True)
    asked = work.session.exec(query.where(col(Referral.regulator_id).is_(None)).order_by(*IN_LINE)).all()
    day_of = {request.id: booking.day_for(work, request, None) for _, request in asked}
    supplies = {day: supplies_at(work, destination, pool, day) for day in set(day_of.values())}
    return [
        case
        for case, request in asked
        if any(supply.places and supply.serves(case.care) for supply in supplies[day_of[request.id]])
    ]
