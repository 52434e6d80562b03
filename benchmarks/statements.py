"""What `engine/store/prepared.py` earns, in the load benchmark's conversations (Linux only).

One `serve` runs each prepared statement alternately as it is and through SQLAlchemy. Both ways are timed by their
thread's CPU clock, so other work on the machine disturbs them alike.
"""

import argparse
import asyncio
import json
import os
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sqlalchemy.orm import Session

from benchmarks.load import CONVERSATIONS, HUMAN_PACE_A_SECOND, measure
from benchmarks.load_data import add_staff, import_the_state
from benchmarks.load_people import Crowd
from bot.cli.main import main as encaminha
from engine.store.prepared import Prepared, Row
from tests.support.bot_api import BotApi
from tests.support.serving import Serve

_WARM_UP_SECONDS = 10


def _through_sqlalchemy(self: Prepared, session: Session, values: Mapping[str, Any]) -> list[Row]:
    result = session.connection().execute(self.statement, dict(values))
    return list(map(tuple, result)) if result.returns_rows else []


def _serve_both_ways(totals_file: Path) -> None:
    ways = [("prepared", Prepared.run), ("plain", _through_sqlalchemy)]
    calls, totals = Counter(), Counter()

    def run(self: Prepared, session: Session, values: Mapping[str, Any]) -> list[Row]:
        if not self.statement.is_insert:
            session.flush()
        calls[self] += 1
        name, way = ways[calls[self] % 2]
        began = time.thread_time()
        rows = way(self, session, values)
        # The first call of each way compiles the statement.
        if calls[self] > len(ways):
            totals[name] += time.thread_time() - began
            totals["calls"] += 1
        return rows

    Prepared.run = run
    try:
        encaminha(["serve"])
    finally:
        totals_file.write_text(json.dumps(totals))


async def _compare(scratch: Path, seconds: float) -> None:
    os.environ["ENCAMINHA_DATA_DIR"], totals_file = str(scratch / "data"), scratch / "totals.json"
    import_the_state()
    async with BotApi() as api:
        crowd = Crowd(add_staff(api, CONVERSATIONS))
        crowd.updates_a_second = HUMAN_PACE_A_SECOND
        serve = Serve(scratch, api.environment | {"TOTALS_FILE": str(totals_file)}, "benchmarks.statements")
        try:
            await serve.start()
            async with asyncio.TaskGroup() as group:
                talk = group.create_task(crowd.talk())
                await asyncio.sleep(_WARM_UP_SECONDS)
                mixed = await measure("half each way", crowd, serve.process.pid, lambda: asyncio.sleep(seconds))
                talk.cancel()
            assert await serve.terminate() == 0 and not serve.errors, serve.errors
        finally:
            serve.kill()
    totals, updates = json.loads(totals_file.read_text()), len(crowd.timings)
    # Each way ran half of the calls.
    prepared, plain = (2000 * totals[way] / updates for way in ("prepared", "plain"))
    with_it, without = (mixed.cpu_ms + sign * (plain - prepared) / 2 for sign in (-1, 1))
    print(
        f"{totals['calls'] / updates:.0f} statements an update: {prepared:.1f} ms prepared, {plain:.1f} ms otherwise."
    )
    print(f"The whole update: {with_it:.1f} ms against {without:.1f} ms, which is {without / with_it - 1:.0%} more.")


def main() -> None:
    if sys.argv[1:] == ["serve"]:
        _serve_both_ways(Path(os.environ["TOTALS_FILE"]))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=40)
    arguments = parser.parse_args()
    for name in [name for name in os.environ if name.startswith("ENCAMINHA_")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory(prefix="encaminha-statements-") as scratch:
        asyncio.run(_compare(Path(scratch), arguments.seconds))


if __name__ == "__main__":
    main()
