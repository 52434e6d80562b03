"""People write in their own words, and in a hurry. What is clear is obeyed, and nothing that they wrote is lost."""

from datetime import date, time

import pytest
from sqlmodel import select

from engine.store.tables.capacity import Pool
from engine.store.tables.network import Offer
from tests.support.databases import sqlite_only
from tests.support.small_network import CACHOEIRA, SANTA_CRUZ, keep_three_centres

pytestmark = sqlite_only

VISIT = (date(2026, 4, 14), time(9))


def booking(chats, code):
    case = chats.case(code)
    return case.visit_day, case.visit_time, chats.attempts(code)[-1].note


def test_instructions_in_any_words_are_kept_without_the_date(chats, clerk, first):
    for words in ("vir de bexiga cheia", "suspender AAS", "não usar desodorante", "trazer exames", "com Dr. Paulo"):
        code = clerk.refer()
        first.say(f"sim 14/04 9h {words}")
        assert booking(chats, code) == (*VISIT, words)


def test_a_yes_that_is_asked_back_keeps_its_date_and_its_words(chats, clerk, first):
    code = clerk.refer()
    assert "se não puder vir, avisar" in first.say("sim 14/04 9h, se não puder vir, avisar")
    assert chats.outcomes(code) == [None]
    first.say("sim")
    assert booking(chats, code) == (*VISIT, "se não puder vir, avisar")


def test_other_words_after_a_date_are_no_clear_yes(chats, clerk, first):
    code = clerk.refer()
    for words in (
        "pro outro paciente",
        "não vir",
        "vir só se tiver laudo",
        "tenho reunião",
        "passar, aparelho quebrado",
    ):
        first.say(f"sim 14/04 9h {words}", first.card(code))
        assert chats.outcomes(code) == [None], words


def test_a_question_left_unanswered_does_not_slow_the_next_request(chats, clerk, first):
    undated = clerk.refer()
    first.say("sim")
    dated = clerk.refer()
    first.say("sim 14/04 9h")
    assert (booking(chats, undated), booking(chats, dated)) == ((None, None, ""), (*VISIT, ""))


def test_a_late_reason_does_not_refuse_the_next_request_unasked(chats, clerk, first):
    unexplained = clerk.refer()
    first.say("não")
    chats.wait(hours=1)
    full = clerk.refer()
    first.say("sem vaga")
    assert chats.outcomes(full) == [None]
    first.say("sem vaga", first.card(full))
    assert [chats.attempts(code)[0].reason for code in (unexplained, full)] == ["", "no-slots"]


def test_an_ok_to_an_older_message_does_not_open_the_draft(chats, clerk, first):
    clerk.say("obrigada")
    thanks = clerk.last
    chats.wait(minutes=1)
    clerk.say("/encaminhar 0304020010; amarelo; JS")
    clerk.say("ok", thanks)
    assert "Opção 1" not in clerk.last.text
    clerk.say("ok")
    assert "Opção 1" in clerk.last.text


def test_an_act_behind_more_can_be_typed_for_a_named_case(chats, clerk, first):
    named, quoted, _ = (clerk.refer() for _ in range(3))
    clerk.say(f"{named} enviar à regulação")
    clerk.say("manda pra regulação", clerk.card(quoted))
    assert [chats.case(code).status for code in (named, quoted)] == ["escalated", "escalated"]
    for text in (f"cancelar {named}", f"/cancelar {named.lower()}"):
        clerk.say(text)
        assert clerk.last.buttons[0].action.startswith("cancel") and named in clerk.last.text
    assert chats.case(named).status == "escalated"


def test_an_act_behind_more_that_names_no_case_is_confirmed(chats, clerk, first):
    earlier, code = clerk.refer(), clerk.refer()
    assert code in clerk.say("Enviar à regulação")
    assert chats.case(code).status == "searching"
    clerk.say("sim")
    assert [chats.case(one).status for one in (earlier, code)] == ["searching", "escalated"]


def test_talk_about_an_act_is_not_the_act(chats, clerk, first):
    code = clerk.refer()
    for text in ("não manda pra regulação", "enviar à regulação amanhã", "manda pra regulação?"):
        clerk.say(text, clerk.card(code))
        assert chats.case(code).status == "searching", text


def test_pages_turn_and_commands_run_by_their_words(clerk):
    codes = [clerk.refer() for _ in range(9)]
    assert codes[0] not in clerk.say("casos")
    assert codes[0] in clerk.say("próxima")
    assert "/encaminhar" in clerk.say("Ajuda")
    assert "Não entendi" not in clerk.say("bom dia") + clerk.say("obrigada!")


def test_a_mistake_is_about_the_answer_just_given(chats, clerk, first):
    code, *others = (clerk.refer() for _ in range(3))
    first.say("sim 15/04 9h", first.card(code))
    first.say("errei, é 14/04 9h")
    first.say("sim")
    assert booking(chats, code) == (*VISIT, "")
    first.say("errei")
    first.say("sim")
    assert chats.case(code).status == "searching"
    first.say("sim", first.card(code))
    first.say("desfazer", first.card(code))
    assert [chats.case(one).status for one in (code, *others)] == ["searching"] * 3


def test_marking_full_can_be_undone(chats, clerk, first):
    clerk.refer()
    first.say("sem vaga")
    first.say("marcar como lotado")
    first.say("desfazer")
    assert chats.outcomes(clerk.refer()) == [None]


def test_a_yes_after_a_colleagues_talk_is_asked_back(chats, clerk, first):
    group, colleague = first.in_group(), chats.enrol("provider", "Dea", "Cachoeira do Sul").in_group()
    group.say("/grupo")
    group.tap("Cachoeira")
    code = clerk.refer()
    colleague.say("alguém vai almoçar agora?")
    group.say("sim")
    assert chats.outcomes(code) == [None]
    group.say("sim")
    later = clerk.refer()
    group.say("não")
    assert (chats.outcomes(code), chats.outcomes(later)[0]) == (["confirmed"], "refused")


def test_a_regulators_aside_is_no_reason(chats, clerk, regulator):
    code = clerk.refer()
    clerk.say(f"enviar à regulação {code}")
    for text in ("já volto", "bom dia Ana", "desisti", "não muda", "amarelo", "vou almoçar e já venho"):
        regulator.tap("Mudar prioridade")
        regulator.tap("Vermelho")
        regulator.say(text)
        assert chats.case(code).priority == 2, text
    regulator.tap("Indicar destino")
    regulator.tap("Lajeado")
    regulator.say("tem vaga lá")
    regulator.say("sim")
    assert chats.case(code).status == "searching"


def test_a_yes_to_the_first_call_card_after_its_refusal_asks_where(chats, clerk):
    code = clerk.refer()
    call = clerk.card(code)
    clerk.say("não Lia", call)
    clerk.say("sim Maria 14/04 9h", call)
    assert chats.case(code).status == "searching"
    clerk.tap("Santa Cruz", clerk.last)
    assert (chats.case(code).destination_ibge, *booking(chats, code)) == (SANTA_CRUZ, *VISIT, "")


def test_a_call_told_as_a_story_is_read_back(chats, clerk):
    for text in ("Maria confirmou 14/04 9h", "falei com a Maria, tem vaga 14/04 9h", "tem vaga 14/04 9h (Maria)"):
        code = clerk.refer()
        clerk.say(text, clerk.card(code))
        assert chats.outcomes(code) == [None]
        clerk.say("sim")
        assert (chats.case(code).destination_ibge, *booking(chats, code)) == (CACHOEIRA, *VISIT, ""), text
    code = clerk.refer()
    clerk.say("Maria disse que não tem vaga", clerk.card(code))
    clerk.say("sim")
    assert (chats.attempts(code)[0].answered_by, chats.attempts(code)[0].reason) == ("Maria", "no-slots")


@pytest.mark.parametrize("line", ["0304020010, amarelo, JS", "0304020010; JS; amarelo"])
def test_one_line_may_have_commas_or_the_label_first(chats, clerk, line):
    clerk.say(f"/encaminhar {line}")
    assert "Abrir este caso" in clerk.last.text
    assert "Amarelo" in clerk.last.text and "Apelido: JS" in clerk.last.text


def test_the_origins_note_on_the_same_date_keeps_the_destinations_instructions(chats, clerk, first):
    code = clerk.refer()
    first.say("sim 14/04 9h, jejum de 8h")
    clerk.say("ok 14/04 9h, levar ele de van", clerk.card(code))
    assert booking(chats, code) == (*VISIT, "jejum de 8h")


def test_going_back_by_typing_keeps_the_draft_as_its_button_does(chats, clerk, first):
    code = clerk.refer()
    clerk.say("/encaminhar 0304020010; verde; AB")
    clerk.tap("Pular este", clerk.card(code))
    clerk.say("voltar sem mudar nada")
    assert "Opção 1" in clerk.tap("Sim, abrir")


def test_a_destination_hears_of_a_slot_given_back_before_it_is_asked_again(chats, clerk, first):
    keep_three_centres(chats, slots=1)
    code = clerk.refer()
    first.say("sim 20/03 9h")
    for _ in range(2):
        clerk.say("sim Maria", clerk.card(clerk.refer()))
    clerk.say(f"{code} devolver")
    clerk.say("sim")
    assert "liberada" in first.screen.shown[-2].text
    assert first.last.button("Sim, tem vaga")


def test_a_usual_reason_to_skip_needs_no_confirmation(chats, clerk):
    code = clerk.refer()
    for count, text in enumerate(("telefone só chama", "n atendeu"), 1):
        clerk.tap("Pular este", clerk.card(code))
        clerk.say(text)
        assert chats.outcomes(code).count("skipped") == count


def test_a_search_of_the_slots_has_pages(chats, first):
    with chats.deployment.write(chats.now) as work:
        for number, offer in enumerate(work.session.exec(select(Offer).filter_by(ibge=CACHOEIRA)).all()[:10]):
            offer.pool = f"Cota {number}"
            work.session.add(Pool(ibge=offer.ibge, cnes=offer.cnes, name=offer.pool))
        work.network_changed()
    assert "Cota 9" not in first.say("/vagas cota")
    assert "Cota 9" in first.say("próxima")
