import pytest

from bot.dialog.draft import read_priority
from engine.referrals.terms import Priority
from engine.services.cases.lookup import all_cases
from tests.support.chat import CHEMOTHERAPY
from tests.support.small_network import SOBRADINHO

AGUDO = 4300109


def opened(chats):
    with chats.deployment.read() as work:
        return [(case.origin, case.procedure, case.priority, case.label) for case, _ in all_cases(work)]


def test_a_routine_referral_takes_five_actions(chats, clerk):
    clerk.say("/encaminhar")
    clerk.say("quimioterapia de estomago avancado")
    clerk.tap("1. ")
    clerk.tap("Verde")
    assert "Opção 1 de 20" in clerk.say("JS")
    assert opened(chats) == [(SOBRADINHO, "0304020044", Priority.GREEN, "JS")]


def test_every_step_can_be_typed_and_gone_back_on(chats, clerk):
    for text in ("/encaminhar", "voltar", "agdo", "quimio colon", "2", "voltar", "04.03", CHEMOTHERAPY, "azul"):
        clerk.say(text)
    clerk.say("voltar")
    clerk.say("AMARELA")
    clerk.say("M.S.")
    assert opened(chats) == [(AGUDO, CHEMOTHERAPY, Priority.YELLOW, "M.S.")]


def test_every_step_can_be_tapped_once_the_procedure_is_recent(chats, clerk):
    clerk.refer()
    clerk.tap("Encaminhar paciente")
    before = len(clerk.screen.shown)
    for words in ("Outra origem", "Sobradinho", "Quimioterapia", "Azul", "Voltar", "Verde"):
        clerk.tap(words)
    assert len(clerk.screen.shown) == before
    clerk.tap("sem apelido")
    assert opened(chats)[1] == (SOBRADINHO, CHEMOTHERAPY, Priority.GREEN, "")


def test_one_line_shows_a_summary_and_opens_on_yes(chats, clerk):
    summary = clerk.say(f"/encaminhar {CHEMOTHERAPY}; Agudo; verde; JS; mãe")
    assert "Agudo/RS" in summary
    assert opened(chats) == []
    clerk.say("talvez")
    assert opened(chats) == []
    clerk.say("Sim!")
    clerk.say("sim")
    assert opened(chats) == [(AGUDO, CHEMOTHERAPY, Priority.GREEN, "JS; mãe")]


def test_one_line_asks_for_what_is_missing_or_ambiguous(chats, clerk):
    assert "Qual destes municípios" in clerk.say("/encaminhar 304020010; Santa; roxo")
    assert "Não entendi a prioridade" in clerk.say("Santa Rosa")
    clerk.say("verde")
    assert "Abrir este caso?" in clerk.say("JS")
    clerk.tap("abrir")
    assert opened(chats) == [(4317202, CHEMOTHERAPY, Priority.GREEN, "JS")]


@pytest.mark.parametrize("leaving", ["não", "/cancelar", "cancelar"])
def test_a_draft_that_is_left_opens_nothing(chats, clerk, leaving):
    clerk.say(f"/encaminhar {CHEMOTHERAPY}; Agudo; verde; JS")
    summary = clerk.last
    clerk.say(leaving)
    clerk.say("sim")
    assert "não vale mais" in clerk.tap("abrir", summary)
    assert opened(chats) == []


def test_an_earlier_drafts_button_does_not_open_the_new_one(chats, clerk):
    clerk.say(f"/encaminhar {CHEMOTHERAPY}; Agudo; verde; A")
    earlier = clerk.last
    clerk.say(f"/encaminhar {CHEMOTHERAPY}; Agudo; verde; B")
    clerk.tap("abrir", earlier)
    assert opened(chats) == []


def test_a_shared_location_is_the_origin(clerk):
    assert "Agudo/RS" in clerk.send("location", lat=-29.64, lon=-53.24)
    assert "Não achei esse município" in clerk.send("location", lat=48.85, lon=2.35)


def test_a_red_case_is_told_first_to_call_samu(clerk):
    assert "SAMU 192" in clerk.say(f"/encaminhar {CHEMOTHERAPY}; ; vermelho; JS").splitlines()[0]
    assert "SAMU 192" in clerk.say("sim").splitlines()[0]


def test_a_yes_after_a_new_request_is_asked_back_of_somebody_with_both_roles(chats, clerk, first):
    first.say(f"/start {chats.invitation('requester', 'Bia', 'Cachoeira do Sul')}")
    first.say(f"/encaminhar {CHEMOTHERAPY}; Agudo; verde; AB")
    code = clerk.refer()
    first.say("sim")
    assert (len(opened(chats)), chats.outcomes(code)) == (1, [None])
    first.say("sim", first.last)
    assert (len(opened(chats)), chats.outcomes(code)) == (2, [None])


@pytest.mark.parametrize(
    ("text", "priority"),
    [
        ("Vermelho", 0),
        ("🔴", 0),
        ("amarleo", 1),
        ("urgente", 1),
        ("prioridade verde", 2),
        ("blue", 3),
        ("não urgente", None),
        ("roxo", None),
        ("", None),
    ],
)
def test_priorities_are_read_as_people_type_them(text, priority):
    assert read_priority(text) == priority
