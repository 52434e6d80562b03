"""Whether a backlog in two chats delays anybody else, with a real `serve` and a Bot API server at Telegram's pace.

It times a red request to a third hospital, and the answer to /ajuda in a chat that is behind, with the backlog and
without it in the same run.
"""

import argparse
import asyncio
import os
import statistics
import tempfile
import time
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from bot.messages import Kind, Outgoing, Urgency, send
from config.settings import load_settings
from engine.referrals.terms import Role
from engine.runtime.deployment import Deployment
from engine.services.network.example import load_example
from engine.services.operations.setup import initialize
from tests.support.bot_api import BotApi
from tests.support.bot_api_chats import Person
from tests.support.serving import Serve
from tests.support.staffing import enrolled

_ROUNDS = 5
_PATIENCE_SECONDS = 150


async def _red_request(deployment: Deployment, hospital: Person) -> float:
    """Another process queues it, so `serve` finds it at its next look at the outbox."""
    began = time.monotonic()
    with deployment.write() as work:
        send(work, hospital.address, Outgoing("vermelho", kind=Kind.REQUEST), Urgency.RED)
    return (await hospital.sees("vermelho", since=began, seconds=_PATIENCE_SECONDS)).at - began


async def _help(hospital: Person) -> float:
    began = time.monotonic()
    hospital.say("/ajuda")
    return (await hospital.sees("/pendentes", since=began, seconds=_PATIENCE_SECONDS)).at - began


async def _measure(name: str, deployment: Deployment, serve: Serve, behind: Person, third: Person) -> None:
    reds, helps = [], []
    for _ in range(_ROUNDS):
        reds.append(await _red_request(deployment, third))
        helps.append(await _help(behind))
        await asyncio.sleep(1.3)
    megabytes = await serve.metric("process_resident_memory_bytes") / 2**20
    figures = (f"{statistics.median(seconds):.2f} s (worst {max(seconds):.2f})" for seconds in (reds, helps))
    print("{}: red request {}, /ajuda {}, {:.0f} MB".format(name, *figures, megabytes), flush=True)


async def _run(folder: Path, rows: int) -> None:
    async with BotApi(paced=True) as api:
        with closing(initialize(load_settings(), datetime.now(UTC))) as deployment:
            with deployment.write() as work:
                load_example(work)
                towns = sorted({ibge for ibge, _ in work.network.facilities})[:3]
                *behind, third = [enrolled(work, api, Role.PROVIDER, f"Hospital {ibge}", ibge) for ibge in towns]
            serve = await Serve(folder, api.environment).start()
            try:
                await _measure("No backlog", deployment, serve, behind[0], third)
                with deployment.write() as work:
                    for number in range(rows):
                        send(work, behind[number % 2].address, Outgoing(f"pedido {number}", card=f"request:{number}"))
                await _measure(f"{rows:,} rows owed", deployment, serve, behind[0], third)
                serve.kill()
                await serve.start()
                await _measure("The same after a restart", deployment, serve, behind[0], third)
            finally:
                serve.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=60_000)
    rows = parser.parse_args().rows
    for name in [name for name in os.environ if name.startswith("ENCAMINHA_")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory(prefix="encaminha-backlog-") as folder:
        os.environ["ENCAMINHA_DATA_DIR"] = str(Path(folder) / "data")
        asyncio.run(_run(Path(folder), rows))


if __name__ == "__main__":
    main()
