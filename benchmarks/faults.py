"""Simulated staff drive real `serve` processes, which are killed at random while everything around them fails.

It runs once on SQLite (one process, polling) and once on PostgreSQL (replicas behind the webhook, and a database
that crashes). The seed fixes the draws but not the timing, so two runs differ. It exits 1 if anything was lost.
"""

import argparse
import asyncio
import os
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

from tests.support.postgresql import PostgreSQL
from tests.support.storm.run import Findings, Storm


def _run(database: str, arguments: argparse.Namespace) -> Findings:
    for name in [name for name in os.environ if name.startswith("ENCAMINHA_")]:
        del os.environ[name]
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="encaminha-faults-")))
        os.environ["ENCAMINHA_DATA_DIR"] = str(folder / "data")
        server = cleanup.enter_context(closing(PostgreSQL(durable=True))) if database == "postgresql" else None
        if server:
            os.environ["ENCAMINHA_DATABASE_URL"] = server.create_database()
        return asyncio.run(
            Storm(folder, server, arguments.referrals, arguments.kills, arguments.seed, arguments.channel).run()
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=("sqlite", "postgresql"), help="only this one")
    parser.add_argument("--channel", choices=("telegram", "whatsapp"), default="telegram")
    parser.add_argument("--referrals", type=int, default=2000)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=2008)
    arguments = parser.parse_args()
    problems = 0
    for database in [arguments.database] if arguments.database else ["sqlite", "postgresql"]:
        began = time.monotonic()
        findings = _run(database, arguments)
        print(f"{database}: {len(findings.problems)} problems, in {time.monotonic() - began:.0f} s")
        for name, count in sorted(findings.tallies.items()):
            print(f"  {count:7,} {name}")
        if seconds := findings.restart_seconds:
            print(
                f"  Owed messages left {statistics.median(seconds):.1f} s after a launch; at worst {max(seconds):.1f} s"
            )
        print(*(f"  PROBLEM {problem}\n" for problem in findings.problems[:40]), sep="", end="", flush=True)
        problems += len(findings.problems)
    sys.exit(problems > 0)


if __name__ == "__main__":
    main()
