"""200 conversations at once against a real `serve` on SQLite, with the real Rio Grande do Sul network (Linux only).

Latency runs from the moment the loopback Bot API server has an update to the moment it has the reply. That server
and the people share the machine with the service. Telegram's pacing is lifted. It exits 1 if a target is missed.
"""

import argparse
import asyncio
import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable
from contextlib import closing, suppress
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from sqlmodel import select

from benchmarks.load_data import Cast, add_history, add_staff, import_the_state
from benchmarks.load_people import Crowd
from config.settings import load_settings
from engine.runtime.deployment import Deployment
from engine.store.tables.jobs import JobRow
from engine.store.tables.reports import MonthRun
from tests.support.bot_api import BotApi
from tests.support.serving import Serve, until

CONVERSATIONS = 200
OFFERED_A_SECOND = 50
# Each person acts every eight seconds. The replies are already more than Telegram would carry.
HUMAN_PACE_A_SECOND = 25
_WARM_UP_SECONDS = 20
_LONGEST_MONTH_SECONDS = 180


class Figures(NamedTuple):
    a_second: float
    median_ms: float
    p95_ms: float
    worst_ms: float
    cpu_ms: float
    megabytes: float

    def __str__(self) -> str:
        return (
            f"{self.a_second:4.0f} updates/s   median {self.median_ms:4.0f} ms   p95 {self.p95_ms:4.0f} ms   "
            f"worst {self.worst_ms:4.0f} ms   {self.cpu_ms:4.1f} ms of CPU each   peak {self.megabytes:3.0f} MB"
        )


def _cpu_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def _printers(pid: int) -> list[int]:
    """The children that run at its own priority. Those of long jobs run at a lower one."""
    children = map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())
    return [
        child for child in children if os.getpriority(os.PRIO_PROCESS, child) == os.getpriority(os.PRIO_PROCESS, pid)
    ]


def _own_peak(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def _peak_megabytes(pid: int) -> float:
    """Its own peak plus that of the process which draws its PDFs. The month's process is not counted."""
    return sum(map(_own_peak, [pid, *_printers(pid)]))


async def measure(title: str, crowd: Crowd, pid: int, lasting: Callable[[], Awaitable[object]]) -> Figures:
    began, cpu, before = time.monotonic(), _cpu_seconds(pid), len(crowd.timings)
    await lasting()
    seconds, cpu = time.monotonic() - began, _cpu_seconds(pid) - cpu
    ms = [1000 * took for _, took in crowd.timings[before:]]
    p95 = statistics.quantiles(ms, n=20)[-1]
    figures = Figures(
        len(ms) / seconds, statistics.median(ms), p95, max(ms), 1000 * cpu / len(ms), _peak_megabytes(pid)
    )
    print(f"  {title:26}{figures}", flush=True)
    return figures


async def _close_a_month() -> None:
    """Makes last month owed, and waits for the scheduler to finish it."""

    def owe() -> None:
        with deployment.write() as work:
            work.facts.started_at = work.now - timedelta(days=work.today.day + 1)

    def finished() -> bool:
        with deployment.read() as work:
            runs = work.session.exec(select(MonthRun)).all()
            failed = select(JobRow.id).filter_by(kind="month", state="queued").where(JobRow.tries > 0)
            assert not work.session.exec(failed).all(), "the month's job failed"
            return any(run.finished_at for run in runs)

    with closing(Deployment.open(load_settings())) as deployment:
        await asyncio.to_thread(owe)
        began = time.monotonic()
        while time.monotonic() < began + _LONGEST_MONTH_SECONDS:
            if await asyncio.to_thread(finished):
                print(f"  The month was finished after {time.monotonic() - began:.0f} s.")
                return
            await asyncio.sleep(1)
        print(f"  The month, which yields to chat, was still running after {_LONGEST_MONTH_SECONDS} s.")


async def _run(api: BotApi, cast: Cast, folder: Path, seconds: float, *, thorough: bool) -> dict[str, Figures]:
    serve, crowd, results = Serve(folder, api.environment), Crowd(cast), {}
    try:
        await serve.start()
        crowd.updates_a_second, pid = OFFERED_A_SECOND, serve.process.pid
        async with asyncio.TaskGroup() as group:
            talk = group.create_task(crowd.talk())
            await asyncio.sleep(_WARM_UP_SECONDS)
            results["steady"] = await measure("steady", crowd, pid, lambda: asyncio.sleep(seconds))
            if thorough:
                results["month"] = await measure("while the month is computed", crowd, pid, _close_a_month)
            crowd.updates_a_second = None
            await asyncio.sleep(5)
            results["flat out"] = await measure("flat out", crowd, pid, lambda: asyncio.sleep(seconds / 2))
            crowd.updates_a_second = HUMAN_PACE_A_SECOND
            await asyncio.sleep(10)
            await measure("at a human pace", crowd, pid, lambda: asyncio.sleep(seconds))
            talk.cancel()
        await until(lambda: not api.updates.pending)
        assert await serve.terminate() == 0 and not serve.errors and not api.abuses, (serve.errors, api.abuses)
    finally:
        serve.kill()
    return results


async def _benchmark(scratch: Path, sizes: list[int], seconds: float) -> list[dict[str, Figures]]:
    base, data, results = scratch / "base", scratch / "data", []
    os.environ["ENCAMINHA_DATA_DIR"] = str(base)
    import_the_state()
    async with BotApi() as api:
        cast = add_staff(api, CONVERSATIONS)
        os.environ["ENCAMINHA_DATA_DIR"] = str(data)
        for size in sizes:
            with suppress(FileNotFoundError):
                shutil.rmtree(data)
            shutil.copytree(base, data)
            add_history(data / "encaminha.db", size)
            print(f"{size:,} past cases, {(data / 'encaminha.db').stat().st_size / 1e9:.1f} GB", flush=True)
            results.append(await _run(api, cast, scratch, seconds, thorough=size == sizes[-1]))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, nargs=2, default=[100_000, 1_000_000], help="the two sizes of history")
    parser.add_argument("--seconds", type=float, default=40, help="how long the steady load is measured")
    arguments = parser.parse_args()
    for name in [name for name in os.environ if name.startswith("ENCAMINHA_")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory(prefix="encaminha-load-") as scratch:
        small, large = asyncio.run(_benchmark(Path(scratch), arguments.cases, arguments.seconds))
    steady = (small["steady"], large["steady"])
    slower = max(
        large["steady"].p95_ms / small["steady"].p95_ms, small["flat out"].a_second / large["flat out"].a_second
    )
    targets = {
        f"p95 at most 100 ms with {OFFERED_A_SECOND} offered": max(figures.p95_ms for figures in steady) <= 100,
        "at least 100 updates a second flat out": min(run["flat out"].a_second for run in (small, large)) >= 100,
        "under 300 MB": max(run["flat out"].megabytes for run in (small, large)) < 300,
        f"at most 1.5 times slower with the longer history ({slower:.2f})": slower <= 1.5,
        "no reply over a second while the month is computed": large["month"].worst_ms <= 1000,
    }
    for target, met in targets.items():
        print(f"{'met' if met else 'MISSED':7}{target}")
    sys.exit(not all(targets.values()))


if __name__ == "__main__":
    main()
