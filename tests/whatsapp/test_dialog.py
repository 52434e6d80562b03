"""The dialog's own tests, again with everybody on WhatsApp."""

import pytest

from tests.dialog.conftest import admin, clerk, first, regulator, second  # noqa: F401
from tests.dialog.test_answers import *  # noqa: F403
from tests.dialog.test_drafting import *  # noqa: F403
from tests.dialog.test_end_of_the_list import *  # noqa: F403
from tests.dialog.test_phone_path import *  # noqa: F403
from tests.dialog.test_what_a_text_is_for import *  # noqa: F403
from tests.support.whatsapp_chats import WhatsAppChats

# These watch a card change in place, or reply to what it has become. On WhatsApp it stays as it was sent.
del (
    test_every_step_can_be_tapped_once_the_procedure_is_recent,  # noqa: F821
    test_a_regulator_assigns_a_destination_outside_the_network_with_a_reason,  # noqa: F821
    test_phoned_answers_keep_who_gave_them_in_reply_to_the_call_or_the_status_card,  # noqa: F821
    test_a_reply_to_a_draft_that_became_a_case_is_about_that_case,  # noqa: F821
)


@pytest.fixture
def database():
    """SQLite alone: the dialog's SQL is tested on both where these tests come from."""
    return "sqlite"


@pytest.fixture
def chats(example):
    return WhatsAppChats(example)
