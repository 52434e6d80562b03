import pytest

from tests.support.console import staff_up
from tests.support.travel import Clinic


@pytest.fixture
def town(deployment):
    staff_up(deployment)
    return Clinic(deployment)
