"""The offers that production shows: what each facility did in the latest twelve months."""

from collections import Counter, defaultdict

from sqlalchemy import ColumnElement, func, select
from sqlmodel import col

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports.facilities import name_destinations
from engine.services.network.decisions import decided_offers, refers_only_to_declared
from engine.sources import limits
from engine.store.tables.capacity import Pool
from engine.store.tables.network import Offer
from engine.store.tables.production import Production, ProductionBatch

OFFER_KEY = ("procedure", "cbo", "ibge", "cnes")
_A_YEAR = 100

_Key = tuple[str, str, int, str]


def infer_offers(work: Work) -> int:
    """Brings inferred offers and estimated capacities in line with production, and says how many it shows."""
    connection = work.session.connection()
    key = (col(Offer.procedure), col(Offer.cbo), col(Offer.ibge), col(Offer.cnes))
    state = (col(Offer.pool), col(Offer.declared), col(Offer.suspended_at), col(Offer.estimated_capacity))
    stored = {(row.procedure, row.cbo, row.ibge, row.cnes): row for row in connection.execute(select(*key, *state))}
    pools = select(col(Pool.ibge), col(Pool.cnes), col(Pool.name)).where(col(Pool.slots).is_not(None))
    declared_only = refers_only_to_declared(work)
    with_capacity = set() if declared_only else set(map(tuple, connection.execute(pools)))
    by_staff = {
        offer
        for offer, row in stored.items()
        if row.declared or row.suspended_at or (row.ibge, row.cnes, row.pool) in with_capacity
    }
    estimates: Counter[_Key] = Counter()
    removed = decided_offers(work, removed=True)
    for offer, busiest_month in _busiest_months(work).items():
        # Where a town declared the care as a whole, its facilities' offers would bypass its capacity.
        whole_town = (*offer[:3], "")
        if offer in removed or (whole_town in removed and offer not in by_staff):
            continue
        estimates[whole_town if whole_town in by_staff and offer not in by_staff else offer] += busiest_month
    shown = len(estimates)
    if declared_only:
        estimates = Counter({offer: count for offer, count in estimates.items() if offer in by_staff})
    bulk.delete(work, Offer, OFFER_KEY, stored.keys() - by_staff - estimates.keys())
    changed = [
        (*offer, str(Care(*offer[:2])), False, "", estimates.get(offer))
        for offer in sorted(by_staff | estimates.keys())
        if offer not in stored or stored[offer].estimated_capacity != estimates.get(offer)
    ]
    columns = (*OFFER_KEY, "pool", "declared", "suspended_by", "estimated_capacity")
    bulk.upsert(work, Offer, columns, changed, changing=("estimated_capacity",))
    name_destinations(work)
    return shown


def cares_given_at(work: Work, destination: Destination) -> list[Care]:
    """What production shows there, whether or not it counts as offered."""
    here = (col(Production.care_ibge) == destination.ibge, col(Production.cnes) == destination.cnes)
    return sorted(Care(code, cbo) for code, cbo, _, _ in _busiest_months(work, *here))


def _busiest_months(work: Work, *only: ColumnElement[bool]) -> dict[_Key, int]:
    key = (col(Production.procedure), col(Production.cbo), col(Production.care_ibge), col(Production.cnes))
    busiest: dict[_Key, int] = {}
    for batches in _recent_batches(work).values():
        month = select(*key, func.sum(Production.count)).where(col(Production.batch_id).in_(batches)).group_by(*key)
        for procedure, cbo, ibge, cnes, count in work.session.connection().execute(month.where(*only)).all():
            offer = (procedure, cbo, ibge, cnes)
            if count > busiest.get(offer, 0):
                busiest[offer] = min(count, limits.LARGEST_NUMBER)
    return busiest


def _recent_batches(work: Work) -> dict[int, list[int]]:
    """By month. Each state and system has its own twelve, since their files don't all end together."""
    batches = work.session.scalars(select(ProductionBatch)).all()
    latest: dict[tuple[str, str], int] = defaultdict(int)
    for batch in batches:
        latest[batch.uf, batch.system] = max(latest[batch.uf, batch.system], batch.competence)
    recent = defaultdict(list)
    for batch in batches:
        # A table that names no system may be any of them.
        ends = max(
            month
            for (uf, system), month in latest.items()
            if uf == batch.uf and (system == batch.system or not (system and batch.system))
        )
        if batch.competence > ends - _A_YEAR:
            recent[batch.competence].append(batch.id)
    return recent
