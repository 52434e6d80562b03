"""With several things open in a chat, a text goes to the one that she meant, or to none."""

from datetime import date

import pytest
from sqlmodel import select

from engine.store.tables.network import FacilityRow, Offer
from tests.support.chat import CHEMOTHERAPY, Shown
from tests.support.small_network import CACHOEIRA, keep_three_centres

ONE_LINE = f"/encaminhar {CHEMOTHERAPY}; Agudo; verde"


@pytest.fixture
def both(chats, first):
    """The first destination's provider, who also refers."""
    first.say(f"/start {chats.invitation('requester', 'Bia', 'Cachoeira do Sul')}")
    return first


def test_a_reply_about_one_facility_never_answers_for_the_towns_next(chats, clerk, first):
    with chats.deployment.write(chats.now) as work:
        offer = work.session.exec(select(Offer).filter_by(ibge=CACHOEIRA, procedure=CHEMOTHERAPY)).one()
        work.session.add(FacilityRow(cnes="9999999", name="Outro Hospital", ibge=CACHOEIRA))
        work.session.flush()
        work.session.add(Offer(**{**offer.model_dump(), "cnes": "9999999"}))
        work.network_changed()
    code = clerk.refer()
    refused = first.card(code)
    first.say("não", refused)
    first.say("sem vaga", refused)
    first.say("sim", refused)
    assert [(one.ibge, one.outcome, one.reason) for one in chats.attempts(code)] == [
        (CACHOEIRA, "refused", "no-slots"),
        (CACHOEIRA, None, ""),
    ]


def test_a_code_in_a_reply_must_be_that_cases_own(chats, clerk, first):
    one, other = clerk.refer(), clerk.refer()
    assert "não registrei" in clerk.say(f"sim Maria {other}", clerk.card(one))
    first.say(f"{other} sim", first.card(other))
    assert (chats.outcomes(one), chats.outcomes(other)) == ([None], ["confirmed"])


def test_an_answer_that_names_its_case_is_not_taken_by_a_question_about_another(chats, clerk):
    one, other = clerk.refer(), clerk.refer()
    clerk.tap("Disseram sim", clerk.card(one))
    clerk.say(f"sim Maria {other}")
    assert (chats.outcomes(one), chats.attempts(other)[0].answered_by) == ([None], "Maria")


def test_a_question_that_was_settled_another_way_takes_no_more_text(chats, clerk):
    code = clerk.refer()
    clerk.tap("Disseram não")
    clerk.say("não Maria, sem vaga", clerk.card(code))
    clerk.say("sim João")
    assert chats.outcomes(code) == ["refused", "confirmed"]


def test_a_yes_is_not_taken_for_a_figure(chats, clerk, first):
    code = clerk.refer()
    first.say("/vagas")
    first.tap("Todo mês")
    assert code in first.say("sim")
    first.say("sim")
    assert chats.outcomes(code) == ["confirmed"]


@pytest.mark.parametrize("text", ["sim", "não", "não quero cancelar", "don't cancel", "Deixa pra lá", "como assim?"])
def test_only_a_reason_cancels_a_case(chats, clerk, text):
    code = clerk.refer()
    clerk.tap("Mais")
    clerk.tap("Cancelar o caso")
    clerk.say(text)
    assert chats.case(code).status == "searching"


def test_a_reply_to_an_earlier_question_or_much_later_to_the_card_cancels_nothing(chats, clerk):
    code = clerk.refer()
    clerk.tap("Pular este")
    why_skip = clerk.last
    clerk.tap("Mais")
    clerk.tap("Cancelar o caso")
    why_cancel = clerk.last
    clerk.say("fica muito longe", why_skip)
    chats.wait(hours=1)
    clerk.say("aguardando retorno", clerk.card(code))
    assert chats.case(code).status == "searching"
    clerk.say("mudou de estado", why_cancel)
    clerk.say("sim")
    assert chats.case(code).status == "cancelled"


@pytest.mark.parametrize(("text", "status"), [("sim", "attended"), ("não", "no-show"), ("não veio", "no-show")])
def test_either_end_can_answer_whether_the_patient_came_in_a_word(chats, clerk, first, text, status):
    for person, days in ((first, 2), (clerk, 7)):
        code = clerk.refer()
        first.say("sim amanhã 8h")
        chats.wait(days=days)
        person.say(text, person.last)
        assert chats.case(code).status == status


def test_a_bare_yes_after_being_asked_about_attendance_confirms_no_request(chats, clerk, first):
    clerk.refer()
    first.say("sim amanhã 8h")
    chats.wait(days=1, hours=7)
    code = clerk.refer(priority="azul")
    chats.wait(hours=16)
    assert "compareceu?" in first.last.text
    first.say("sim")
    assert chats.outcomes(code) == [None]


def test_a_yes_to_a_colleague_in_a_group_is_asked_back(chats, clerk, first):
    group = first.in_group()
    group.say("/grupo")
    group.tap("Cachoeira")
    code = clerk.refer()
    assert code in group.say("sim", Shown("987654", None))
    assert chats.outcomes(code) == [None]


def test_words_about_another_case_are_not_the_answer_of_the_only_call(chats, clerk, first):
    to_phone = clerk.refer("Agudo")
    clerk.refer()
    first.say("já fez a biópsia?")
    assert "De qual caso" in clerk.say("sim, biópsia feita")
    assert chats.outcomes(to_phone) == [None]


def test_a_draft_does_not_take_a_phoned_answer_or_its_date_for_the_label(chats, clerk):
    code = clerk.refer()
    clerk.say(ONE_LINE)
    assert "De qual caso" in clerk.say("sim Maria")
    clerk.say("sim Maria", clerk.card(code))
    clerk.say("14/04 9h")
    assert chats.case(code).visit_day == date(2026, 4, 14)
    assert "Apelido: AB" in clerk.say("AB")


def test_a_stray_text_does_not_open_a_forgotten_draft(chats, clerk):
    for text in ("/encaminhar", CHEMOTHERAPY, "verde"):
        clerk.say(text)
    chats.wait(hours=3)
    assert "pela metade" in clerk.say("bom dia")
    assert "· JS" in clerk.say("JS")


def test_a_reply_to_a_draft_that_became_a_case_is_about_that_case(chats, clerk):
    clerk.say(f"{ONE_LINE}; AB")
    summary = clerk.last
    clerk.tap("abrir")
    clerk.say(ONE_LINE)
    assert "Maria confirmou" in clerk.say("sim Maria", summary)


@pytest.mark.parametrize(("text", "outcome"), [("tem vaga 14/04 9h", "confirmed"), ("sem vaga", "refused")])
def test_words_about_a_slot_are_for_the_request_and_not_the_summary(chats, clerk, both, text, outcome):
    code = clerk.refer()
    both.say(f"{ONE_LINE}; AB")
    both.say(text)
    assert chats.outcomes(code)[0] == outcome
    assert "· AB" in both.say("sim, abrir")


def test_an_initial_or_a_repeated_yes_for_a_draft_answers_no_request(chats, clerk, both):
    code = clerk.refer()
    both.say(ONE_LINE)
    assert "Apelido: S" in both.say("S")
    summary = both.last
    for _ in range(2):
        both.say("sim", summary)
    assert chats.outcomes(code) == [None]


def test_a_yes_on_a_lapsed_request_counts_when_the_destination_is_being_asked_again(chats, clerk, first):
    keep_three_centres(chats)
    code = clerk.refer()
    lapsed = first.card(code)
    for _ in range(3):
        chats.let_expire(code)
    clerk.tap("Consultar todos")
    first.tap("Temos vaga", lapsed)
    assert chats.outcomes(code) == ["expired"] * 3 + ["confirmed"]


@pytest.mark.parametrize(
    "text", ["", "🙂🙂", "{code} {0} %s {", "<b>*_`[x](y)", "a; " * 1400, "9" * 4096], ids=lambda text: ascii(text[:8])
)
def test_odd_text_always_gets_a_reply_and_answers_no_request(chats, clerk, both, text):
    code = clerk.refer()
    for role in ("regulator", "admin"):
        both.say(f"/start {chats.invitation(role, 'Bia')}")
    for command in ("", "/casos", "/vagas", "/viagens", "/convidar", "/equipe", "/idioma", "/relatorio", "/encaminhar"):
        assert both.say(f"{command} {text}")
    for person in (clerk, both):
        assert code in person.say(text, person.card(code))
    assert chats.outcomes(code) == [None]
