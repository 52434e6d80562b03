"""The queue benchmark's line and slots: made up, in proportion to what Rio Grande do Sul's hospitals really did."""

import random
from collections import Counter
from collections.abc import Iterator
from datetime import time, timedelta

from sqlmodel import delete, insert, select

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.agenda import Agenda
from engine.referrals.terms import Priority, Role
from engine.runtime.deployment import Work
from engine.services.capacity.agenda_store import Service, store_agendas
from engine.services.capacity.calendar import working_hours
from engine.services.people.invitations import code_hash, enrol, invite
from engine.services.plans.production import produced_lately
from engine.services.queue.arrivals import Arrival
from engine.store.tables.capacity import Pool, PoolPeriod
from engine.store.tables.network import Offer, ProcedureRow

# Offered in 400 towns, with no slot in any.
FULL_EVERYWHERE = Care("0999999990")
# Has slots and no line, so that red requests can be open during a round.
FOR_RED_CASES = Care("0999999991")
_PRIORITIES = {Priority.YELLOW: 15, Priority.GREEN: 65, Priority.BLUE: 20}
_LONGEST_WAIT_DAYS = 700


def clerk_of(town: int) -> str:
    return f"web:town-{town}"


def enrol_everybody(work: Work) -> None:
    """A clerk in each town, somebody at each hospital, and a regulator."""
    people = {clerk_of(town): (Role.REQUESTER, Scope.of_town(town)) for town in work.network.towns}
    people |= {f"web:cnes-{cnes}": (Role.PROVIDER, Scope.of_facility(cnes)) for cnes in work.network.by_cnes}
    for chat, (role, scope) in (people | {"web:regulator": (Role.REGULATOR, WHOLE_NETWORK)}).items():
        enrol(work, code_hash(invite(work, None, role, chat, scope).code), chat)


def needs(work: Work, count: int) -> list[tuple[int, Care]]:
    produced = [row for row in produced_lately(work, None) if row.residence in work.network.towns]
    drawn = random.Random(1).choices(produced, [row.procedures for row in produced], k=count)
    return [(row.residence, Care.parse(row.care)) for row in drawn]


def arrivals(work: Work, count: int) -> Iterator[Arrival]:
    chance, today = random.Random(2), work.today
    return (
        Arrival(
            town,
            care,
            today - timedelta(days=chance.randrange(_LONGEST_WAIT_DAYS)),
            chance.choices(list(_PRIORITIES), list(_PRIORITIES.values()))[0],
            protocol=str(number),
        )
        for number, (town, care) in enumerate(needs(work, count))
    )


def declare_slots(work: Work, waiting: int, slots: int) -> None:
    """Next month's, and none of this one's. Every other hospital publishes agendas, and the rest give a figure."""
    chance = random.Random(3)
    offers = work.session.exec(select(Offer.procedure, Offer.cbo, Offer.ibge, Offer.cnes, Offer.pool)).all()
    places: dict[Care, list[tuple[Destination, str]]] = {}
    for code, cbo, ibge, cnes, pool in offers:
        places.setdefault(Care(code, cbo), []).append((Destination(ibge, cnes), pool))
    wanted = [care for _, care in needs(work, waiting) if care in places]
    given = Counter((care, *chance.choice(places[care])) for care in chance.sample(wanted, slots))

    work.session.exec(delete(Pool))
    keys = {(ibge, cnes, pool) for _, _, ibge, cnes, pool in offers}
    work.session.exec(insert(Pool), params=[{"ibge": i, "cnes": c, "name": n, "slots": 0} for i, c, n in keys])
    pool_ids = {(pool.ibge, pool.cnes, pool.name): pool.id for pool in work.session.exec(select(Pool))}
    month = (work.today.replace(day=1) + timedelta(days=31)).replace(day=1)
    day = working_hours(work).working_day(month, 8)
    figures: Counter[int] = Counter()
    for (care, destination, pool), count in given.items():
        if int(destination.cnes or 0) % 2:
            store_agendas(work, Service(destination, care), [("", Agenda(day, day, time(7), count))], "benchmark")
        else:
            figures[pool_ids[*destination, pool]] += count
    work.session.add_all(
        PoolPeriod(pool_id=pool_id, starts=month, slots=count, declared_by="benchmark", declared_at=work.now)
        for pool_id, count in figures.items()
    )


def add_probes(work: Work) -> None:
    towns = sorted(work.network.towns)
    for care, offered_in, slots in ((FULL_EVERYWHERE, towns[:400], 0), (FOR_RED_CASES, towns[:3], 1000)):
        work.session.add(ProcedureRow(code=care.code, name=care.code))
        work.session.add_all(Offer(procedure=care.code, ibge=town, pool=care.code) for town in offered_in)
        work.session.add_all(Pool(ibge=town, name=care.code, slots=slots) for town in offered_in)
    work.network_changed()
