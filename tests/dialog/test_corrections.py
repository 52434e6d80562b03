"""Labels, towns and procedures: as they are typed, and as they are put right later."""

import pytest
from sqlmodel import select

from engine.messaging import outbox
from engine.store.tables.network import FacilityRow, Offer
from tests.support.chat import CHEMOTHERAPY, Person
from tests.support.databases import sqlite_only
from tests.support.small_network import CACHOEIRA, SOBRADINHO

pytestmark = sqlite_only

AGUDO, CAXIAS_DO_SUL, CURITIBA = 4300109, 4305108, 4106902


@pytest.fixture
def escalated(clerk, regulator):
    code = clerk.refer()
    clerk.tap("Mais")
    clerk.tap("Enviar à regulação")
    regulator.tap("Indicar destino")
    return code


def test_initials_that_start_like_an_answer_are_labels(clerk):
    for label in ("S.M.", "N. A.", "S Maria", "SM"):
        clerk.say(f"/encaminhar {CHEMOTHERAPY}; Agudo; verde")
        assert f"Apelido: {label}" in clerk.say(label)


def test_the_origin_may_be_left_out_of_one_line(clerk):
    summary = clerk.say(f"/encaminhar {CHEMOTHERAPY}; verde; B2")
    assert all(words in summary for words in ("Sobradinho/RS", "Verde", "Apelido: B2", "Abrir este caso?"))


def test_pasted_lines_are_reviewed_one_by_one(clerk):
    clerk.say("\n".join(f"/encaminhar {CHEMOTHERAPY}; Agudo; verde; {label}" for label in ("AA", "BB", "CC")))
    for text in ("sim", "não", "sim"):
        clerk.say(text)
    listed = clerk.say("/casos")
    assert [f"· {label} ·" in listed for label in ("AA", "BB", "CC")] == [True, False, True]


def test_a_town_outside_the_network_is_shown_with_its_state_and_confirmed(chats, clerk):
    assert "Curitiba/PR (fora da rede)?" in clerk.say(f"/encaminhar {CHEMOTHERAPY}; Curitiba; verde; JS")
    assert "Abrir este caso?" in clerk.say("sim")
    assert chats.case(clerk.say("sim").split()[2]).origin == CURITIBA


def test_a_regulators_town_is_the_networks_before_its_namesake(regulator, escalated):
    regulator.say("Caxias")
    assert f":{CAXIAS_DO_SUL}-" in regulator.last.buttons[0].action
    assert "Curitiba/PR fica fora da rede" in regulator.say("Curitiba")


def test_a_town_with_two_hospitals_asks_which(chats, regulator, escalated):
    with chats.deployment.write(chats.now) as work:
        offer = work.session.exec(select(Offer).filter_by(ibge=CACHOEIRA, procedure=CHEMOTHERAPY)).one()
        work.session.add(FacilityRow(cnes="9999999", name="Outro Hospital", ibge=CACHOEIRA))
        work.session.flush()
        work.session.add(Offer(**{**offer.model_dump(), "cnes": "9999999"}))
        work.network_changed()
    regulator.say("Cachoeira do Sul")
    regulator.tap("Outro Hospital", regulator.last)
    regulator.say("tem o equipamento")
    assert chats.attempts(escalated)[-1].cnes == "9999999"


def test_the_label_the_origin_and_the_procedure_can_be_corrected_and_put_back(chats, clerk):
    code = clerk.refer()
    for field, name, texts, before, after in (
        ("apelido", "label", ["S.M."], "JS", "S.M."),
        ("origem", "origin", ["Agudo", "sim"], SOBRADINHO, AGUDO),
        ("procedimento", "procedure", ["0304020044", "1"], CHEMOTHERAPY, "0304020044"),
    ):
        for words in ("Mais", "Corrigir o caso", field):
            clerk.tap(words)
        for text in texts:
            clerk.say(text)
        assert getattr(chats.case(code), name) == after
        clerk.tap("Desfazer")
        assert getattr(chats.case(code), name) == before


def test_only_a_chat_with_no_third_party_names_a_sensitive_procedure(chats, clerk, first):
    browser = Person(chats, "web:1")
    browser.say(f"/start {chats.invitation('provider', 'Wanda', 'Cachoeira do Sul')}")
    clerk.refer()
    with chats.deployment.read() as work:
        assert "Adenocarcinoma" in outbox.owed(work, "web:")[-1].payload["text"]
    assert "Adenocarcinoma" not in first.everything


def test_a_refusal_of_a_role_says_who_may(first):
    assert "Quem pode: solicitante" in first.say("/encaminhar")


def test_declining_a_slot_is_confirmed_first_and_frees_it(chats, clerk, first):
    code = clerk.refer()
    first.say("sim 14/04 9h")
    clerk.tap("Mais")
    clerk.tap("Devolver a vaga")
    assert chats.case(code).status == "confirmed"
    clerk.say("sim")
    assert chats.case(code).destination_ibge is None
    assert "não vale mais" in first.everything


def test_a_distance_limit_withdraws_a_request_beyond_it_and_can_be_undone(chats, clerk):
    code = clerk.refer()
    clerk.tap("Mais")
    clerk.tap("Limitar a distância")
    assert "foi retirado" in clerk.say("até 20 km")
    assert (chats.case(code).max_km, "até 20 km" in clerk.card(code).text) == (20, True)
    clerk.tap("Desfazer")
    assert chats.case(code).max_km is None
