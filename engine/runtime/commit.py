"""What must be done before a write that changed a case may commit.

The engine can't word a notice, so the layer above installs the step. Without it, such a write is rolled back.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine.runtime.deployment import Work

_steps: list[Callable[["Work"], None]] = []


class Unannounced(RuntimeError):
    """Something happened to a case, and the people concerned would not have heard of it."""


def before_every_commit(step: Callable[["Work"], None]) -> None:
    _steps.append(step)


def conclude(work: "Work") -> None:
    if work.pending:
        for step in _steps:
            step(work)
    if work.pending.events or work.pending.batches or work.pending.lost_slots:
        raise Unannounced
