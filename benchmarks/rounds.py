"""The allocator on four real months, and what is lost when the slots don't all appear at once.

python -m benchmarks.rounds

Capacity is exactly what was done, and distances are 1.3 times the straight line, as in the trial that set the targets.
"""

import csv
import gzip
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from config.settings import Settings
from engine.planning.allocation.allocator import allocate
from engine.planning.allocation.problem import Bar, Line, Lot
from engine.planning.replay.orders import Order, PastMonth
from engine.planning.replay.rounds import in_one_round
from engine.referrals.terms import Priority
from engine.runtime.deployment import Deployment
from engine.services.imports import ImportOptions, run_import
from engine.services.operations.setup import initialize
from engine.services.plans.replays import Records, replay_month
from tests.support.shared_data import ROOT

# The trial's kilometres against what happened: tiers first, and by kilometres alone.
MONTHS = (
    ("RS", "flows_sih_rs_2022.csv.gz", "2022-12", -0.036, -0.066),
    ("GO", "flows_sih_go_201801.csv", "2018-01", -0.004, -0.009),
    ("PR", "flows_apac_dialysis_pr_2016.csv", "2016-06", -0.046, -0.069),
    ("SP", "flows_apac_radiotherapy_sp_2024.csv", "2024-06", -0.081, -0.125),
)
TOLERANCE = 0.005
DRAWS = 3


@contextmanager
def one_month(uf: str, file: str, month: str) -> Iterator[Deployment]:
    with TemporaryDirectory() as name:
        folder, source = Path(name), ROOT / "health" / file
        with (
            (gzip.open if file.endswith(".gz") else open)(source, "rt") as lines,
            (folder / "month.csv").open("w") as out,
        ):
            csv.writer(out).writerows(
                row for row in csv.reader(lines) if row[0] in ("competence", month.replace("-", ""))
            )
        chosen = {"data_dir": folder, "database_url": None, "distance_estimate": "straight"}
        with closing(initialize(Settings(data_dir=folder).model_copy(update=chosen), datetime.now(UTC))) as deployment:
            for kind, path in (("regions", ROOT / "geo/health_hierarchy.csv"), ("production", folder / "month.csv")):
                if problems := run_import(deployment, kind, [path], ImportOptions((uf,))).problems:
                    raise SystemExit(f"Can't import {kind}: {problems[0]}")
            yield deployment


def in_rounds(past: PastMonth, origins: list[int], rounds: np.ndarray, too_far: np.ndarray | bool = False) -> float:
    """Kilometres, given each hospital's round. A last round with no limits gives out whatever is left."""
    bars = np.zeros_like(past.tiers) + Bar.TOO_FAR * too_far
    line = Line(origins, [Priority.GREEN] * len(origins), range(len(past.km)), past.km, past.tiers, bars)
    placed = allocate(line, [Lot(int(free), int(at)) for free, at in zip(past.capacity, rounds, strict=True)])
    flows = np.zeros_like(past.tiers)
    for one in placed:
        flows[origins[one.patient], one.lot] += 1
    if left := np.delete(origins, [one.patient for one in placed]).tolist():
        flows += in_one_round(left, past.capacity - flows.sum(axis=0), past.km, past.tiers)
    return float(np.vdot(flows, past.km))


def staggered(past: PastMonth, random: np.random.Generator) -> dict[str, float]:
    """Each hospital publishes at a random moment, and its slots go out in the next round."""
    line, moment = past.line(random), random.random(len(past.capacity))
    detour = (past.km - past.km.min(axis=1, keepdims=True)) / 2
    # A round with one slot gives it to the head of the line.
    singly = random.permutation(np.repeat(np.arange(len(past.capacity)), past.capacity))
    return {
        "1 hospital in 10 misses the one round": in_rounds(past, line, moment > 0.9),
        **{f"{count} rounds": in_rounds(past, line, moment * count) for count in (2, 4, 20)},
        "slots come singly": float(past.km[line, singly].sum()),
        **{
            f"20 rounds, within {limit} km of her nearest": in_rounds(past, line, moment * 20, detour > limit)
            for limit in (0, 50)
        },
    }


def main() -> None:
    now, missed = datetime.now(UTC), False
    for uf, file, month, by_tiers, by_km in MONTHS:
        with one_month(uf, file, month) as deployment:
            result, records = replay_month(deployment, month, now), Records(deployment, month, now)
        print(f"{uf}, {month}: {result.demand:,} procedures, {result.observed_km:,.0f} km as it happened")
        for order, trial in ((Order.HIERARCHY, None), (Order.ROUND, by_tiers), (Order.ROUND_NEAREST, by_km)):
            change = result.policies[order] / result.observed_km - 1
            print(f"  {order:40}{change:+8.1%}" + (f"  (trial {trial:+.1%})" if trial else ""))
            missed |= trial is not None and change > trial + TOLERANCE
        random, totals = np.random.default_rng(0), Counter()
        for past in map(records.past_month, records.cares):
            for _ in range(DRAWS):
                totals.update(staggered(past, random))
        for name, km in totals.items():
            print(f"  {name:40}{km / DRAWS / result.observed_km - 1:+8.1%}")
    raise SystemExit("A round travelled more than the trial did." if missed else 0)


if __name__ == "__main__":
    main()
