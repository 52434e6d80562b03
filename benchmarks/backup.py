"""Time and memory of backup, restore, the move to PostgreSQL and export, each in a process of its own.

python -m benchmarks.backup [CASES]

The peer is the standard library's SQL dump of the same file, compressed, and the reading of it back.
"""

import gzip
import sqlite3
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.imports import encaminha
from config.settings import Settings
from engine.services.operations.setup import initialize
from tests.support.lived_in import a_case_of_each_status, settle
from tests.support.moments import MONDAY
from tests.support.postgresql import PostgreSQL

_REPORTS = 500
# Each copied table's columns that hold an id, and whose id it is.
_IDS = {
    "referral": {"id": "referral", "confirmed_attempt_id": "attempt"},
    "attempt": {"id": "attempt", "referral_id": "referral"},
    "event": {"id": "event", "referral_id": "referral", "attempt_id": "attempt"},
}


def populate(folder: Path, cases: int) -> Path:
    """A case of each status, doubled with its attempts and history until there are at least so many."""
    with closing(initialize(Settings.model_construct(data_dir=folder), MONDAY)) as deployment:
        a_case_of_each_status(settle(deployment))
    with closing(sqlite3.connect(folder / "encaminha.db")) as database, database:
        while True:
            last = {table: database.execute(f"SELECT max(id) FROM {table}").fetchone()[0] for table in _IDS}
            if last["referral"] >= cases:
                break
            for table, ids in _IDS.items():
                copies = {name: f"{name} + {last[owner]}" for name, owner in ids.items()}
                copies["code"] = f"printf('C%06X', id + {last['referral']})"
                columns = [copies.get(row[1], f'"{row[1]}"') for row in database.execute(f"PRAGMA table_info({table})")]
                database.execute(f"INSERT INTO {table} SELECT {', '.join(columns)} FROM {table}")
        # Files don't compress, and must not all be held in memory at once.
        database.executemany(
            "INSERT INTO report (month, scope, language, partial, drawn_at, subject, html, text, pdf, workbook) "
            "VALUES ('2026-03-01', ?, 'pt', 0, '2026-04-01 03:00:00.000000', '', x'', x'', randomblob(200000), x'')",
            [(str(number),) for number in range(_REPORTS)],
        )
    return folder / "encaminha.db"


def peer(file: Path) -> tuple[float, float]:
    """CPU seconds to dump and to load."""
    started = time.process_time()
    with closing(sqlite3.connect(file)) as database, gzip.open(file.with_suffix(".gz"), "wt", 3) as dump:
        dump.writelines(f"{line}\n" for line in database.iterdump())
    dumped = time.process_time()
    with closing(sqlite3.connect(file.with_suffix(".copy"))) as copy, gzip.open(file.with_suffix(".gz"), "rt") as dump:
        copy.executescript(dump.read())
    return dumped - started, time.process_time() - dumped


def main(cases: int) -> None:
    with tempfile.TemporaryDirectory() as name, closing(PostgreSQL(durable=True)) as postgresql:
        folder = Path(name)
        file, live, saved = populate(folder / "live", cases), folder / "live", folder / "saved.zip"
        costs = {
            "backup": encaminha(live, "backup", saved),
            "restore": encaminha(folder / "new", "restore", saved),
            "move-database": encaminha(live, "move-database", postgresql.create_database()),
            "export, CSV": encaminha(live, "referrals", "export", "--out", folder / "cases.csv"),
            "export, FHIR": encaminha(live, "referrals", "export", "--out", folder / "cases.json"),
        }
        with closing(sqlite3.connect(file)) as database:
            print({table: database.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in _IDS})
        print(f"Database {file.stat().st_size / 1e6:.0f} MB, backup {saved.stat().st_size / 1e6:.0f} MB")
        peers = dict(zip(("backup", "restore"), peer(file), strict=True))
    for step, cost in costs.items():
        ratio = f", {cost.cpu_seconds / peers[step]:.1f} times the peer's CPU" if step in peers else ""
        print(f"{step}: {cost.seconds:.1f} s ({cost.cpu_seconds:.1f} s of CPU), {cost.megabytes:.0f} MB{ratio}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
