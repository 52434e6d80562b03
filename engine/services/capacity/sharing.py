"""Sharing the free slots among a line. It only reads: the caller stores the placements."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from sqlalchemy import bindparam
from sqlmodel import col, select

from engine.network.catalogue import Care
from engine.network.options import Option
from engine.planning.allocation.allocator import allocate
from engine.planning.allocation.problem import Lot, Why
from engine.referrals.periods import Period
from engine.runtime.deployment import Work
from engine.services.capacity.choices import Choices, Waiting
from engine.services.capacity.supply import Place, Supply, free_slots, supplies_at
from engine.services.network.options import is_offered
from engine.store.prepared import Prepared, Row
from engine.store.tables.network import Offer

_POOLS_OF = Prepared(select(Offer.pool).where(col(Offer.procedure).in_(bindparam("codes", expanding=True))).distinct())
_SHARED = select(Offer.ibge, Offer.cnes, Offer.pool, Offer.procedure)
_SHARED_POOLS = Prepared(_SHARED.where(col(Offer.pool).in_(bindparam("names", expanding=True))))


class Placement(NamedTuple):
    case_id: int
    option: Option
    period: Period
    # A place of an agenda is booked at once. Otherwise the destination is asked, or accepts automatically.
    place: Place | None
    auto_accept: bool
    declared: bool
    from_quota: bool
    why: Why


def procedure_groups(work: Work, codes: Collection[str] | None = None) -> list[frozenset[str]]:
    """The procedures that compete for slots through shared pools, and so stand in one line."""
    if codes is None:
        return _linked(work.session.connection().execute(_SHARED), ())
    names: set[str] = set()
    rows: list[Row] = []
    found = set(codes)
    while found and (new := {name for (name,) in work.run(_POOLS_OF, codes=tuple(found))} - names):
        names |= new
        # A pool that bears a procedure's own code may be shared as well, so every name is followed.
        more = work.run(_SHARED_POOLS, names=tuple(new))
        found = {row[3] for row in more} - {row[3] for row in rows} - set(codes)
        rows += more
    return [group for group in _linked(rows, codes) if not group.isdisjoint(codes)]


def _linked(offers: Iterable[Sequence[object]], alone: Iterable[str]) -> list[frozenset[str]]:
    by_pool = defaultdict(set)
    for *pool, code in offers:
        by_pool[tuple(pool)].add(str(code))
    group_of = {code: frozenset([code]) for code in alone}
    for codes in set(map(frozenset, by_pool.values())):
        group = codes.union(*(group_of.get(code, ()) for code in codes))
        group_of.update(dict.fromkeys(group, group))
    return sorted(set(group_of.values()), key=min)


def share_out(work: Work, codes: Collection[str], line: Iterable[Waiting], *, later: bool = True) -> list[Placement]:
    """For one group of procedures. The line is read only as far as the slots go. Placements keep its order."""
    return share(work, free_slots(work, codes, later=later), line)


def share(work: Work, supplies: Sequence[Supply], line: Iterable[Waiting]) -> list[Placement]:
    """As `share_out`, for slots that the caller has read already."""
    lots = [Lot(one.free, max(one.period.starts, work.today).toordinal(), one.reserved, one.kept) for one in supplies]
    free, rest = sum(lot.free for lot in lots), iter(line)
    patients = list(islice(rest, free))
    if not patients:
        return []
    choices = Choices(work, supplies)
    placed = allocate(choices.line_of(patients), lots)
    # Nobody further back changes what those ahead get, unless a slot is left for that patient.
    while len(placed) < free and (more := list(islice(rest, 3 * len(patients) + 20))):
        patients += more
        placed = allocate(choices.line_of(patients), lots)

    placements = []
    quota_left = [dict(supply.kept) for supply in supplies]
    for patient, lot, order, why in placed:
        waiting, supply = patients[patient], supplies[lot]
        if from_quota := quota_left[lot].get(waiting.origin, 0) > 0:
            quota_left[lot][waiting.origin] -= 1
        place = supply.places[order] if supply.places else None
        option = choices.option(waiting.origin, lot)
        placements.append(
            Placement(waiting.id, option, supply.period, place, supply.auto_accept, supply.declared, from_quota, why)
        )
    return placements


def still_free(work: Work, placement: Placement, origin: int, care: Care, *, red: bool = False) -> bool:
    """Whether a placement that was computed earlier can be stored now."""
    option, day = placement.option, max(placement.period.starts, work.today)
    return is_offered(work, care, option.destination) and any(
        supply.period == placement.period
        and supply.serves(care)
        and supply.free_for(origin, red=red) > 0
        and (placement.place in supply.places if supply.places is not None else placement.place is None)
        for supply in supplies_at(work, option.destination, option.pool, day)
    )
