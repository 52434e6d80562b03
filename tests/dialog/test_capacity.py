import threading
from datetime import UTC, datetime

import pytest

from config.settings import load_settings
from engine.referrals.faults import NoSlot
from engine.runtime.deployment import Deployment
from engine.services.cases.answering import confirm
from engine.services.cases.lookup import attempt_by_id
from engine.services.people.staff import staff_at
from tests.support.small_network import CACHOEIRA, SANTA_CRUZ

APRIL = datetime(2026, 4, 1, 12, tzinfo=UTC)


def test_a_full_destination_is_not_asked_until_a_cancellation_frees_a_slot(chats, clerk, first):
    first.say("/vagas 1")
    booked = clerk.refer()
    first.say("sim")
    passed_by = clerk.refer()
    assert chats.outcomes(passed_by) == ["full", None]
    assert passed_by not in first.everything
    clerk.tap("Mais", clerk.card(booked))
    clerk.tap("Cancelar o caso")
    clerk.tap("Sem transporte")
    assert "liberada" in first.last.text
    assert chats.attempts(clerk.refer())[0].outcome is None


def test_the_later_of_two_confirmations_is_told_and_may_raise_its_capacity(chats, clerk, first):
    codes = [clerk.refer(), clerk.refer()]
    first.say("/vagas 1")
    first.say("sim", first.card(codes[0]))
    assert "Não resta vaga" in first.say("sim", first.card(codes[1]))
    assert chats.outcomes(codes[1]) == [None]
    for _ in range(2):
        first.tap("mais uma vaga")
    assert chats.outcomes(codes[1]) == ["confirmed"]
    assert "vagas: 2 · ocupadas: 2" in first.say("/vagas")


def test_two_processes_never_both_take_the_last_slot(chats, clerk, first):
    attempts = [chats.attempts(clerk.refer())[0].id for _ in range(2)]
    first.say("/vagas 1")
    together, results = threading.Barrier(2), []

    def answer(attempt_id):
        replica = Deployment.open(load_settings())
        together.wait()
        try:
            with replica.write(chats.now) as work:
                confirm(work, staff_at(work, first.address), attempt_by_id(work, attempt_id))
            results.append("confirmed")
        except NoSlot:
            results.append("told")
        replica.close()

    threads = [threading.Thread(target=answer, args=(attempt,)) for attempt in attempts]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(results) == ["confirmed", "told"]


def test_a_booking_counts_in_the_period_of_its_date(clerk, first):
    clerk.refer()
    first.say("sim")
    assert "março de 2026 — vagas: 345 · ocupadas: 1" in first.say("/vagas")
    first.tap("Marcar a data")
    first.say("14/04")
    board = first.say("/vagas")
    assert "março de 2026 — vagas: 345 · ocupadas: 0" in board
    assert "abril de 2026 — vagas: 345 · ocupadas: 1" in board


def test_a_continuing_treatment_holds_every_period_or_none(chats, clerk, first):
    code = clerk.refer()
    first.say("sim")
    first.say("/vagas")
    first.tap("Próximo mês")
    first.say("0")
    first.tap("Mais", first.card(code))
    first.tap("Tratamento contínuo")
    assert "Não resta vaga" in first.say("3")
    first.say("/vagas")
    first.tap("Todo mês")
    first.say("1")
    first.tap("Tratamento contínuo")
    first.say("3 meses")
    assert chats.case(code).periods == 3
    chats.wait(until=APRIL)
    assert chats.outcomes(clerk.refer())[0] == "full"


def test_one_more_tap_after_no_slots_marks_the_period_full(chats, clerk, first):
    clerk.refer()
    first.say("sem vaga")
    first.tap("Marcar como lotado")
    assert chats.outcomes(clerk.refer())[0] == "full"
    chats.wait(until=APRIL)
    assert chats.outcomes(clerk.refer()) == [None]


def test_the_board_keeps_who_gave_the_figure_and_its_buttons_are_safe_to_repeat(first):
    first.say("/vagas")
    plus_five = first.last.button("+5").action
    for _ in range(2):
        board = first.send("tap", plus_five, first.last)
    assert "vagas: 350" in board
    assert "Informado por Bia em 09/03/2026" in board


@pytest.mark.parametrize(
    ("typed", "told"),
    [("0", "já ocupadas: 1"), ("-3", "número inteiro"), ("2.5", "número inteiro"), ("9" * 30, "número inteiro")],
)
def test_a_bad_figure_is_refused_and_can_be_typed_again(clerk, first, typed, told):
    clerk.refer()
    first.say("sim")
    first.say("/vagas")
    first.tap("Todo mês")
    assert told in first.say(typed)
    assert "vagas: 1.200" in first.say("1.200 vagas")


def test_a_closed_destination_is_passed_by_until_its_date(chats, clerk, first):
    first.say("/vagas")
    first.tap("Fechar até")
    assert "Fechado até 11/03/2026" in first.say("11/03")
    assert chats.attempts(clerk.refer())[-1].ibge == SANTA_CRUZ
    chats.wait(days=3)
    assert chats.attempts(clerk.refer())[-1].ibge == CACHOEIRA


def test_automatic_acceptance_stops_at_the_declared_slots(chats, clerk, first):
    first.say("/vagas 1")
    first.tap("Ligar aceite")
    accepted, passed_by = clerk.refer(), clerk.refer()
    assert (chats.outcomes(accepted), chats.outcomes(passed_by)) == (["confirmed"], ["full", None])
    assert accepted in first.screen.rang[-1].text


def test_weekly_capacity_starts_again_on_monday(chats, clerk, first):
    first.say("/vagas")
    first.tap("Contar por semana")
    first.tap("Toda semana")
    first.say("1")
    clerk.refer()
    first.say("sim")
    chats.wait(days=6)
    assert chats.outcomes(clerk.refer())[0] == "full"
    chats.wait(days=1)
    assert chats.outcomes(clerk.refer()) == [None]


def test_next_months_capacity_is_asked_for_once_and_in_working_hours(chats, first):
    chats.wait(until=datetime(2026, 3, 27, 5, tzinfo=UTC))
    assert "próximo período" not in first.everything
    chats.wait(hours=7)
    chats.wait(hours=1)
    assert first.everything.count("próximo período") == 1
    first.tap("Alterar")
    assert "abril de 2026 — vagas: 40" in first.say("40")


def test_a_regulator_stands_in_for_a_destination_with_nobody_enrolled(chats, clerk, regulator):
    regulator.say("/vagas Cachoeira do Sul")
    regulator.say("0")
    assert chats.outcomes(clerk.refer())[0] == "full"


def test_a_weeks_figure_never_becomes_the_months(chats, first):
    chats.wait(until=datetime(2026, 6, 1, 12, tzinfo=UTC))
    first.say("/vagas")
    first.tap("Contar por semana")
    first.say("2")
    chats.wait(days=8)
    assert "junho de 2026 — vagas não declaradas" in first.tap("Contar por mês")


def test_no_slot_is_added_for_a_case_that_was_cancelled_meanwhile(chats, clerk, first):
    code = clerk.refer()
    first.say("sim")
    first.say("/vagas")
    first.tap("Próximo mês")
    first.say("0")
    first.say("14/04", first.card(code))
    clerk.tap("Mais")
    clerk.tap("Cancelar o caso")
    clerk.tap("Sem transporte")
    first.tap("mais uma vaga")
    assert "abril de 2026 — vagas: 0" in first.say("/vagas")
