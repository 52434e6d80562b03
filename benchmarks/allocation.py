"""Computing a round for 200,000 waiting on Rio Grande do Sul's network, and reading free room. Nothing is stored.

python -m benchmarks.allocation

Each hospital declares what it did in December 2022, and the line is drawn from the year's elective admissions.
"""

from collections import Counter, defaultdict
from functools import partial

import numpy as np
from sqlmodel import insert

from benchmarks.flows import rio_grande_do_sul, timed
from engine.network.catalogue import Care
from engine.runtime.deployment import Work
from engine.services.capacity.choices import Waiting
from engine.services.capacity.sharing import procedure_groups, share, share_out
from engine.services.capacity.supply import Supply, free_slots
from engine.services.plans.production import produced_between
from engine.store.tables.capacity import Pool
from engine.store.tables.network import Offer

WAITING = 200_000
ROUND_SECONDS = 5
# Red, yellow, green and blue.
PRIORITIES = (0, 0.1, 0.6, 0.3)
SHARE_WITH_A_LIMIT, LIMIT_KM = 0.1, 150
FULL_DESTINATIONS = 400


def declare_december(work: Work) -> dict[str, list[Waiting]]:
    year = produced_between(work, 202201, 202212, None)
    done: Counter[tuple[int, str, str]] = Counter()
    for row in year:
        done[row.centre, row.cnes, row.care] += row.procedures * (row.competence == 202212)
    offers = work.session.connection().execute(Offer.__table__.select())
    pools = [(offer.ibge, offer.cnes, offer.pool) for offer in offers]
    towns = sorted(work.network.towns)[:FULL_DESTINATIONS]
    work.session.add_all(Offer(procedure="full", ibge=town, pool="full") for town in towns)
    pools += [(town, "", "full") for town in towns]
    rows = [dict(zip(("ibge", "cnes", "name"), key, strict=True), slots=done[key]) for key in pools]
    work.session.connection().execute(insert(Pool), rows)

    random, weights = np.random.default_rng(0), np.array([row.procedures for row in year])
    drawn = random.choice(len(year), WAITING, p=weights / weights.sum()).tolist()
    priorities = np.sort(random.choice(4, WAITING, p=PRIORITIES)).tolist()
    lines = defaultdict(list)
    for number, (at, priority, limited) in enumerate(zip(drawn, priorities, random.random(WAITING), strict=True)):
        care, limit = Care.parse(year[at].care), LIMIT_KM if limited < SHARE_WITH_A_LIMIT else None
        lines[care.code].append(Waiting(number, year[at].residence, care, priority, limit))
    return lines


def whole_round(work: Work, lines: dict[str, list[Waiting]]) -> int:
    groups = [group for group in procedure_groups(work) if not group.isdisjoint(lines)]
    return sum(len(share_out(work, group, lines[min(group)])) for group in groups)


def main() -> None:
    with rio_grande_do_sul(2022) as deployment:
        deployment.settings.months_ahead = 0
        with deployment.write() as work:
            lines = declare_december(work)
        with deployment.read() as work:
            code = max(lines, key=lambda code: len(lines[code]))
            share_out(work, [code], lines[code])
            placed, seconds = timed(partial(whole_round, work, lines))
            print(f"A round: {placed:,} of {WAITING:,} placed in {seconds:.1f} s (target {ROUND_SECONDS})")

            [first, *_] = free_slots(work, [code])
            one = Supply(first.destination, first.pool, first.period, free=1, slots=1)
            jobs = {
                f"One slot, with {len(lines[code]):,} waiting for it": partial(share, work, [one], lines[code]),
                "Reading the free room of that procedure": partial(free_slots, work, [code]),
                f"Reading {FULL_DESTINATIONS} full destinations": partial(free_slots, work, ["full"]),
            }
            for name, job in jobs.items():
                print(f"{name}: {1000 * np.median([timed(job)[1] for _ in range(21)]):.1f} ms")
    raise SystemExit(0 if seconds <= ROUND_SECONDS else "The target was missed.")


if __name__ == "__main__":
    main()
