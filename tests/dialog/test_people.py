import re

import pytest
from sqlmodel import select

from engine.services.people.subscriptions import subscriptions
from engine.store.tables import all_tables
from tests.support.chat import CHEMOTHERAPY


def everything_stored(chats):
    with chats.deployment.read() as work:
        return str([work.session.connection().execute(select(table)).all() for table in all_tables().tables.values()])


def code_in(text):
    return re.search(r"/convite/(\w+)", text)[1]


@pytest.mark.parametrize("text", ["/start", "/encaminhar", "/casos", "sim", "/start ABC"])
def test_a_stranger_gets_one_polite_line_and_no_data(chats, clerk, text):
    clerk.refer()
    stranger = chats.stranger()
    assert stranger.say(text).startswith("Olá! Este assistente é só para")
    assert len(stranger.screen.delivered) == 1


def test_an_invitation_works_once_expires_and_is_never_stored(chats):
    used, late = (chats.invitation("requester", "Ana", "Agudo") for _ in range(2))
    assert "Olá, Ana" in chats.stranger().say(f"/start {used}")
    assert "já foi usado" in chats.stranger().say(f"/start {used}")
    chats.wait(days=8)
    assert "venceu" in chats.stranger().say(f"/start {late}")
    assert used not in everything_stored(chats)


def test_somebody_who_enrols_gets_the_request_that_was_waiting(chats, clerk):
    code = clerk.refer()
    assert code in chats.enrol("provider", "Bia", "Cachoeira do Sul").last.text
    assert "pelo chat" in clerk.card(code).text


@pytest.mark.parametrize("details", ["Eva; Agudo; Eva@Example.org", "Eva; eva@example.org; 430010"])
def test_an_admin_invites_from_chat(chats, admin, details):
    admin.say("/convidar")
    admin.tap("solicitante")
    assert "Não achei esse lugar" in admin.say("Eva; Lugar Nenhum")
    code = code_in(admin.say(details))
    assert code not in everything_stored(chats)
    assert "solicitante · Agudo" in chats.stranger().say(code)
    with chats.deployment.read() as work:
        assert [(one.email, one.scope) for one in subscriptions(work)] == [("eva@example.org", "municipality:4300109")]


def test_a_revoked_invitation_lets_nobody_in(chats, admin):
    code = code_in(admin.say("/convidar regulador; Rui; macro:Vales"))
    assert "convite pendente" in admin.say("/equipe rui")
    admin.tap("Cancelar convite")
    assert "não existe" in chats.stranger().say(f"/start {code}")


def test_a_removed_persons_buttons_do_nothing_and_her_cases_stay_with_her_town(chats, admin, clerk, first):
    colleague = chats.enrol("requester", "Eva", "Sobradinho")
    code = clerk.refer()
    admin.say("/equipe")
    for name in ("Ana", "Bia"):
        admin.tap(f"Remover {name}")
        admin.tap("Sim, remover")
    heard = len(clerk.screen.delivered)
    assert code not in first.tap("Sim, tem vaga")
    assert chats.outcomes(code) == [None]
    assert "Ligue" in colleague.last.text
    colleague.say("sim Rita", colleague.last)
    assert chats.case(code).status == "confirmed"
    assert len(clerk.screen.delivered) == heard


def test_the_last_admin_cannot_remove_herself(admin):
    admin.say("/equipe")
    admin.tap("Remover Alda")
    assert "última pessoa" in admin.tap("Sim, remover")


def test_another_device_is_the_same_person(chats, clerk):
    code = clerk.refer()
    phone = chats.stranger()
    phone.say(f"/start {code_in(clerk.say('/aparelho'))}")
    assert code in phone.say("/casos")


def test_each_person_has_her_own_language(chats, clerk, first):
    first.say("/idioma")
    first.tap("English")
    code = clerk.refer()
    assert "Please answer by Tue 10 Mar 09:00" in first.last.text
    first.say("yes tomorrow 2pm")
    assert "ter. 10/03/2026 14h" in clerk.card(code).text


def test_reports_are_subscribed_to_and_stopped_from_chat(chats, clerk):
    assert "não é um endereço" in clerk.say("/relatorio ana@\nBcc: x@example.org")
    assert "ana@example.org · Sobradinho" in clerk.say("/relatorio ana@example.org")
    assert "não recebe" in clerk.tap("Parar")


@pytest.mark.parametrize("document", ["529.982.247-25", "52998224725", "898 0012 3456 7890"])
def test_a_document_is_masked_before_anything_is_stored(chats, clerk, document):
    assert "Ocultei" in clerk.say(f"/encaminhar {CHEMOTHERAPY}; ; verde; JS {document}")
    clerk.say("sim")
    assert "JS •••" in clerk.last.text
    assert document not in everything_stored(chats)


def test_only_the_origin_sees_the_label_and_nobody_a_sensitive_name(chats, clerk, first, regulator, admin):
    code = clerk.refer(label="<b>vizinha</b>")
    for person in (clerk, first, regulator, admin):
        for text in ("/casos", f"/casos {code}", "/casos vizinha", "/pendentes", "/resumo"):
            person.say(text)
        assert code in person.everything
        assert ("<b>vizinha</b>" in person.everything) == (person is clerk)
        assert "uimioterapia" not in person.everything


def test_a_deployment_chooses_its_sensitive_groups(chats, clerk, first):
    chats.deployment.settings.sensitive_groups = ("hiv",)
    clerk.refer()
    assert "Quimioterapia" in first.last.text


def test_the_identity_link_is_for_the_origin_and_the_destination_that_confirmed(chats, clerk, first):
    code = clerk.refer()
    first.say("sim")
    for person in (clerk, first):
        person.tap("Mais", person.card(code))
        token = re.search(r"/identidade/(\S+)", person.tap("Identificação"))[1]
        assert token not in everything_stored(chats)


def test_cases_are_listed_in_pages_and_found_by_label(clerk):
    codes = [clerk.refer(label=f"P{number}") for number in range(10)]
    assert codes[0] not in clerk.say("/casos")
    assert codes[0] in clerk.tap("▶️")
    assert f"Histórico do caso {codes[3]}" in clerk.say("/casos p3")
