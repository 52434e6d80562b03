"""The option list at the papers' scale, inside a running service: 399 towns, 6,000 procedures, 350,000 offers.

The network is synthetic, on Paraná's real towns. The peer closes the roads anew for each query.
"""

import asyncio
import gc
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import floyd_warshall
from sqlmodel import insert

from bot.app import App
from config.settings import Settings
from engine.network.catalogue import Care
from engine.network.globe import great_circle_km
from engine.runtime.deployment import Deployment, Work
from engine.services.network.options import option_list
from engine.services.operations.setup import initialize
from engine.store.tables.network import Offer, ProcedureRow, RegionRow, RegionTown, Road

PROCEDURES, QUERIES = 6000, 3000
REGIONS = {"micro": 83, "region": 22, "macro": 6}


def build(work: Work, rng: random.Random) -> tuple[list[int], list[str], csr_array]:
    towns = sorted((town for town in work.network.places if town.uf == "PR"), key=lambda town: -town.population)
    lat, lon = (np.array([getattr(town, axis) for town in towns]) for axis in ("lat", "lon"))
    km, ibges = great_circle_km(lat[:, None], lon[:, None], lat, lon), [town.ibge for town in towns]
    edges = {(min(a, b), max(a, b)) for a in range(len(towns)) for b in km[a].argsort()[1:7].tolist()}
    codes = [f"04{number:08}" for number in range(PROCEDURES)]
    # Skewed as real offers are: a few procedures are offered everywhere, and most in few places.
    counts = [min(len(towns), 1 + round(len(towns) * (1 - rank / PROCEDURES) ** 5.9)) for rank in range(PROCEDURES)]
    run = work.session.connection().execute
    run(insert(Road), [{"from_ibge": ibges[a], "to_ibge": ibges[b], "km": 1.2 * km[a, b]} for a, b in edges])
    work.session.add_all(ProcedureRow(code=code, name=code) for code in codes)
    for level, count in REGIONS.items():
        regions = [RegionRow(level=level, code=str(seat), name=str(seat)) for seat in range(count)]
        work.session.add_all(regions)
        work.session.flush()
        nearest = km[:, :count].argmin(axis=1)
        run(
            insert(RegionTown),
            [{"region_id": regions[seat].id, "ibge": ibge} for ibge, seat in zip(ibges, nearest, strict=True)],
        )
    offers = [
        {"procedure": code, "cbo": "", "ibge": ibge, "cnes": "", "pool": code}
        for code, count in zip(codes, counts, strict=True)
        for ibge in rng.sample(ibges, count)
    ]
    run(insert(Offer), offers)
    work.network_changed()
    print(f"{len(towns)} towns, {len(codes):,} procedures, {len(offers):,} offers, {len(edges):,} roads")
    starts, ends = zip(*edges, strict=True)
    return ibges, codes, csr_array((km[starts, ends], (starts, ends)), shape=km.shape)


async def measure(name: str, query: Callable[[], object], times: int) -> float:
    """Each query takes a worker thread, as a message does."""
    milliseconds = []
    for _ in range(times):
        started = time.perf_counter()
        await asyncio.to_thread(query)
        milliseconds.append(1000 * (time.perf_counter() - started))
    p99 = statistics.quantiles(milliseconds, n=100)[-1]
    print(f"{name:28} median {statistics.median(milliseconds):7.2f} ms   p99 {p99:7.2f} ms")
    return p99


async def run(deployment: Deployment) -> None:
    rng = random.Random(2008)
    with deployment.write() as work:
        towns, codes, roads = build(work, rng)

    def ours() -> None:
        with deployment.read() as work:
            option_list(work, rng.choice(towns), Care(rng.choice(codes)))

    async with App(deployment):
        # As `serve` does once it is ready.
        gc.freeze()
        p99 = await measure("Encaminha", ours, QUERIES)
        peer = await measure("Floyd's algorithm a query", lambda: floyd_warshall(roads, directed=False), 100)
    print(f"The peer takes {peer / p99:.0f} times as long. Target: a p99 of 5 ms, {'met' if p99 <= 5 else 'MISSED'}.")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # Unvalidated, so that no ENCAMINHA_ variable can point it at a real deployment.
        settings = Settings.model_construct(data_dir=Path(folder))
        with closing(initialize(settings, datetime.now(UTC))) as deployment:
            asyncio.run(run(deployment))


if __name__ == "__main__":
    main()
