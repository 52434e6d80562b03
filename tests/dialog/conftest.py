import pytest

from tests.support.chat import Chats


@pytest.fixture
def chats(example):
    return Chats(example)


@pytest.fixture
def clerk(chats):
    """From Sobradinho, whose list starts with Cachoeira do Sul, Santa Cruz do Sul and Lajeado."""
    return chats.enrol("requester", "Ana", "Sobradinho")


@pytest.fixture
def first(chats):
    return chats.enrol("provider", "Bia", "Cachoeira do Sul")


@pytest.fixture
def second(chats):
    return chats.enrol("provider", "Caio", "Santa Cruz do Sul")


@pytest.fixture
def regulator(chats):
    return chats.enrol("regulator", "Rui")


@pytest.fixture
def admin(chats):
    return chats.enrol("admin", "Alda")
