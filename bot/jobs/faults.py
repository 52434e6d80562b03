"""Reporting what goes wrong in the background."""

import logging

from bot.limits import RateLimit
from bot.logs import fields
from bot.metrics import Metrics
from engine.runtime.storage_faults import storage_fault

log = logging.getLogger(__name__)


class Faults:
    """Counts every fault, and logs one that keeps coming back about once a minute."""

    def __init__(self, metrics: Metrics) -> None:
        self._metrics = metrics
        self._repeats = RateLimit(burst=2, per_minute=1)

    def report(self, part: str, message: str, error: BaseException | None = None, **particulars: object) -> None:
        self._metrics.failures.labels(part).inc()
        if self._repeats.allow((part, message, type(error).__name__)):
            log.error(message, exc_info=error, extra=fields(part=part, **particulars))

    def caught(self, part: str, error: BaseException) -> None:
        """For work that will be tried again."""
        if reason := storage_fault(error):
            advice = "The database failed, and the work will be tried again. Check its server and the free disk space."
            self.report("storage", advice, reason=reason)
        else:
            self.report(part, "Unexpected error. The work will be tried again.", error)
