from datetime import UTC, datetime

import pytest

from bot.reports.authorization import authorization_file
from engine.services.cases.lookup import history_of
from tests.support.small_network import CACHOEIRA, keep_three_centres


@pytest.fixture
def waiting(chats, clerk):
    keep_three_centres(chats, slots=0)
    return clerk.refer()


@pytest.fixture
def exhausted(chats, clerk):
    keep_three_centres(chats)
    code = clerk.refer()
    for _ in range(3):
        chats.let_expire(code)
    return code


def test_refusal_silence_a_full_centre_the_waiting_list_a_new_period_and_attendance(chats, clerk, first, second):
    chats.deployment.settings.months_ahead = 0
    keep_three_centres(chats)
    third = chats.enrol("provider", "Dora", "Lajeado")
    third.say("/vagas 0")
    code = clerk.refer()
    first.say("sem vaga")
    chats.let_expire(code)
    assert chats.outcomes(code) == ["refused", "expired", "full"]
    assert "posição 1" in clerk.tap("lista de espera")
    chats.wait(days=10)
    assert chats.case(code).status == "waiting"

    chats.wait(until=datetime(2026, 4, 1, 11, tzinfo=UTC))
    first.say("sim 07/04 9h", first.card(code))
    assert clerk.last.message.authorization == code
    assert authorization_file(chats.deployment, code, "pt")[1].startswith(b"%PDF")

    chats.wait(until=datetime(2026, 4, 6, 11, tzinfo=UTC))
    assert "transporte" in clerk.last.text
    assert f"{code} · JS" in clerk.say("/viagens")
    chats.wait(days=2)
    first.tap("Compareceu", first.last)
    first.tap("Recado")
    first.say("retorno em 30 dias")
    assert "retorno em 30 dias" in clerk.last.text
    case = chats.case(code)
    assert (case.status, case.destination_ibge, case.due_at) == ("attended", CACHOEIRA, None)
    with chats.deployment.read() as work:
        assert [event.actor for event in history_of(work, case) if event.actor] == ["Ana", "Bia", "Ana", *["Bia"] * 4]


def test_the_waiting_list_restarts_by_priority_and_then_age(chats, clerk, first):
    chats.deployment.settings.months_ahead = 0
    keep_three_centres(chats, slots=0)
    codes = {}
    for name, priority in (("old", "verde"), ("new", "verde"), ("urgent", "amarelo")):
        codes[name] = clerk.refer(priority=priority)
    assert "posição 3" in clerk.say(f"/casos {codes['new']}")
    first.say("/vagas 2")
    chats.wait(seconds=1)
    assert {name: chats.case(code).status for name, code in codes.items()} == {
        "urgent": "searching",
        "old": "searching",
        "new": "waiting",
    }


def test_a_freed_slot_starts_the_next_walk(chats, clerk, first):
    chats.deployment.settings.months_ahead = 0
    keep_three_centres(chats, slots=0)
    first.say("/vagas 1")
    booked = clerk.refer()
    first.say("sim")
    waiting = clerk.refer()
    assert "posição 1" in clerk.card(waiting).text and "Espera estimada" in clerk.card(waiting).text
    first.tap("Mais", first.card(booked))
    first.tap("Cancelar o caso")
    first.say("transferido")
    first.say("sim")
    assert chats.attempts(waiting)[-1].ibge == CACHOEIRA
    assert chats.case(waiting).status == "searching"
    assert authorization_file(chats.deployment, booked, "pt") is None


def test_a_regulator_assigns_a_destination_outside_the_network_with_a_reason(chats, clerk, regulator, waiting):
    clerk.tap("Enviar à regulação")
    regulator.tap("Assumir")
    regulator.tap("Indicar destino")
    regulator.say("Curitiba")
    assert chats.case(waiting).status == "escalated"
    regulator.say("acordo interestadual")
    assert "Curitiba" in clerk.card(waiting).text
    clerk.say("não Lia", clerk.card(waiting))
    assert chats.case(waiting).status == "escalated"
    regulator.tap("Indicar destino")
    regulator.say("Chapecó")
    regulator.say("mais perto")
    regulator.say(f"{waiting} sim Rosa")
    assert (chats.case(waiting).status, chats.case(waiting).destination_ibge) == ("confirmed", 4204202)
    assert "JS" not in regulator.everything.replace(waiting, "")


def test_a_regulator_changes_the_priority_or_returns_the_case_with_a_reason(chats, clerk, regulator, exhausted):
    clerk.tap("Enviar à regulação")
    regulator.tap("Mudar prioridade")
    regulator.tap("Amarelo")
    regulator.say("piora relatada")
    assert "piora relatada" in clerk.last.text
    regulator.tap("Devolver")
    regulator.say("falta o laudo")
    assert "falta o laudo" in clerk.last.text
    assert (chats.case(exhausted).status, chats.case(exhausted).priority) == ("exhausted", 1)


def test_a_forgotten_case_is_chased_a_few_times_and_then_goes_to_the_regulator(chats, clerk, regulator, exhausted):
    # No new month brings it a slot.
    keep_three_centres(chats, slots=0)
    for _ in range(40):
        chats.wait(days=1)
    assert chats.case(exhausted).status == "escalated"
    assert sum("Esperar o próximo" in message.text for message in clerk.screen.rang) == 1 + 3
    assert regulator.everything.count("espera uma decisão") == 1 + 3
    assert regulator.everything.count("prazo total") == 1
    assert exhausted in regulator.say("/pendentes")


def test_a_red_case_runs_on_minutes_around_the_clock(chats, clerk, first, regulator):
    chats.wait(until=datetime(2026, 3, 15, 5, tzinfo=UTC))
    code = clerk.refer(priority="vermelho")
    for _ in range(6):
        chats.wait(minutes=5)
    assert chats.outcomes(code) == ["expired"] * 3 + [None]
    assert "prazo total" in regulator.last.text


def test_a_no_show_can_be_rescheduled(chats, clerk, first):
    code = clerk.refer()
    first.say("sim amanhã 8h")
    assert "ainda não chegou" in first.say("compareceu", first.card(code))
    chats.wait(days=1)
    first.say("faltou", first.card(code))
    clerk.tap("Remarcar")
    clerk.say("20/03 8h")
    assert chats.case(code).status == "confirmed"
    assert "20/03/2026" in first.last.text


def test_a_stray_text_long_after_the_question_cancels_nothing(chats, clerk):
    code = clerk.refer()
    clerk.tap("Mais")
    clerk.tap("Cancelar o caso")
    chats.wait(hours=1)
    clerk.say("bom dia")
    assert chats.case(code).status == "searching"


def test_the_next_in_line_is_asked_as_soon_as_the_request_ahead_is_skipped(chats, clerk, first, waiting):
    chats.deployment.settings.months_ahead = 0
    behind = clerk.refer()
    first.say("/vagas 1")
    chats.wait(seconds=1)
    clerk.tap("Pular este", clerk.card(waiting))
    clerk.tap("Sem transporte")
    chats.wait(seconds=1)
    assert (chats.case(waiting).status, chats.case(behind).status) == ("waiting", "searching")


@pytest.mark.parametrize(("choice", "status"), [("lista de espera", "waiting"), ("regulação", "escalated")])
def test_a_refusal_undone_and_given_again_leaves_the_case_where_it_was(chats, clerk, first, choice, status):
    keep_three_centres(chats, slots=0)
    first.say("/vagas 1")
    code = clerk.refer()
    first.say("não")
    clerk.tap(choice)
    first.tap("Desfazer")
    first.say("não")
    assert chats.case(code).status == status


def test_a_late_offer_cannot_be_taken_once_its_destination_has_refused(chats, clerk, first):
    keep_three_centres(chats)
    code = clerk.refer()
    chats.let_expire(code)
    first.tap("Temos vaga")
    for _ in range(2):
        chats.let_expire(code)
    clerk.tap("Consultar todos")
    first.say("sem vaga")
    assert "não vale mais" in clerk.tap("Aceitar esta vaga")
    assert chats.case(code).status == "searching"
