"""Plans, for those who manage the network."""

from sqlmodel import col, func, select

from engine.network.catalogue import Care
from engine.referrals.access import Staff, allow
from engine.referrals.faults import NotFound
from engine.runtime.deployment import Work
from engine.runtime.paging import matcher
from engine.services.capacity.board import pool_title
from engine.services.people import rights
from engine.services.plans import adoption
from engine.store.tables.network import Offer, RegionRow

_MOST_SUGGESTED = 8


def subjects_like(work: Work, text: str) -> list[tuple[str, str]]:
    """The offered procedures and shared pools that the text may mean, each as its key and its name."""
    network = work.network
    if Care.parse(text) in network.offered:
        return [(text, network.catalogue.name(Care.parse(text)))]
    shared = [pool for pool in shared_pools(work) if matcher(text)(pool)]
    if exact := [pool for pool in shared if matcher(pool)(text)]:
        return [(exact[0], exact[0])]
    found = work.search().find(text, limit=4 * _MOST_SUGGESTED, offered=network.offered)
    offered = [match for match in found if match.care in network.offered]
    cares = offered[:1] if offered and offered[0].exact else offered
    return [*((pool, pool) for pool in shared), *((str(match.care), match.name) for match in cares)][:_MOST_SUGGESTED]


def shared_pools(work: Work) -> list[str]:
    names = work.session.exec(select(Offer.pool).where(Offer.pool != Offer.procedure).distinct().order_by(Offer.pool))
    return [name for name in names if pool_title(work, name) == name]


def has_centre(work: Work, ibge: int, subject: str | None) -> bool:
    query = select(Offer.ibge).where(Offer.ibge == ibge, col(Offer.suspended_at).is_(None))
    if subject:
        query = query.where((col(Offer.pool) == subject) | (col(Offer.procedure) == Care.parse(subject).code))
    return work.session.exec(query.limit(1)).first() is not None


def seat_counts(work: Work, plan_id: int) -> dict[str, int]:
    """How many regions a division has at each level."""
    query = select(RegionRow.level, func.count()).where(RegionRow.plan_id == plan_id).group_by(RegionRow.level)
    return dict(work.session.exec(query).all())


def adopt(work: Work, staff: Staff, plan_id: int) -> None:
    allow(rights.adopts(staff))
    adoption.adopt_plan(work, plan_id, staff.name)


def undo(work: Work, staff: Staff, plan_id: int) -> None:
    allow(rights.adopts(staff))
    if not adoption.find_plan(work, plan_id).in_force:
        raise NotFound
    adoption.undo_adoption(work, plan_id, staff.name)


def chooses_order(staff: Staff) -> bool:
    return rights.adopts(staff) or rights.administers(staff)
