"""The transaction for everything that can change a case."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from engine.runtime.deployment import Deployment, Work


@contextmanager
def transaction(deployment: Deployment, now: datetime | None = None) -> Iterator[Work]:
    """A write in which whatever happens to a case is also told to the people concerned."""
    with deployment.write(now) as work:
        yield work
