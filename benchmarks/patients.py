"""Filing and finding encrypted records: python -m benchmarks.patients [PATIENTS].

All live in one town, which is the slowest case for a search by name. The peer is the same search over names kept in
clear, in a table of the same database. Set ENCAMINHA_DATABASE_URL to an empty database to measure PostgreSQL.
"""

import random
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import median

from sqlalchemy import text
from validate_docbr import CNS

from config.settings import Settings
from engine.network.text import fold
from engine.runtime.deployment import Deployment
from engine.services.operations.setup import initialize
from engine.services.patients.filing import file_patients
from engine.services.patients.finding import search
from engine.services.patients.patient import Patient
from engine.services.patients.records import in_batches

TOWN, A_WRITE, SEARCHES = 4314902, 20_000, 20
_FIRST = "Maria José Ana João Antônio Francisco Carlos Paulo Pedro Lucas Luiz Marcos Juliana Márcia Aline Marisa"
_LAST = "Silva Santos Oliveira Souza Rodrigues Ferreira Alves Pereira Lima Gomes Costa Ribeiro Martins Carvalho"
_SYLLABLES = "ba ce di fo gu la me ni po ru sa te vi zo"


def made_up(count: int) -> list[Patient]:
    """A few names are very common, as in life, and each has one rare surname."""
    random.seed(1)
    first, last, syllables = _FIRST.split(), _LAST.split(), _SYLLABLES.split()

    def common(names: list[str]) -> str:
        return random.choices(names, [1 / rank for rank in range(1, len(names) + 1)])[0]

    return [
        Patient(
            f"{common(first)} {''.join(random.choices(syllables, k=4)).title()} de {common(last)} {common(last)}",
            date(1940, 1, 1) + timedelta(days=random.randrange(30_000)),
            CNS().generate(),
            phones=(f"+555199{number:07}",),
        )
        for number in range(count)
    ]


def milliseconds(job: Callable[[], object]) -> float:
    started = time.perf_counter()
    job()
    return (time.perf_counter() - started) * 1000


def find(deployment: Deployment, typed: str) -> None:
    with deployment.read() as work:
        assert search(work, [TOWN], typed).records or "Ninguém" in typed


def find_in_clear(deployment: Deployment, typed: str) -> None:
    words = {f"w{number}": f"%{word}%" for number, word in enumerate(fold(typed).split())}
    holds = " AND ".join(f"line LIKE :{name}" for name in words)
    with deployment.read() as work:
        work.session.execute(text(f"SELECT line FROM in_clear WHERE {holds} ORDER BY line LIMIT 20"), words).all()


def measure(deployment: Deployment, patients: list[Patient]) -> None:
    for title in ("Filing", "Filing again"):
        wall, cpu = time.perf_counter(), time.process_time()
        for start in range(0, len(patients), A_WRITE):
            with deployment.write() as work:
                file_patients(work, [(TOWN, patient) for patient in patients[start : start + A_WRITE]])
        print(f"{title}: {time.perf_counter() - wall:.1f} s, {time.process_time() - cpu:.1f} s of CPU")
    with deployment.write() as work:
        work.session.execute(text("CREATE TABLE in_clear (line TEXT)"))
        lines = ({"line": fold(f"{each.name} {each.born:%d/%m/%Y} {each.cns}")} for each in patients)
        for batch in in_batches(lines):
            work.session.execute(text("INSERT INTO in_clear VALUES (:line)"), batch)
    questions: dict[str, Callable[[Patient], str]] = {
        "CNS": lambda patient: patient.cns,
        "whole name": lambda patient: patient.name,
        "starts of two words": lambda patient: " ".join(word[:5] for word in patient.name.split()[:2]),
        "first name and birth": lambda patient: f"{patient.name.split()[0]} {patient.born:%d/%m/%Y}",
        "commonest name": lambda _: "Maria Silva",
        "nobody": lambda _: "Ninguém Assim",
    }
    for title, ask in questions.items():
        typed = [ask(patient) for patient in random.sample(patients, SEARCHES)]
        cpu = time.process_time()
        ours = [milliseconds(partial(find, deployment, each)) for each in typed]
        cpu = (time.process_time() - cpu) * 1000 / SEARCHES
        peer = median(milliseconds(partial(find_in_clear, deployment, each)) for each in typed)
        times = f"median {median(ours):.0f} ms, slowest {max(ours):.0f} ms, {cpu:.0f} ms of CPU"
        print(f"{title}: {times}, {median(ours) / peer:.2f} of the peer")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(initialize(Settings(data_dir=Path(folder)), datetime.now(UTC))) as opened,
    ):
        measure(opened, made_up(int(sys.argv[1]) if sys.argv[1:] else 200_000))
