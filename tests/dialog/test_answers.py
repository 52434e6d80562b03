from datetime import date, time, timedelta

import pytest

from bot.dialog.actions import Tap, action
from tests.support.chat import Shown
from tests.support.small_network import CACHOEIRA, SANTA_CRUZ


def test_one_centre_refuses_and_the_next_confirms(chats, clerk, first, second):
    code = clerk.refer()
    card, rang = clerk.card(code), len(clerk.screen.rang)
    assert code not in second.everything
    first.say("não temos vaga")
    assert "Opção 2 de 20" in card.text
    assert "recusou (Bia · Sem vaga)" in card.text
    assert len(clerk.screen.rang) == rang
    second.say("tem vaga 14/04 9h")
    case = chats.case(code)
    assert (case.status, case.destination_ibge) == ("confirmed", SANTA_CRUZ)
    assert (case.visit_day, case.visit_time) == (date(2026, 4, 14), time(9))
    assert len(clerk.screen.rang) == rang + 1
    assert clerk.last.message.authorization == code


@pytest.mark.parametrize("text", ["sim, mas só em março", "acho que sim", "vou ver", "ok", "amanhã 14h", "tem exames?"])
def test_a_hedge_or_a_question_is_asked_back_with_buttons(chats, clerk, first, text):
    code = clerk.refer()
    assert code in first.say(text)
    assert chats.outcomes(code) == [None]
    first.tap("Sim, tem vaga", first.last)
    assert chats.outcomes(code) == ["confirmed"]
    assert (chats.case(code).visit_day is not None) == (text == "amanhã 14h")


def test_an_answer_counts_at_once_and_its_reason_or_date_can_follow(chats, clerk, first, second):
    code = clerk.refer()
    first.say("n")
    second.say("👍")
    assert chats.outcomes(code) == ["refused", "confirmed"]
    first.say("aparelho quebrado")
    second.say("talvez amanhã")
    assert chats.case(code).visit_day is None
    second.say("terça de manhã")
    assert chats.attempts(code)[0].reason == "unavailable"
    assert (chats.case(code).visit_day, chats.case(code).visit_part) == (date(2026, 3, 10), "morning")


def test_a_reason_refuses_no_other_request(chats, clerk, first):
    older, refused = clerk.refer(), clerk.refer()
    first.say("não", first.card(refused))
    first.say("sem vaga")
    assert (chats.outcomes(older), chats.attempts(refused)[0].reason) == ([None], "no-slots")
    first.say("não", first.card(older))
    newer = clerk.refer()
    assert newer in first.say("sem vaga")
    assert (chats.attempts(older)[0].reason, chats.outcomes(newer)) == ("", [None])
    first.say("não")
    assert (chats.outcomes(newer)[0], chats.attempts(newer)[0].reason) == ("refused", "no-slots")


def test_with_two_requests_open_an_answer_must_say_which(chats, clerk, first):
    codes = [clerk.refer() for _ in range(3)]
    assert all(code in first.say("sim") for code in codes)
    assert [chats.outcomes(code) for code in codes] == [[None]] * 3
    first.tap(f"✅ {codes[1]}")
    first.say(f"não {codes[2].lower()}")
    first.say("sim", first.card(codes[0]))
    assert [chats.outcomes(code)[0] for code in codes] == ["confirmed", "confirmed", "refused"]


def test_a_reply_to_an_unknown_message_is_asked_back(chats, clerk, first):
    code = clerk.refer()
    first.say("sim", Shown("987654", None))
    assert chats.outcomes(code) == [None]
    first.say("sim")
    assert chats.outcomes(code) == ["confirmed"]


def test_the_first_answer_wins_and_the_colleagues_card_says_so(chats, clerk, first):
    colleague = chats.enrol("provider", "Davi", "Cachoeira do Sul")
    code = clerk.refer()
    stale = colleague.card(code).button("Não").action
    first.say("sim")
    assert "confirmou (Bia)" in colleague.card(code).text
    assert "não está mais aberto" in colleague.send("tap", stale)
    assert "não está mais aberto" in colleague.say("não")
    assert chats.outcomes(code) == ["confirmed"]


def test_a_bare_yes_is_asked_back_when_the_open_request_has_just_changed(chats, clerk, first):
    colleague = chats.enrol("provider", "Davi", "Cachoeira do Sul")
    clerk.refer()
    colleague.say("não")
    code = clerk.refer()
    assert code in first.say("sim")
    assert chats.outcomes(code) == [None]
    first.say("sim")
    assert chats.outcomes(code) == ["confirmed"]


def test_a_yes_that_was_typed_before_the_request_came_is_asked_back(chats, clerk, first):
    typed_at = chats.now
    code = clerk.refer()
    first.say("sim", received_at=typed_at)
    assert chats.outcomes(code) == [None]


def test_a_second_tap_changes_nothing(chats, clerk, first):
    code = clerk.refer()
    for _ in range(2):
        first.send("tap", action(Tap.NO, chats.attempts(code)[0]))
    assert chats.outcomes(code) == ["refused", None]


def test_a_question_is_passed_to_the_origin_and_its_yes_is_no_confirmation(chats, clerk, first):
    code = clerk.refer()
    first.say("já fez a biópsia?")
    assert "já fez a biópsia?" in clerk.last.text
    clerk.say("sim", clerk.last)
    assert "“sim”" in first.last.text
    assert chats.outcomes(code) == [None]


@pytest.mark.parametrize("answer", ["sim", "não fazemos mais"])
def test_an_answer_given_by_mistake_can_be_undone(chats, clerk, first, answer):
    code = clerk.refer()
    first.say(answer)
    first.tap("Desfazer")
    assert (chats.case(code).status, chats.attempts(code)[-1].ibge) == ("searching", CACHOEIRA)
    assert "ocupadas: 0" in first.say("/vagas")
    assert "suspenso" not in first.last.text
    assert ("não vale mais" in clerk.last.text) == (answer == "sim")
    first.say("sim")
    assert chats.case(code).destination_ibge == CACHOEIRA


def test_we_no_longer_do_this_suspends_the_offer_until_it_is_resumed(chats, clerk, first):
    clerk.refer()
    first.say("não fazemos mais")
    assert chats.attempts(clerk.refer())[0].ibge == SANTA_CRUZ
    first.say("/vagas")
    first.tap("Reativar")
    assert chats.attempts(clerk.refer())[0].ibge == CACHOEIRA


def test_silence_gets_one_reminder_and_then_moves_on(chats, clerk, first, second):
    code = clerk.refer(priority="amarelo")
    chats.wait(minutes=59)
    assert "ainda espera" not in first.everything
    chats.wait(minutes=2)
    chats.wait(minutes=30)
    assert first.everything.count("ainda espera") == 1
    assert chats.outcomes(code) == [None]
    chats.wait(minutes=30)
    assert chats.outcomes(code) == ["expired", None]
    assert code in second.last.text


def test_a_deadline_that_passed_while_the_service_was_down_still_follows_a_reminder(chats, clerk, first):
    code = clerk.refer(priority="amarelo")
    chats.wait(days=2)
    assert chats.outcomes(code) == [None]
    assert chats.attempts(code)[0].deadline == chats.now + timedelta(hours=1)


def test_a_late_yes_is_offered_to_the_origin_while_the_walk_goes_on(chats, clerk, first, second):
    code = clerk.refer()
    chats.let_expire(code)
    assert "nada foi reservado" in first.say("sim 20/03 10h", first.card(code))
    assert chats.outcomes(code) == ["expired", None]
    clerk.tap("Aceitar esta vaga")
    assert chats.outcomes(code) == ["expired", "withdrawn", "confirmed"]
    assert (chats.case(code).destination_ibge, chats.case(code).visit_day) == (CACHOEIRA, date(2026, 3, 20))
    assert "Confirmado" in first.last.text
    assert "retirado" in second.card(code).text


def test_a_late_yes_never_displaces_a_confirmation(chats, clerk, first, second):
    code = clerk.refer()
    chats.let_expire(code)
    second.say("sim")
    assert "não está mais aberto" in first.say("sim", first.card(code))
    assert chats.case(code).destination_ibge == SANTA_CRUZ


@pytest.mark.parametrize(("kind", "words"), [("other", "áudios"), ("edit", "Editar")])
def test_voice_notes_and_edits_get_a_line_and_record_nothing(chats, clerk, first, kind, words):
    code = clerk.refer()
    assert words in first.send(kind, "sim")
    assert chats.outcomes(code) == [None]


def test_a_group_answers_through_its_enrolled_members_only(chats, clerk, first, second):
    group = first.in_group()
    group.say("/grupo")
    group.tap("Cachoeira")
    code = clerk.refer(label="segredo")
    for outsider in (chats.stranger(), second, clerk):
        assert outsider.in_group().say("sim", group.card(code)) == ""
        assert outsider.in_group().say("/casos") == ""
    assert group.say("bom dia, pessoal") == ""
    assert "particular" in group.say("/painel")
    assert chats.outcomes(code) == [None]
    group.say("sim", group.card(code))
    assert chats.attempts(code)[0].answered_by == "Bia"
    assert "segredo" not in group.everything
