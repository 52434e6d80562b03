"""A whole month for Rio Grande do Sul, planned, drawn and sent by a real `serve`, while somebody chats with it.

python -m benchmarks.month

It reads /proc, so it needs Linux.
"""

import asyncio
import os
import secrets
import statistics
import time
from contextlib import closing, suppress
from pathlib import Path

import aiohttp

from benchmarks.imports import FLOWS, encaminha, rio_grande_do_sul
from benchmarks.month_data import add_referrals
from bot.channels.web import address_of
from config.settings import Settings
from engine.messaging import transcript
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.terms import Role
from engine.runtime.deployment import Deployment
from engine.services.people.invitations import code_hash, enrol, invite
from engine.services.people.subscriptions import subscribe
from engine.services.reports import runs
from engine.services.reports.window import ONE_MONTH, Window
from tests.support.serving import Serve
from tests.support.shared_data import ROOT
from tests.support.smtp import smtp_server

REFERRALS = 20_000
TARGET_SECONDS, TARGET_MEGABYTES = 300, 1024
_GIVE_UP_SECONDS = 1800
_COOKIE = "b" * 43


def prepare(deployment: Deployment) -> int:
    """Leaves last month owed, with a month before it to compare with. Returns the number of subscribers."""
    with deployment.write() as work:
        starts = Window.of(work.today, work.now, work.settings.zone).before.starts
        work.facts.started_at, work.facts.simulated = starts, True
        for town in sorted(work.network.towns):
            invited = invite(work, None, Role.REQUESTER, f"Clerk {town}", Scope.of_town(town), f"{town}@example.org")
            enrol(work, code_hash(invited.code), f"web:{town}")
        subscribe(work, "state@example.org", WHOLE_NETWORK, "State", "pt")
        invited = invite(work, None, Role.REGULATOR, "Regulator", WHOLE_NETWORK)
        regulator = enrol(work, code_hash(invited.code), address_of(_COOKIE))
        add_referrals(work, regulator.id, [starts - ONE_MONTH, starts], REFERRALS)
        return len(work.network.towns) + 1


def megabytes(pid: int) -> float:
    """The peak of a process and of each of its present children, added up."""
    with suppress(OSError, IndexError):
        own = int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
        children = " ".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
        return own + sum(megabytes(int(child)) for child in children.split())
    return 0


def cpu_seconds(pid: int) -> float:
    """With that of its children that have ended."""
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:15]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


async def ask(deployment: Deployment, session: aiohttp.ClientSession) -> float:
    """The seconds that /resumo takes to be answered."""
    with deployment.read() as work:
        said = transcript.newest_said(work, address_of(_COOKIE))
    started = time.perf_counter()
    await session.post("/chat/messages", json={"id": secrets.token_hex(8), "kind": "text", "text": "/resumo"})
    async with session.get("/chat/messages", params={"said": said, "wait": 1}) as answer:
        assert "Resumo" in await answer.text()
    return time.perf_counter() - started


async def measure(deployment: Deployment, subscribers: int) -> None:
    folder = deployment.settings.data_dir
    with smtp_server() as mailbox:
        serve = Serve(folder, {"ENCAMINHA_DATA_DIR": str(folder), "ENCAMINHA_SMTP_URL": mailbox.url})
        started, peak, waits = time.perf_counter(), 0.0, []
        try:
            await serve.start()
            headers = {"Cookie": f"encaminha_chat={_COOKIE}", "Origin": serve.url}
            async with aiohttp.ClientSession(serve.url, headers=headers, raise_for_status=True) as session:
                while len(mailbox.letters) < subscribers or not _finished(deployment):
                    assert time.perf_counter() - started < _GIVE_UP_SECONDS and not serve.errors, serve.log
                    waits.append(await ask(deployment, session))
                    peak = max(peak, megabytes(serve.process.pid))
                    await asyncio.sleep(1)
            seconds = time.perf_counter() - started
            await asyncio.sleep(2)
            cpu = cpu_seconds(serve.process.pid)
        finally:
            serve.kill()
    assert len(set(mailbox.recipients)) == len(mailbox.recipients) == subscribers
    sizes = [len(content) / 1024 for _, content, _ in mailbox.letters]
    print(f"{subscribers} emails for {REFERRALS:,} referrals")
    print(f"{seconds:.0f} s from starting `serve` (target {TARGET_SECONDS}), {cpu:.0f} s of CPU")
    print(f"{peak:.0f} MB at most, `serve` and the job together (target {TARGET_MEGABYTES})")
    print(f"{len(waits)} chat replies: median {statistics.median(waits) * 1000:.0f} ms, slowest {max(waits):.2f} s")
    print(f"Emails: median {statistics.median(sizes):.0f} kB, largest {max(sizes):.0f} kB, {sum(sizes) / 1024:.0f} MB")


def _finished(deployment: Deployment) -> bool:
    with deployment.read() as work:
        return not runs.owed_months(work)


def main() -> None:
    with rio_grande_do_sul() as folder:
        encaminha(folder, "import", "facilities", ROOT / "health" / "facilities_pr_rs.csv", "--uf", "RS")
        encaminha(folder, "import", "production", FLOWS)
        encaminha(folder, "import", "boundaries", ROOT / "geo" / "boundaries_rs.geojson.gz")
        with closing(Deployment(Settings(data_dir=folder))) as deployment:
            asyncio.run(measure(deployment, prepare(deployment)))


if __name__ == "__main__":
    main()
