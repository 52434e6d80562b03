"""The waiting list: by priority, then age."""

from datetime import datetime, time

from sqlalchemy import tuple_
from sqlmodel import col, func, select, update

from engine.network.options import Destination, Option
from engine.referrals.terms import Happened, Outcome, SkipReason, Status
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.capacity.declaring import wake_waiting
from engine.services.cases import walk
from engine.services.cases.history import record
from engine.services.cases.lookup import Ref, attempts_of, case_by_id
from engine.services.cases.timing import plan_next_looks
from engine.services.network.options import option_list
from engine.store.tables.capacity import Pool
from engine.store.tables.network import Offer
from engine.store.tables.referrals import Attempt, Referral

IN_LINE = (col(Referral.priority), col(Referral.opened_at), col(Referral.id))


def place_in_line(work: Work, subject: Ref) -> int:
    """From 1, among the cases that compete for the same capacity."""
    case = case_by_id(work, subject.id)
    pools = select(Offer.pool).where(Offer.procedure == case.procedure).correlate(None)
    rivals = select(Offer.procedure).where(col(Offer.pool).in_(pools))
    ahead = select(func.count()).where(
        Referral.status == Status.WAITING,
        (col(Referral.procedure) == case.procedure) | col(Referral.procedure).in_(rivals),
        Referral.cbo == case.cbo,
        tuple_(*IN_LINE) < (case.priority, case.opened_at, case.id),
    )
    return work.session.exec(ahead).one() + 1


def restart_if_there_is_room(work: Work, case: Referral) -> None:
    """Walks the options that are worth asking again, if any. Call it for cases in their order in the line."""
    last_no = {
        attempt.destination: attempt.closed_at
        for attempt in attempts_of(work, case)
        if attempt.outcome not in (Outcome.FULL, Outcome.WITHDRAWN) and attempt.reason != SkipReason.CLOSED
    }
    options = [
        option
        for option in option_list(work, case.origin, case.care)
        if _has_new_room(work, option, last_no.get(option.destination))
    ]
    if options:
        _restart(work, case, options)


def wake_for_new_room(work: Work) -> None:
    pending = work.pending
    while pending.freed:
        offer_freed_slot(work, ledger.find_pool(work, *pending.freed.pop()[:2]))
    plan_next_looks(work)
    while pending.new_room:
        wake_waiting(work, *pending.new_room.pop())
    if pending.room_anywhere:
        work.session.exec(update(Referral).where(col(Referral.status) == Status.WAITING).values(due_at=work.now))
        pending.room_anywhere = False


def offer_freed_slot(work: Work, pool: Pool) -> None:
    """The first in line is asked there, even if it has just said no to her for lack of room."""
    destination = Destination(pool.ibge, pool.cnes)
    offered = select(Offer.procedure).where(
        Offer.ibge == pool.ibge,
        Offer.cnes == pool.cnes,
        Offer.pool == pool.name,
        Offer.procedure == Referral.procedure,
        (col(Offer.cbo) == "") | (col(Offer.cbo) == Referral.cbo),
        col(Offer.suspended_at).is_(None),
    )
    waiting = select(Referral).where(Referral.status == Status.WAITING, offered.exists())
    if case := work.session.exec(waiting.order_by(*IN_LINE).limit(1)).first():
        here = [option for option in option_list(work, case.origin, case.care) if option.destination == destination]
        if here and _has_new_room(work, here[0], said_no_at=None):
            _restart(work, case, here)
    wake_waiting(work, destination, pool.name)


def _restart(work: Work, case: Referral, options: list[Option]) -> None:
    walk.begin_walk(work, case, options, Status.WAITING)
    record(work, case, Happened.RESTARTED)
    walk.advance(work, case)


def _has_new_room(work: Work, option: Option, said_no_at: datetime | None) -> bool:
    pool = ledger.find_pool(work, option.destination, option.pool)
    room = ledger.room(work, pool, work.today)
    if not room.worth_asking or ledger.closed_until(work, option.destination):
        return False
    if said_no_at:
        special = ledger.declared_for(work, pool, room.period)
        period_began = datetime.combine(room.period.starts, time(), work.settings.zone)
        if said_no_at >= max(filter(None, (period_began, pool.declared_at, special.declared_at if special else None))):
            return False
    # With no more requests out than free slots, nobody further back can overtake.
    asking = select(func.count()).where(
        col(Attempt.outcome).is_(None), Attempt.ibge == pool.ibge, Attempt.cnes == pool.cnes, Attempt.pool == pool.name
    )
    return room.free is None or room.free > work.session.exec(asking).one()
