from datetime import timedelta

import pytest

from bot.dialog.actions import Tap
from bot.dialog.topics import COMMANDS, TAPS
from tests.support.chat import CHEMOTHERAPY, Chats
from tests.support.databases import sqlite_only
from tests.support.moments import MONDAY
from tests.support.travel import THRICE_A_WEEK

pytestmark = sqlite_only


@pytest.fixture
def people(example):
    chats = Chats(example)
    clerk = chats.enrol("requester", "Ana", "Sobradinho")
    hospital = chats.enrol("provider", "Bia", "Cachoeira do Sul")
    code = clerk.refer(label="Zefa")
    hospital.say("sim 11/03 6h")
    hospital.send("tap", f"{Tap.PERIODS}:{chats.case(code).id}")
    assert "11/03/2026" in hospital.say(f"{THRICE_A_WEEK}, por 2 meses")
    assert not chats.case(code).pattern
    hospital.say("sim")
    return chats, clerk, hospital, code


def test_a_treatment_from_its_sentence_to_the_discharge(people):
    chats, clerk, hospital, code = people
    assert code in clerk.say("/viagens 13/03") and code in hospital.say("/agenda 13/03")
    chats.wait(until=MONDAY + timedelta(days=8))
    hospital.tap(f"Faltou: {code} sex")
    assert "13/03/2026" in clerk.last.text
    assert code in hospital.tap("acima")
    assert "13/03" not in hospital.say("/pendentes")
    assert chats.case(code).status == "confirmed"

    hospital.say("/agenda 18/03")
    hospital.send("tap", next(one.action for one in hospital.last.buttons if one.action.startswith("agenda-move")))
    hospital.say("19/03")
    hospital.say("sim")
    assert code in clerk.say("/viagens 19/03") and code not in clerk.say("/viagens 18/03")

    clerk.tap("Sessões")
    clerk.tap("Remarcar a próxima")
    assert "21/03/2026" in clerk.say("21/03") and code in clerk.say("/viagens 21/03")
    clerk.tap("Sessões")
    clerk.tap("alta")
    clerk.say("sim")
    assert chats.case(code).status == "attended"
    assert code not in clerk.say("/viagens 20/03")


def test_transport_gets_no_procedure_and_no_label_from_any_command_or_button(people):
    chats, _, _, code = people
    admin = chats.enrol("admin", "Alda")
    admin.say("/convidar")
    admin.tap("transporte")
    assert "/convite/" in admin.say("Davi; Sobradinho; davi@example.org")
    driver, stranger = (chats.enrol("transport", "Davi", town) for town in ("Sobradinho", "Agudo"))
    assert code in driver.say("/viagens 13/03") and code not in stranger.say("/viagens 13/03")
    assert "/console/entrar/" in driver.tap("passageiros")

    before, place = chats.case(code), f"{chats.case(code).destination_ibge}-"
    for command in COMMANDS:
        for text in ("", code, "13/03", "davi@example.org"):
            driver.say(f"/{command} {text}")
    for tap in TAPS:
        for arguments in ("", f":{before.id}", f":{before.id}:1", f":{before.id}:2026-03-13", f":{place}:2026-03-13"):
            driver.send("tap", f"{tap}{arguments}")
    for secret in ("Zefa", CHEMOTHERAPY, before.procedure_name, "davi@example.org ·"):
        assert secret not in driver.everything
    assert chats.case(code) == before
