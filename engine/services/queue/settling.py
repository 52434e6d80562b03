"""What follows from a transaction's changes, worked out once, before they are announced.

A few slots go to the line in the same transaction. More are left to a round, which holds no lock while it computes.
"""

from collections import Counter, defaultdict
from datetime import date

from sqlalchemy import bindparam, select
from sqlmodel import col

from engine.network.options import Destination
from engine.planning.allocation.problem import Bar, Why
from engine.runtime.deployment import Work
from engine.services.capacity.calendar import last_open_day
from engine.services.capacity.supply import Supply, supplies_at
from engine.services.cases import gathering, line, walk
from engine.services.cases.claims import Claims, cares_with_a_line, count_waiting_ahead, place_of
from engine.services.cases.giving_back import put_back_those_who_lost_slots
from engine.services.cases.lookup import case_by_id
from engine.services.cases.overtaken_requests import put_back_those_asked_before_an_agenda
from engine.services.cases.reach import reconsider_reach
from engine.services.cases.releasing import release_from_former_regulators
from engine.services.cases.timing import plan_next_looks
from engine.services.queue.storing import Proposal, Round, propose
from engine.store.prepared import Prepared
from engine.store.tables.network import Offer
from engine.store.tables.queue import Line

_MOST_SEEKING, _MOST_POOLS, _MOST_PLACED = 3, 8, 20
_AWAITED_HERE = Prepared(
    select(col(Offer.pool), col(Offer.procedure))
    .where(col(Offer.ibge) == bindparam("ibge"), col(Offer.cnes) == bindparam("cnes"))
    .where(col(Offer.procedure).in_(select(col(Line.procedure))))
)
_PoolKey = tuple[Destination, str]


def settle(work: Work) -> None:
    pending = work.pending
    if pending.chats_changed:
        reconsider_reach(work)
    if pending.roles_changed:
        release_from_former_regulators(work)
    pending.chats_changed = pending.roles_changed = False
    put_back_those_who_lost_slots(work)
    put_back_those_asked_before_an_agenda(work)
    _seek(work)
    _offer_new_room(work)
    if pending.room_anywhere or pending.woken:
        line.wake(work, None if pending.room_anywhere else pending.woken)
    pending.room_anywhere, pending.woken = False, set()
    plan_next_looks(work)


def _seek(work: Work) -> None:
    seeking, work.pending.seeking = work.pending.seeking, set()
    cases = sorted(filter(lambda case: case.awaits_slot, (case_by_id(work, one) for one in seeking)), key=place_of)
    if len(cases) > _MOST_SEEKING:
        line.wake(work, {case.procedure for case in cases}, every_period=True)
        return
    for case in cases:
        walk.seek(work, case)


def _offer_new_room(work: Work) -> None:
    freed = {(destination, pool) for destination, pool, _ in work.pending.freed}
    days, codes = _take_awaited_room(work)
    if not codes:
        return
    if len(days) > _MOST_POOLS:
        work.pending.woken |= codes
        return
    supplies = _supplies(work, days)
    if not supplies:
        return
    contenders = Claims(work, freed, {supply.destination for supply in supplies}).contenders(
        cares_with_a_line(work, codes), supplies
    )
    proposals = propose(work, supplies, contenders)
    if len(proposals) > _MOST_PLACED:
        line.wake(work, codes, every_period=any(one.placement.period.starts > work.today for one in proposals))
    elif proposals:
        this_round = Round()
        this_round.expect(proposals)
        this_round.store(work, [_with_all_ahead(work, proposal) for proposal in proposals])
        gathering.finish(work, this_round.step)


def _take_awaited_room(work: Work) -> tuple[dict[_PoolKey, set[date]], set[str]]:
    """The changed pools that somebody waits for, with a day in each period to offer, and their procedures."""
    pending = work.pending
    changes = [*pending.freed, *pending.released, *((*where, work.today) for where in pending.new_room)]
    pending.freed, pending.released, pending.new_room = set(), set(), set()
    awaited = {place: work.run(_AWAITED_HERE, **place._asdict()) for place in {place for place, _, _ in changes}}
    days: dict[_PoolKey, set[date]] = defaultdict(set)
    codes = set()
    for destination, changed, day in changes:
        for pool, code in awaited[destination]:
            if changed in (None, pool):
                days[destination, pool].add(max(day, work.today))
                codes.add(code)
    return days, codes


def _supplies(work: Work, days: dict[_PoolKey, set[date]]) -> list[Supply]:
    last = last_open_day(work)
    found = {
        (key, supply.period, supply.only_for, supply.places is None): supply
        for key in sorted(days)
        for day in sorted(days[key])
        for supply in supplies_at(work, *key, day)
        if supply.free and supply.period.starts <= last
    }
    return list(found.values())


def _with_all_ahead(work: Work, proposal: Proposal) -> Proposal:
    """Those of other towns who were ahead of a quota's patient were not even read."""
    waiting, placement = proposal
    unread = (
        count_waiting_ahead(work, case_by_id(work, waiting.id)) - placement.why.ahead if placement.from_quota else 0
    )
    if unread <= 0:
        return proposal
    passed = Counter(placement.why.passed) + Counter({Bar.OTHER_TOWNS_QUOTA: unread})
    return Proposal(waiting, placement._replace(why=Why(placement.why.ahead + unread, passed)))
