"""What a large imported line costs the registry's bookkeeping and a rotation: python -m benchmarks.registry [CASES].

Both hold the write lock, so the figure that matters is the longest single transaction. There is no peer. Times are of
CPU, on SQLite.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, date, datetime
from pathlib import Path
from statistics import median

from benchmarks.patients import TOWN, made_up
from config.settings import Settings
from engine.network.catalogue import Care
from engine.runtime.deployment import Deployment, Work
from engine.services.export.rira import chains, sending
from engine.services.operations import rotation
from engine.services.operations.setup import initialize
from engine.services.patients.filing import CaseDetails, attach, file_patients
from engine.services.patients.records import in_batches
from engine.services.patients.request import Request
from engine.services.queue.arrivals import Arrival, Intake


class TimedDeployment(Deployment):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.writes: list[float] = []

    @contextmanager
    def write(self, now: datetime | None = None) -> Iterator[Work]:
        started = time.process_time()
        with super().write(now) as work:
            yield work
        self.writes.append(time.process_time() - started)

    def report(self, title: str) -> None:
        each = f"median {median(self.writes) * 1000:,.0f} ms, longest {max(self.writes) * 1000:,.0f} ms"
        print(f"{title}: {len(self.writes):,} writes, {sum(self.writes):.1f} s in all, {each}", flush=True)
        self.writes.clear()


def measure(deployment: TimedDeployment, count: int) -> None:
    intake, request = Intake("spreadsheet"), Request("K409", requester_cnes="2244307")
    for patients in in_batches(made_up(count)):
        with deployment.write() as work:
            rows = [Arrival(TOWN, Care("0407040102"), date(2026, 1, 5), patient=each.cns) for each in patients]
            pairs = zip(intake.store(work, rows), file_patients(work, [(TOWN, each) for each in patients]), strict=True)
            attach(work, [CaseDetails(case.case_id, record_id, request) for case, record_id in pairs])
    deployment.report("Importing")
    more = True
    while more:
        with deployment.write() as work:
            more = chains.follow_changes(work)
    deployment.report("Finding what is owed")
    with deployment.write() as work:
        sending.queue_some(work)
    deployment.report("Queueing the next sends")
    rotation.rotate(deployment)
    deployment.report("Rotating the key")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings(data_dir=Path(folder), rnds_requester_id="1")
        initialize(settings, datetime.now(UTC)).close()
        with closing(TimedDeployment(settings)) as timed:
            measure(timed, int(sys.argv[1]) if sys.argv[1:] else 200_000)
