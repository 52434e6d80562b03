"""The line at a state's scale, on Rio Grande do Sul's real network: `python -m benchmarks.queue [WAITING]`.

The peer of each figure that must not grow with the line is the same work with a line of 2,000.
"""

import asyncio
import gc
import os
import random
import resource
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable
from contextlib import closing
from datetime import timedelta
from itertools import count, islice
from pathlib import Path

from sqlmodel import col, func, select, update

from benchmarks import queue_data
from benchmarks.load_data import import_the_state
from bot.app import App
from bot.commit import load_wording
from bot.jobs.process import run_in_process
from bot.messages import Incoming
from config.settings import load_settings
from engine.messaging import outbox
from engine.referrals.terms import CancelReason, Outcome, Priority, Status
from engine.runtime.deployment import Deployment, Work
from engine.services.cases import requesting, visits
from engine.services.cases.lookup import case_by_id, open_attempt
from engine.services.people.staff import staff_at
from engine.services.queue import rounds
from engine.services.queue.arrivals import WAITING_ROWS_A_WRITE, Intake
from engine.store.tables.queue import Line
from engine.store.tables.referrals import Attempt, Referral

WAITING, FEW, SHARE_PLACED = 200_000, 2_000, 0.09
_TRIES, _RED_CASES = 30, 20
_SECONDS_BETWEEN_MESSAGES = 0.1


def report(what: str, figure: float, unit: str, target: float | None = None) -> None:
    verdict = "" if target is None else f"   target {target:g}: {'met' if figure <= target else 'MISSED'}"
    print(f"  {what:58}{figure:9.2f} {unit:2}{verdict}", flush=True)


def p95(values: list[float]) -> float:
    return statistics.quantiles(values, n=20, method="inclusive")[-1]


def bring_line(deployment: Deployment, waiting: int) -> None:
    """From checked rows to stored cases. Reading the file is not included."""
    with deployment.read() as work:
        rows, intake = queue_data.arrivals(work, waiting), Intake("benchmark")
    began, cpu = time.monotonic(), time.process_time()
    while some := list(islice(rows, WAITING_ROWS_A_WRITE)):
        with deployment.write() as work:
            intake.store(work, some)
    report(f"Storing {waiting:,} waiting ({time.process_time() - cpu:.0f} s of CPU)", time.monotonic() - began, "s", 60)
    report("Peak memory so far", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, "MB", 1024)


def timed_round(deployment: Deployment) -> tuple[int, float, float, list[float], float]:
    load_wording(deployment)
    began, cpu = time.monotonic(), time.process_time()
    outcome = rounds.run_round(deployment)
    storing = time.monotonic() - began - outcome.computing_seconds
    return len(outcome.placed), outcome.computing_seconds, storing, outcome.write_seconds, time.process_time() - cpu


async def whole_round(deployment: Deployment) -> None:
    placed, computing, storing, writes, cpu = await run_in_process(timed_round, deployment)
    report("Computing the round", computing, "s", 5)
    report(f"Storing its {placed:,} placements ({cpu:.0f} s of CPU in all)", storing, "s", 60)
    report(f"Its {len(writes):,} writes: 95th percentile", 1000 * p95(writes), "ms")
    report("The longest of them", 1000 * max(writes), "ms", 100)


async def midnight(deployment: Deployment) -> None:
    """Makes every line's daily round due, and waits for the service to run it."""

    def is_due() -> bool:
        with deployment.read() as work:
            return rounds.any_due(work)

    with deployment.write() as work:
        work.session.exec(update(Line).values(next_round_on=work.today))
    began = time.monotonic()
    while await asyncio.to_thread(is_due):  # noqa: ASYNC110
        await asyncio.sleep(0.5)
    report("The daily round, with nothing left to give", time.monotonic() - began, "s")


async def while_serving(app: App, name: str, job: Callable[[Deployment], Awaitable[None]], ids: "count[int]") -> None:
    """Clerks ask for their cases, and red requests fall due, for as long as the job lasts."""
    deployment, chance, replies = app.deployment, random.Random(4), []
    with deployment.write() as work:
        towns = sorted(work.network.towns)
        red = [_red_request(work, towns[-1], seconds) for seconds in range(2, 2 + _RED_CASES)]
    running = asyncio.ensure_future(job(deployment))
    while not running.done():
        chat = queue_data.clerk_of(chance.choice(towns))
        with deployment.read() as work:
            newest = outbox.newest_id(work)
        began = time.monotonic()
        await app.receive(f"benchmark:{next(ids)}", Incoming(chat, chat, "text", "/casos"))
        assert await app.wait_for_messages(chat, newest, 30)
        replies.append(time.monotonic() - began)
        await asyncio.sleep(_SECONDS_BETWEEN_MESSAGES)
    await running
    with deployment.read() as work:
        due = work.session.exec(select(Attempt).where(col(Attempt.id).in_(red), Attempt.deadline <= work.now)).all()
        late = [((attempt.closed_at or work.now) - attempt.deadline).total_seconds() for attempt in due]
    if len(replies) > 1:
        report(f"{len(replies)} chat replies {name}: 95th percentile", 1000 * p95(replies), "ms", 200)
    if late:
        report(f"{len(late)} red deadlines {name}: the latest", max(late), "s", 2)


def _red_request(work: Work, town: int, seconds_left: int) -> int:
    clerk = staff_at(work, queue_data.clerk_of(town))
    assert clerk
    attempt = open_attempt(work, requesting.open_case(work, clerk, town, queue_data.FOR_RED_CASES, Priority.RED, ""))
    assert attempt
    attempt.remind_at, attempt.deadline = None, work.now + timedelta(seconds=seconds_left)
    return attempt.id


async def serve_and_run_rounds(deployment: Deployment) -> None:
    async with App(deployment) as app:
        # As `serve` does once it is ready.
        gc.freeze()
        app.schedule.start()
        ids = count()
        await while_serving(app, "during the round", whole_round, ids)
        await while_serving(app, "at midnight", midnight, ids)


def freed_slot(deployment: Deployment) -> float:
    """Cancels booked cases of the longest lines, and checks that each slot reached the next patient in that commit."""
    with deployment.read() as work:
        sizes = select(Referral.procedure).where(col(Referral.awaits_slot)).group_by(Referral.procedure)
        longest = work.session.exec(sizes.order_by(func.count().desc()).limit(10)).all()
        booked = select(Referral.id).where(Referral.status == Status.CONFIRMED, col(Referral.procedure).in_(longest))
        cases = work.session.exec(booked.limit(_TRIES)).all()
    seconds = []
    for case_id in cases:
        began = time.monotonic()
        with deployment.write() as work:
            case = case_by_id(work, case_id)
            clerk = staff_at(work, queue_data.clerk_of(case.origin))
            assert clerk
            visits.cancel(work, clerk, case, CancelReason.GAVE_UP)
        seconds.append(time.monotonic() - began)
        with deployment.read() as read:
            newest = read.session.exec(select(Attempt).order_by(col(Attempt.id).desc())).first()
            assert newest and (newest.opened_at, newest.outcome) == (work.now, Outcome.CONFIRMED)
    return 1000 * statistics.median(seconds)


def opening_with_400_full(deployment: Deployment) -> float:
    seconds = []
    for _ in range(_TRIES):
        began = time.monotonic()
        with deployment.write() as work:
            town = min(work.network.towns)
            clerk = staff_at(work, queue_data.clerk_of(town))
            assert clerk
            case = requesting.open_case(work, clerk, town, queue_data.FULL_EVERYWHERE, Priority.GREEN, "JS")
        seconds.append(time.monotonic() - began)
        assert case.status == Status.WAITING
    return 1000 * statistics.median(seconds)


def measure(state: Path, folder: Path, waiting: int, *, serving: bool) -> float:
    print(f"{waiting:,} waiting")
    os.environ["ENCAMINHA_DATA_DIR"] = str(shutil.copytree(state, folder))
    with closing(Deployment.open(load_settings())) as deployment:
        with deployment.write() as work:
            queue_data.declare_slots(work, waiting, round(SHARE_PLACED * waiting))
            queue_data.add_probes(work)
        bring_line(deployment, waiting)
        asyncio.run(serve_and_run_rounds(deployment) if serving else whole_round(deployment))
        report("Opening a case with 400 full destinations: median", opening_with_400_full(deployment), "ms", 100)
        freed = freed_slot(deployment)
        report("A freed slot, to the next patient: median", freed, "ms", 50)
    return freed


def main() -> None:
    waiting = int(sys.argv[1]) if len(sys.argv) > 1 else WAITING
    for name in [name for name in os.environ if name.startswith("ENCAMINHA_") and name != "ENCAMINHA_TEST_DATA"]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["ENCAMINHA_DATA_DIR"] = str(folder / "state")
        import_the_state()
        with closing(Deployment.open(load_settings())) as deployment, deployment.write() as work:
            queue_data.enrol_everybody(work)
        few = measure(folder / "state", folder / "few", FEW, serving=False)
        many = measure(folder / "state", folder / "many", waiting, serving=True)
        report(f"A freed slot with {waiting:,} waiting, against {FEW:,}", many / few, "x", 2)


if __name__ == "__main__":
    # A child process can't find a function of `__main__`.
    from benchmarks import queue

    queue.main()
