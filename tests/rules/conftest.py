import pytest

from tests.support.office import Office


@pytest.fixture
def office(deployment):
    return Office(deployment)
