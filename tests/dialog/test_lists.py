"""Every list has a count, pages, and the procedure and date on each row."""

import re
from datetime import UTC, datetime

from engine.network.catalogue import Care
from engine.referrals.terms import Priority
from engine.services.cases.requesting import CASE_CODE, open_case
from engine.services.people.staff import staff_at
from tests.support.chat import CHEMOTHERAPY
from tests.support.databases import sqlite_only
from tests.support.small_network import SOBRADINHO


def open_many(chats, clerk, labels):
    with chats.deployment.write(chats.now) as work:
        staff = staff_at(work, clerk.address)
        codes = [open_case(work, staff, SOBRADINHO, Care(CHEMOTHERAPY), Priority.GREEN, label).code for label in labels]
    chats.deliver()
    return codes


def codes_in(text):
    return set(re.findall(CASE_CODE.pattern, text))


def test_every_pending_case_is_reached_by_paging(chats, clerk):
    codes = open_many(chats, clerk, ["JS"] * 20)
    text = clerk.say("/pendentes")
    assert "de 20" in text and text.count(CHEMOTHERAPY) == text.count("pedido em") == 8
    assert codes_in(text + clerk.tap("▶️") + clerk.tap("▶️")) == set(codes)


@sqlite_only
def test_an_exact_label_is_found_behind_newer_ones_that_only_hold_it(chats, clerk):
    exact, *others = open_many(chats, clerk, ["M.S.", *(f"AMS{number}" for number in range(10))])
    assert exact in clerk.say("/casos ms")
    assert codes_in(clerk.say("/casos ams") + clerk.tap("▶️")) == set(others)


def test_attendance_is_asked_once_a_day_in_one_list_and_of_the_destination_first(chats, clerk, first):
    codes = open_many(chats, clerk, "ABCD")
    for code in codes:
        first.say("sim amanhã 8h", first.card(code))
    rang = len(clerk.screen.rang), len(first.screen.rang)
    chats.wait(until=datetime(2026, 3, 11, 15, tzinfo=UTC))
    chats.wait(hours=2)
    assert (len(clerk.screen.rang), len(first.screen.rang)) == (rang[0], rang[1] + 1)
    listed = first.last
    assert codes_in(listed.text) == codes_in(first.say("/pendentes")) == set(codes)
    first.say("2")
    first.say("3")
    assert [chats.case(code).status for code in codes] == ["no-show", "attended", "confirmed", "confirmed"]

    chats.wait(days=2)
    assert codes_in(clerk.last.text) == set(codes[2:])
    first.tap("Todos", listed)
    assert [chats.case(code).status for code in codes] == ["no-show", "attended", "attended", "attended"]
    first.tap("Desfazer", first.last)
    assert [chats.case(code).status for code in codes] == ["no-show", "attended", "confirmed", "confirmed"]
