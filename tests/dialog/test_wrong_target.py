"""A text changes a case only when the case, the destination and the act are all clear."""

from datetime import date, time

import pytest

from tests.support.databases import sqlite_only
from tests.support.small_network import CACHOEIRA, SANTA_CRUZ

pytestmark = sqlite_only

BACKING_OUT = ("não", "espera", "não era esse", "opa, errei", "foi sem querer", "vou falar com a chefia", "obrigada")


def visit(chats, code):
    case = chats.case(code)
    return case.visit_day, case.visit_time


@pytest.mark.parametrize("moving_on", ["skip", "refusal"])
def test_a_reply_to_an_earlier_call_never_books_the_next_destination(chats, clerk, moving_on):
    code = clerk.refer()
    clerk.say("não Lia", clerk.card(code))
    call = clerk.last
    if moving_on == "skip":
        clerk.tap("Pular este", call)
        clerk.say("ninguém atende")
    else:
        clerk.say("não Rui", call)
    clerk.say("sim Maria 14/04 9h, trazer exames", call)
    assert chats.case(code).status == "searching"
    clerk.tap("Santa Cruz", clerk.last)
    assert (chats.case(code).destination_ibge, *visit(chats, code)) == (SANTA_CRUZ, date(2026, 4, 14), time(9))
    assert chats.attempts(code)[-1].note == "trazer exames"


def test_after_a_skip_even_the_status_card_asks_which_destination(chats, clerk):
    code = clerk.refer()
    clerk.tap("Pular este")
    clerk.tap("Sem transporte")
    for quoted in (clerk.card(code), None):
        assert "Qual destino" in clerk.say(f"sim Maria {code}", quoted)
    assert chats.outcomes(code) == ["skipped", None]


def test_an_optional_question_dies_once_another_case_is_dealt_with(chats, clerk, first):
    a, b, c, d = (clerk.refer() for _ in range(4))
    first.tap("Sim", first.card(a))
    first.say("sim 15/04 9h", first.card(b))
    first.say("15/04 10h")
    assert (visit(chats, a), visit(chats, b)) == ((None, None), (date(2026, 4, 15), time(9)))
    first.tap("Não", first.card(c))
    first.say("compareceu", first.card(a))
    first.say("não fazemos mais")
    assert (chats.attempts(c)[0].reason, chats.outcomes(d)) == ("", [None])


def test_a_yes_sent_twice_or_a_thumb_of_thanks_confirms_no_second_request(chats, clerk, first):
    answered, other = clerk.refer(), clerk.refer()
    first.say("sim", first.card(answered))
    assert other in first.say("👍")
    assert chats.outcomes(other) == [None]


def test_a_mistyped_code_or_two_codes_answer_nothing(chats, clerk, first):
    code = clerk.refer()
    first.say("sem vaga B2BBBBB")
    other = clerk.refer()
    first.say(f"sim {code} {other}")
    assert chats.outcomes(code) == chats.outcomes(other) == [None]


def test_a_reply_to_the_origins_message_is_passed_on(chats, clerk, first):
    code = clerk.refer()
    for booked in (False, True):
        clerk.tap("Mais", clerk.card(code))
        clerk.tap("Escrever ao destino")
        clerk.say("precisa de acompanhante?")
        message, before = first.last, (chats.outcomes(code), visit(chats, code))
        for text in ("não", "pode enviar amanhã", "2"):
            first.say(text, message)
            assert f"“{text}”" in clerk.last.text
        assert (chats.outcomes(code), visit(chats, code)) == before
        if not booked:
            first.say("sim 21/04 14h", first.card(code))


def test_a_bare_no_after_the_origins_message_is_offered_as_its_reply(chats, clerk, first):
    code = clerk.refer()
    clerk.tap("Mais")
    clerk.tap("Escrever ao destino")
    clerk.say("precisa de acompanhante?")
    first.say("não")
    first.say("sim")
    assert "“não”" in clerk.last.text
    assert chats.outcomes(code) == [None]


@pytest.mark.parametrize("taps", [("Mais", "Cancelar o caso"), ("Pular este",)])
def test_backing_out_cancels_and_skips_nothing(chats, clerk, taps):
    code = clerk.refer()
    for text in (*BACKING_OUT, "paciente quer ir nesse mesmo", "atenderam o telefone agora"):
        for words in taps:
            clerk.tap(words)
        clerk.say(text)
        assert chats.outcomes(code) == [None], text


def test_backing_out_is_no_regulators_reason_and_a_real_one_can_be_undone(chats, clerk, regulator):
    code = clerk.refer()
    clerk.tap("Mais")
    clerk.tap("Enviar à regulação")
    for text in (*BACKING_OUT, "piora relatada"):
        assert chats.case(code).priority == 2, text
        regulator.tap("Mudar prioridade")
        regulator.tap("Vermelho")
        regulator.say(text)
    assert chats.case(code).priority == 0
    regulator.tap("Desfazer")
    assert chats.case(code).priority == 2


def test_a_date_that_is_only_mentioned_moves_nothing_and_a_move_can_be_undone(chats, clerk, first):
    code = clerk.refer()
    first.say("sim 21/04 14h")
    notice, booked = clerk.screen.rang[-1], (date(2026, 4, 21), time(14))
    notice = next(shown for shown in clerk.screen.shown if shown.message is notice)
    for text in ("ok, 21/04", "21/04", "21/04 à tarde", "Obrigada, amanhã", "amanhã", "certo, aviso dia 20"):
        clerk.say(text, notice)
        assert visit(chats, code) == booked, text
    first.say("pode enviar amanhã", first.card(code))
    assert visit(chats, code) == booked
    assert "Antes era" in first.say("remarcado para 22/04 8h", first.card(code))
    assert visit(chats, code) == (date(2026, 4, 22), time(8))
    first.tap("Desfazer", first.last)
    assert visit(chats, code) == booked


@pytest.mark.parametrize("mark", ["forwarded", "quotes_elsewhere"])
def test_somebody_elses_words_answer_nothing(chats, clerk, first, mark):
    code = clerk.refer()
    assert first.say("sim", **{mark: True})
    assert chats.outcomes(code) == [None]


def test_a_thumb_counts_only_on_an_open_request(chats, clerk, first):
    welcome, code = first.last, clerk.refer()
    for emoji, on in (("👍", welcome), ("❤", first.card(code))):
        assert first.send("reaction", emoji, on) == ""
    assert chats.outcomes(code) == [None]
    first.send("reaction", "👍", first.card(code))
    assert first.send("reaction", "👎", first.card(code)) == ""
    assert chats.case(code).destination_ibge == CACHOEIRA


def test_unrelated_talk_gets_no_buttons_that_answer_a_request(clerk, first):
    for _ in range(2):
        clerk.refer()
        for text in ("todos de ontem compareceram", "meu telefone mudou", "bom dia", "a gente não tem internet hoje"):
            first.say(text)
            assert not any(button.action.startswith(("yes", "no")) for button in first.last.buttons), text


def test_instructions_reach_the_case_that_is_picked_from_the_list_even_after_an_undo(chats, clerk, first):
    code, _ = clerk.refer(), clerk.refer()
    first.say("sim 14/04 9h, trazer exames, jejum de 8h")
    listed = first.last
    first.tap(code, listed)
    first.tap("Desfazer")
    first.tap(code, listed)
    assert (chats.attempts(code)[-1].outcome, chats.attempts(code)[-1].note) == (
        "confirmed",
        "trazer exames, jejum de 8h",
    )


def test_a_reminder_loses_its_buttons_when_its_request_is_withdrawn(chats, clerk, first):
    code = clerk.refer()
    chats.wait(until=chats.attempts(code)[0].remind_at)
    reminder = first.last
    assert reminder.buttons
    clerk.tap("Mais")
    clerk.tap("Enviar à regulação")
    assert (reminder.buttons, code in reminder.text) == ([], True)
