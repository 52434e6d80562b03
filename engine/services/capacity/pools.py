"""Reshaping pools, for the import of offers."""

from sqlmodel import col, select, update

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.runtime.deployment import Work
from engine.services.capacity.ledger import find_pool
from engine.store.tables.capacity import AgendaDay, TownQuota


def move_agendas_and_quotas(work: Work, destination: Destination, care: Care, old: str, new: str) -> None:
    """What was published or agreed for one care follows its offer to another pool."""
    of_the_care = {**destination._asdict(), "pool": old, "care": str(care)}
    work.session.exec(update(TownQuota).filter_by(**of_the_care).values(pool=new))
    if work.session.exec(update(AgendaDay).filter_by(**of_the_care).values(pool=new)).rowcount:
        left = select(col(AgendaDay.id)).filter_by(**destination._asdict(), pool=old).limit(1)
        find_pool(work, destination, old).has_agenda = work.session.exec(left).first() is not None
        pool = find_pool(work, destination, new)
        pool.has_agenda = True
        work.session.add(pool)
