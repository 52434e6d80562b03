import pytest

from tests.support.console import staff_up


@pytest.fixture
def office(deployment):
    staff_up(deployment)
    return deployment
