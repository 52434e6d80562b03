"""Imports that add cases, which are too many for one transaction and are no part of the network."""

import time
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

from engine.runtime.deployment import Deployment
from engine.services.imports.importer import DryRunEnded, Importer

# Long enough for a waiting writer to wake and take the lock.
_SECONDS_BETWEEN_WRITES = 0.003


class PiecewiseImporter(Importer):
    """Each `write` stores the next few rows. One that is cut short is completed by importing the file again."""

    @property
    @abstractmethod
    def share_written(self) -> float: ...

    @abstractmethod
    def conclude(self) -> None:
        """Completes the report."""

    def write_in_pieces(self, deployment: Deployment, now: datetime | None, progress: Callable[[float], None]) -> None:
        while self.share_written < 1:
            with suppress(DryRunEnded), deployment.write(now) as work:
                self.write(work)
                if self.report.dry_run:
                    raise DryRunEnded
            time.sleep(_SECONDS_BETWEEN_WRITES)
            progress(self.share_written)
        self.conclude()
