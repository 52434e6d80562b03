from datetime import date

import pytest

from engine.services.people.chats import mark_unreachable
from tests.support.small_network import CACHOEIRA, SANTA_CRUZ


def test_phoned_answers_keep_who_gave_them_in_reply_to_the_call_or_the_status_card(chats, clerk):
    code = clerk.refer()
    card = clerk.card(code)
    assert "Ligue" in card.text
    clerk.say("não Maria Souza, sem vaga", card)
    assert "Santa Cruz" in clerk.screen.rang[-1].text
    clerk.say("não Pedro", clerk.last)
    clerk.say("sim Dr. João 14/04 9h", card)
    answers = [(one.outcome, one.answered_by, one.reason, one.phoned) for one in chats.attempts(code)]
    assert answers == [
        ("refused", "Maria Souza", "no-slots", True),
        ("refused", "Pedro", "", True),
        ("confirmed", "Dr. João", "", True),
    ]
    assert chats.case(code).visit_day == date(2026, 4, 14)


def test_with_one_call_to_make_no_reply_is_needed(chats, clerk):
    code = clerk.refer()
    clerk.say("não Maria")
    clerk.say("sim João da Silva")
    assert [(one.answered_by, one.reason) for one in chats.attempts(code)] == [("Maria", ""), ("João da Silva", "")]


def test_with_two_calls_to_make_she_must_say_which(chats, clerk):
    codes = [clerk.refer(), clerk.refer()]
    assert "De qual caso" in clerk.say("sim Maria")
    clerk.say(f"{codes[0]} sim Maria")
    assert [chats.outcomes(code) for code in codes] == [["confirmed"], [None]]


@pytest.mark.parametrize("name", ["Maria", "maria", "Dra. Ana Paula", "sim Maria", "falei com a Maria"])
def test_an_answer_with_no_name_asks_for_it(chats, clerk, name):
    code = clerk.refer()
    assert "Quem confirmou" in clerk.say("sim", clerk.card(code))
    assert "Quem confirmou" in clerk.say("sim")
    assert chats.outcomes(code) == [None]
    clerk.say(name)
    assert chats.attempts(code)[0].answered_by == name.removeprefix("sim ").removeprefix("falei com a ")


def test_nobody_picking_up_is_no_refusal(chats, clerk):
    code = clerk.refer()
    clerk.say("não atendeu", clerk.card(code))
    assert chats.outcomes(code) == [None]


def test_she_can_phone_a_destination_that_has_a_chat(chats, clerk, first):
    code = clerk.refer()
    clerk.tap("Ligar")
    clerk.tap("Disseram não")
    clerk.say("Rita")
    clerk.say("faltam exames", clerk.screen.shown[-2])
    assert "recusou (Rita, por telefone · Faltam documentos" in first.card(code).text


def test_a_destination_that_cannot_be_reached_is_phoned_until_it_is_heard_from(chats, clerk, first):
    code = clerk.refer()
    with chats.deployment.write(chats.now) as work:
        mark_unreachable(work, first.address)
    chats.deliver()
    assert "Ligue" in clerk.screen.rang[-1].text
    first.say("/pendentes")
    assert "pelo chat" in clerk.card(code).text


def test_a_call_that_outlasted_the_deadline_is_not_booked_at_the_next_destination(chats, clerk):
    code = clerk.refer()
    chats.let_expire(code)
    assert "Qual destino" in clerk.say("sim Maria", clerk.card(code))
    assert chats.outcomes(code) == ["expired", None]
    clerk.tap("Caridade")
    confirmed = chats.attempts(code)[-1]
    assert (confirmed.ibge, confirmed.outcome, confirmed.phoned) == (CACHOEIRA, "confirmed", True)


def test_a_skip_needs_a_reason_which_the_destination_never_sees(chats, clerk, first):
    code = clerk.refer()
    clerk.tap("Pular este")
    assert chats.outcomes(code) == [None]
    clerk.say("tem parentes em outra cidade")
    clerk.say("sim")
    skipped, asked = chats.attempts(code)
    assert (skipped.outcome, skipped.note, asked.ibge) == ("skipped", "tem parentes em outra cidade", SANTA_CRUZ)
    first.say(f"/casos {code}")
    assert "parentes" not in first.everything


def test_a_much_nearer_option_is_one_tap_away_and_holds_nothing_up(chats, clerk):
    code = clerk.refer("Agudo")
    assert "mais perto" not in clerk.card(code).text
    clerk.say("não Maria", clerk.card(code))
    assert "Uruguaiana" in clerk.card(code).text
    clerk.tap("Pular para Cachoeira do Sul")
    _, far, near = chats.attempts(code)
    assert (far.outcome, far.reason, near.ibge, near.outcome) == ("skipped", "nearer", CACHOEIRA, None)


def test_a_reply_to_the_next_call_counts_at_once_after_a_deadline(chats, clerk):
    code = clerk.refer()
    chats.let_expire(code)
    clerk.say("sim Maria", clerk.last)
    assert chats.outcomes(code) == ["expired", "confirmed"]


def test_a_call_that_was_answered_in_chat_meanwhile_is_not_recorded_for_the_next_destination(chats, clerk, first):
    code = clerk.refer()
    clerk.tap("Ligar")
    call = clerk.last
    first.say("não")
    assert "recusou (Bia)" in clerk.say("não Bia", call)
    assert chats.outcomes(code) == ["refused", None]


def test_a_colleague_who_makes_the_call_gets_the_next_one_and_the_authorization(chats, clerk):
    colleague = chats.enrol("requester", "Eva", "Sobradinho")
    code = clerk.refer()
    assert "Santa Cruz" in colleague.say(f"{code} não Maria")
    colleague.say(f"{code} sim João")
    assert [person.last.message.authorization for person in (clerk, colleague)] == [code, code]


def test_whoever_cancels_a_phoned_booking_is_asked_to_tell_the_destination(clerk):
    clerk.refer()
    clerk.say("sim Maria")
    clerk.tap("Mais")
    clerk.tap("Cancelar o caso")
    assert "liberar a vaga" in clerk.tap("Sem transporte")
