"""Stores the figures of a file of offers, except where staff gave their own."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.errors import Phrase
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports import holdings, pooling
from engine.services.imports.pooling import IMPORTED, PoolKey
from engine.store.tables.capacity import Pool


class Capacity(NamedTuple):
    slots: int | None
    period: str
    file: str


def store_capacities(
    work: Work, given: Mapping[PoolKey, Capacity], in_use: set[PoolKey], *, replace: bool
) -> list[Phrase]:
    """For the pools that the files' offers draw on. It returns notes for the report."""
    notes = []
    pools = pooling.stored_pools(work)
    imported = {key for key, pool in pools.items() if pool.declared_by.startswith(IMPORTED)}
    offered = {(*offer[2:], pool) for offer, pool in pooling.pools_of_offers(work).items()}
    # An offer that stays though the file lacks it keeps its limit.
    taken_back = imported - (offered - in_use) if replace else imported - offered
    wanted = dict.fromkeys(taken_back, Capacity(None, "month", ""))
    wanted |= {key: capacity for key, capacity in given.items() if key in in_use}
    now, rows = bulk.for_driver(work, Pool, "declared_at", work.now), []
    for key, (slots, period, file) in wanted.items():
        pool = pools.get(key)
        # A blank takes back an imported figure, and no other.
        if slots is None and (pool is None or key not in imported):
            continue
        if pool and pooling.set_by_staff(pool):
            if slots is not None and (slots, period) != (pool.slots, pool.period):
                notes.append(_overruled(work, key, pool, holdings.slots_text(slots, period)))
            continue
        if pool and slots is None:
            period = pool.period
        if pool and pool.period != period and pooling.drop_single_periods(work, pool):
            name = holdings.pool_name(work.network, *key)
            notes.append(
                Phrase(
                    "{pool} changes between months and weeks, so its figures for single periods are dropped.",
                    pool=name,
                )
            )
        rows.append((*key, period, slots, IMPORTED + file, now, 1, False))
    columns = ("ibge", "cnes", "name", "period", "slots", "declared_by", "declared_at", "units", "auto_accept")
    bulk.upsert(work, Pool, columns, rows, changing=columns[3:7], key=columns[:3])
    work.session.expire_all()
    return notes


def _overruled(work: Work, key: PoolKey, pool: Pool, in_the_file: str) -> Phrase:
    return Phrase(
        "{pool} keeps what {person} declared ({figure}), and not the file's {in_the_file}.",
        pool=holdings.pool_name(work.network, *key),
        person=pool.declared_by,
        figure=Phrase("counted by the week") if pool.slots is None else holdings.slots_text(pool.slots, pool.period),
        in_the_file=in_the_file,
    )
