"""Typing a choice's number or its words does what its button does."""

import pytest

from bot.dialog.labels import shorten
from tests.support.databases import sqlite_only


@sqlite_only
def test_a_whole_referral_can_be_typed_as_numbers(chats, clerk, first, second):
    for text in ("/encaminhar", "quimioterapia de estomago avancado", "1", "3", "1"):
        clerk.say(text)
    code = first.last.text.split()[2]
    first.say("2")
    first.say("1")
    second.say("1")
    assert [(one.outcome, one.reason) for one in chats.attempts(code)] == [("refused", "no-slots"), ("confirmed", "")]
    assert (chats.case(code).priority, chats.case(code).label) == (2, "")


@sqlite_only
def test_words_choose_from_the_case_that_is_meant_or_ask_which(chats, clerk):
    one, other = clerk.refer(), clerk.refer()
    clerk.say("/ajuda")
    asked = clerk.say("pular este")
    assert one in asked and other in asked
    clerk.say(f"mais {one}")
    clerk.say("enviar a regulacao")
    assert (chats.case(one).status, chats.case(other).status) == ("escalated", "searching")


@sqlite_only
def test_with_two_requests_a_number_needs_a_reply_or_a_code(chats, clerk, first):
    codes = [clerk.refer() for _ in range(3)]
    first.say("1")
    assert [chats.outcomes(code) for code in codes] == [[None]] * 3
    first.say("2", first.card(codes[0]))
    first.say(f"{codes[1]} 1")
    assert [chats.outcomes(code)[0] for code in codes] == ["refused", "confirmed", None]


@sqlite_only
@pytest.mark.parametrize(("number", "outcome"), [("1", "confirmed"), ("2", "refused")])
def test_a_number_sent_twice_does_not_choose_from_the_reply_to_the_first(chats, clerk, first, number, outcome):
    code = clerk.refer()
    first.say(number)
    first.say(number)
    assert (chats.attempts(code)[0].outcome, chats.attempts(code)[0].reason) == (outcome, "")


@sqlite_only
def test_a_number_meant_for_a_reason_confirms_no_request_that_has_just_come(chats, clerk, first):
    clerk.refer()
    first.say("2")
    newer = clerk.refer()
    first.say("1")
    assert chats.outcomes(newer) == [None]


@sqlite_only
def test_a_figure_is_not_taken_for_a_choice(chats, clerk, first):
    code = clerk.refer()
    first.say("sim")
    first.tap("Mais", first.card(code))
    first.tap("Tratamento")
    first.say("2")
    assert chats.case(code).periods == 2
    first.say("desfazer")
    assert chats.case(code).periods == 1


def test_long_labels_keep_the_words_that_tell_them_apart():
    names = [
        *(f"1. Hormonioterapia Do Carcinoma De Mama Estágio {stage}" for stage in ("I", "II", "III")),
        *(
            f"Quimioterapia Do Adenocarcinoma De {organ} Avançado - {n}ª Linha"
            for organ in ("Cólon", "Reto")
            for n in "12"
        ),
    ]
    short = [shorten(name, names) for name in names]
    assert len(set(short)) == len(names) and max(map(len, short)) <= 48
    assert all(set(cut.split()) - {"…"} <= set(name.split()) for cut, name in zip(short, names, strict=True))


@sqlite_only
def test_words_from_an_earlier_cases_message_are_confirmed_first(chats, clerk, first):
    code = clerk.refer()
    first.say("sim")
    clerk.refer()
    assert code in first.say("compareceu")
    assert chats.case(code).status == "confirmed"
    first.say("sim")
    assert chats.case(code).status == "attended"


@sqlite_only
def test_a_typed_capacity_can_be_undone_and_is_not_guessed_once_a_request_has_come(chats, clerk, first):
    first.say("/vagas 30")
    assert "de 30 para 3." in first.say("3")
    first.tap("Desfazer")
    code = clerk.refer()
    first.say("1")
    assert chats.outcomes(code) == [None]
    assert "vagas: 30 " in first.say("/vagas")
