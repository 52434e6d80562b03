from contextlib import contextmanager

import pytest

from tests.support.lived_in import settle
from tests.support.moments import MONDAY
from tests.support.slots import Desk


@pytest.fixture
def desk(deployment):
    """On Monday, 9 March 2026, in a transaction that is never committed, so that the line never acts."""
    settle(deployment)
    with _rolled_back(deployment) as work:
        yield Desk(work)


@contextmanager
def _rolled_back(deployment):
    with pytest.raises(InterruptedError), deployment.write(MONDAY) as work:
        yield work
        raise InterruptedError
