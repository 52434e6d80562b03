"""Importing a state's waiting list, with every patient's columns: `python -m benchmarks.waiting_list [ROWS]`.

The rows are made up, over Rio Grande do Sul's real towns and procedures. The peer is reading the file with `csv` and
inserting its rows unchecked and unencrypted with `sqlite3`.
"""

import csv
import os
import random
import resource
import sqlite3
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from datetime import date, datetime, timedelta
from itertools import islice
from multiprocessing import get_context
from pathlib import Path

from validate_docbr import CNS

from benchmarks import queue_data
from benchmarks.load_data import import_the_state
from config.settings import load_settings
from engine.runtime.deployment import Deployment, Work
from engine.services.imports import Kind, run_import

_HEADER = ("município", "procedimento", "data da solicitação", "prioridade", "protocolo")
_PATIENTS_HEADER = ("nome", "nascimento", "cns", "telefone", "consentimento", "cid")
_SYLLABLES = [consonant + vowel for consonant in "bcdfglmnprstv" for vowel in "aeiou"]


class _Timed(Deployment):
    write_seconds: list[float]

    @contextmanager
    def write(self, now: datetime | None = None) -> Iterator[Work]:
        with super().write(now) as work:
            began = time.monotonic()
            yield work
        self.write_seconds.append(time.monotonic() - began)


def _write_list(work: Work, path: Path, rows: int, *, with_patients: bool) -> None:
    chance, cards = random.Random(4), CNS()
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, delimiter=";")
        writer.writerow(_HEADER + _PATIENTS_HEADER * with_patients)
        drawn = queue_data.arrivals(work, rows + rows // 100)
        for one in islice((one for one in drawn if one.care.code in work.network.catalogue.procedures), rows):
            row = [one.origin, one.care, f"{one.requested_on:%d/%m/%Y}", one.priority.name, one.protocol]
            if with_patients:
                name = " ".join("".join(chance.choices(_SYLLABLES, k=3)).title() for _ in range(3))
                born = date(1940, 1, 1) + timedelta(days=chance.randrange(28_000))
                row += [name, f"{born:%d/%m/%Y}", cards.generate(), f"(51) 9{chance.randrange(8 * 10**7, 10**8)}"]
                row += ["sim", "K92.2"]
            writer.writerow(row)


def _peer_seconds(path: Path) -> float:
    began = time.process_time()
    with path.open(encoding="utf-8") as file, closing(sqlite3.connect(path.with_suffix(".db"))) as database:
        rows = csv.reader(file, delimiter=";")
        columns = [f"c{at}" for at, _ in enumerate(next(rows))]
        database.execute(f"CREATE TABLE line ({', '.join(columns)})")
        database.executemany(f"INSERT INTO line VALUES ({', '.join('?' * len(columns))})", rows)
        database.commit()
    return time.process_time() - began


def _measure(path: Path) -> str:
    with closing(_Timed(load_settings())) as deployment:
        deployment.write_seconds = held = []
        began, began_cpu = time.monotonic(), time.process_time()
        report = run_import(deployment, Kind.WAITING, [path])
        wall, cpu = time.monotonic() - began, time.process_time() - began_cpu
    assert not report.problems, report.problems[:3]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    return (
        f"{report.counts['added']:,.0f} added in {wall:.1f} s ({cpu:.1f} s of CPU, {cpu / _peer_seconds(path):.0f} "
        f"times the peer), {megabytes} MB; the lock was held {statistics.median(held) * 1000:.0f} ms a write, "
        f"{max(held) * 1000:.0f} ms at most"
    )


def main(rows: int) -> None:
    for with_patients in (False, True):
        with tempfile.TemporaryDirectory() as folder:
            os.environ["ENCAMINHA_DATA_DIR"], path = folder, Path(folder, "list.csv")
            import_the_state()
            with closing(Deployment.open(load_settings())) as deployment, deployment.read() as work:
                _write_list(work, path, rows, with_patients=with_patients)
            # A fresh process, whose peak memory is the import's alone.
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                result = process.submit(_measure, path).result()
        print("With patients:" if with_patients else "Cases alone:", result, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200_000)
