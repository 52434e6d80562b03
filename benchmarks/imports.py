"""Time and memory of `encaminha import`, each run in a process of its own on a new SQLite database.

python -m benchmarks.imports [production] [dbc] [matrix]
"""

import csv
import gzip
import json
import os
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from engine.runtime.municipalities import shipped_municipalities
from tests.support.shared_data import ROOT

FLOWS = ROOT / "health" / "flows_sih_rs_2022.csv.gz"
OUTPATIENT = ROOT / "samples" / "PAAC2401.dbc"


@dataclass
class Cost:
    rows: int
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.rows:,} rows: {self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU), {self.megabytes:.0f} MB"


def encaminha(data_dir: Path, *words: object) -> Cost:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("ENCAMINHA_")}
    command = [sys.executable, "-c", "from bot.cli.main import main; main()", *map(str, words)]
    started = time.perf_counter()
    with subprocess.Popen(
        command, env={**environment, "ENCAMINHA_DATA_DIR": str(data_dir)}, stdout=subprocess.PIPE
    ) as run:
        assert run.stdout
        output = run.stdout.read()
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        raise SystemExit(f"encaminha {words[0]} failed")
    rows = json.loads(output)["rows"] if "--json" in words else 0
    return Cost(rows, time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


@contextmanager
def rio_grande_do_sul() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        encaminha(Path(folder), "init")
        encaminha(Path(folder), "import", "regions", ROOT / "geo" / "health_hierarchy.csv", "--uf", "RS")
        encaminha(Path(folder), "import", "procedures", next((ROOT / "health").glob("TabelaUnificada*.zip")))
        yield Path(folder)


def production() -> None:
    with rio_grande_do_sul() as folder:
        year = encaminha(folder, "import", "production", FLOWS, "--json")
        print(f"RS 2022, {year}")
        print(f"The same again, {encaminha(folder, 'import', 'production', FLOWS, '--json')}")
    with rio_grande_do_sul() as folder:
        # Each copy is another year, so that no rows merge.
        with gzip.open(folder / "decade.csv.gz", "wt", compresslevel=1) as decade:
            for number in range(2013, 2023):
                with gzip.open(FLOWS, "rt") as lines:
                    header = next(lines)
                    decade.write(header if number == 2013 else "")
                    decade.writelines(f"{number}{line[4:]}" for line in lines)
        ten = encaminha(folder, "import", "production", folder / "decade.csv.gz", "--json")
        print(f"Ten years, {ten}; {ten.cpu_seconds / year.cpu_seconds:.1f} times the CPU")


def dbc() -> None:
    """Acre's outpatient month, and the same records thirty times over, which is a large state's."""
    with rio_grande_do_sul() as folder:
        print(f"PAAC2401.dbc, {encaminha(folder, 'import', 'production', OUTPATIENT, '--json')}")
        large = folder / "large.dbc"
        with large.open("wb") as file:
            file.writelines(repeated(OUTPATIENT.read_bytes(), 30))
        print(f"{large.stat().st_size >> 20} MB of .dbc, {encaminha(folder, 'import', 'production', large, '--json')}")


def repeated(content: bytes, times: int) -> Iterator[bytes]:
    """There is no compressor to hand, but a compressed stream's tokens can be repeated as they are."""
    records, header_bytes = struct.unpack_from("<IH", content, 4)
    opening, stream = content[header_bytes + 4 :][:2], int.from_bytes(content[header_bytes + 6 :], "little")
    # It ends in a Ctrl-Z of 9 bits and an end mark of 16.
    size = stream.bit_length() - 25
    yield content[:4] + struct.pack("<I", records * times) + content[8:header_bytes] + bytes(4) + opening
    bits = held = 0
    for _ in range(times - 1):
        bits |= (stream & ((1 << size) - 1)) << held
        whole, held = divmod(held + size, 8)
        yield bits.to_bytes(whole + 1, "little")[:whole]
        bits >>= 8 * whole
    yield (bits | stream << held).to_bytes(size // 8 + 6, "little")


def matrix() -> None:
    """Made-up figures in the shape of Saldanha's national matrix."""
    towns = [town.ibge for town in shipped_municipalities()]
    with rio_grande_do_sul() as folder:
        with (folder / "matrix.csv").open("w") as file:
            file.write("orig,dest,dist,dur\n")
            for position, a in enumerate(towns):
                file.writelines(f"{a},{b},{a * b % 4_000_000},{(a + b) % 3000}.5\n" for b in towns[position + 1 :])
        started = time.process_time()
        with (folder / "matrix.csv").open(newline="") as file:
            for _ in csv.reader(file):
                pass
        splitting = time.process_time() - started
        cost = encaminha(folder, "import", "distances", folder / "matrix.csv", "--json")
        print(f"National matrix, {cost}; {cost.cpu_seconds / splitting:.1f} times the CPU of csv.reader alone")


if __name__ == "__main__":
    benchmarks = {"production": production, "dbc": dbc, "matrix": matrix}
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
