"""What `engine/store/prepared.py` earns: the load benchmark's conversations, with it and without (Linux only).

Without it, the same statements go through SQLAlchemy's own `execute`. The two are run in turn, and compared by the
service's CPU time an update, which other work on the machine disturbs less than it does latency.
"""

import argparse
import asyncio
import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sqlalchemy.orm import Session

from benchmarks.load import CONVERSATIONS, OFFERED_A_SECOND, Figures, measure
from benchmarks.load_data import Cast, add_staff, import_the_state
from benchmarks.load_people import Crowd
from bot.cli.main import main as encaminha
from engine.store.prepared import Prepared, Row
from tests.support.bot_api import BotApi
from tests.support.serving import Serve, until

_PROGRAMS = {"prepared": "bot.cli", "through SQLAlchemy": "benchmarks.statements"}
_WARM_UP_SECONDS = 12


def _through_sqlalchemy(self: Prepared, session: Session, values: Mapping[str, Any]) -> list[Row]:
    if not self.statement.is_insert:
        session.flush()
    result = session.connection().execute(self.statement, dict(values))
    return list(map(tuple, result)) if result.returns_rows else []


async def _run(way: str, api: BotApi, cast: Cast, folder: Path, seconds: float) -> Figures:
    serve, crowd = Serve(folder, api.environment, _PROGRAMS[way]), Crowd(cast)
    try:
        await serve.start()
        crowd.updates_a_second = OFFERED_A_SECOND
        async with asyncio.TaskGroup() as group:
            talk = group.create_task(crowd.talk())
            await asyncio.sleep(_WARM_UP_SECONDS)
            figures = await measure(way, crowd, serve.process.pid, lambda: asyncio.sleep(seconds))
            talk.cancel()
        await until(lambda: not api.updates.pending)
        assert await serve.terminate() == 0 and not serve.errors, serve.errors
    finally:
        serve.kill()
    return figures


async def _compare(scratch: Path, rounds: int, seconds: float) -> None:
    base, cpu = scratch / "base", {way: [] for way in _PROGRAMS}
    os.environ["ENCAMINHA_DATA_DIR"] = str(base)
    import_the_state()
    async with BotApi() as api:
        cast = add_staff(api, CONVERSATIONS)
        for number, way in enumerate([*_PROGRAMS] * rounds):
            os.environ["ENCAMINHA_DATA_DIR"] = str(shutil.copytree(base, scratch / str(number)))
            cpu[way].append((await _run(way, api, cast, scratch, seconds)).cpu_ms)
    prepared, plain = map(statistics.mean, cpu.values())
    print(f"CPU an update: {prepared:.1f} ms prepared, {plain:.1f} ms without, {plain / prepared:.2f} times as much.")


def main() -> None:
    if sys.argv[1:] == ["serve"]:
        Prepared.run = _through_sqlalchemy
        encaminha(["serve"])
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=20)
    arguments = parser.parse_args()
    for name in [name for name in os.environ if name.startswith("ENCAMINHA_")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory(prefix="encaminha-statements-") as scratch:
        asyncio.run(_compare(Path(scratch), arguments.rounds, arguments.seconds))


if __name__ == "__main__":
    main()
