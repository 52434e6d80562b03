"""A round's lists in chat, and /fila."""

from datetime import date, time

import pytest
from sqlmodel import update

from bot.dialog.actions import action
from bot.dialog.cards.lists import ListTap
from bot.dialog.list_answers import Unclear, read_list_answer
from bot.messages import Kind
from engine.network.catalogue import Care
from engine.referrals.terms import Reason
from engine.referrals.visit import Visit
from engine.services.queue.arrivals import Arrival, Intake
from engine.services.queue.listing import whole_line
from engine.services.queue.rounds import run_round
from engine.store.tables.capacity import Pool
from tests.support.chat import CHEMOTHERAPY
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO
from tests.support.moments import MONDAY
from tests.support.small_network import CACHOEIRA, SOBRADINHO, keep_three_centres

A, B, C = "K7BCD2F", "M3BCD2G", "P4BCD2H"
TWENTIETH = Visit(date(2026, 3, 20), time(8))


def placed(chats, towns, slots=None):
    """Imports a patient from each town and runs a round over Cachoeira's slots. Gives the codes in the line's order."""
    keep_three_centres(chats, slots=0)
    with chats.deployment.write(chats.now) as work:
        work.session.exec(update(Pool).filter_by(ibge=CACHOEIRA).values(slots=len(towns) if slots is None else slots))
        Intake("test").store(
            work, [Arrival(town, Care(CHEMOTHERAPY), date(2025, 6, 1), label="A.B.") for town in towns]
        )
        codes = [entry.code for entry in whole_line(work)]
    for screen in chats.screens.values():
        screen.delivered.clear()
    run_round(chats.deployment, chats.now)
    chats.deliver()
    return codes


def statuses(chats, codes):
    return [chats.case(code).status for code in codes]


@sqlite_only
def test_each_end_gets_one_message_and_the_town_one_file_once_all_are_accepted(chats, clerk, first):
    neighbour = chats.enrol("requester", "Olga", "Agudo")
    *own, other = codes = placed(chats, [SOBRADINHO] * 12 + [AGUDO])
    assert [len(one.screen.delivered) for one in (clerk, neighbour, first)] == [1, 1, 1]
    assert other not in clerk.everything and "A.B." not in first.everything
    assert first.last.message.kind is Kind.REQUEST
    first.tap("Aceitar todos")
    assert statuses(chats, codes) == ["confirmed"] * 13
    assert [file.authorizations for one in clerk.screen.delivered for file in one.attachments] == [own]
    first.tap("datas")
    first.say(f"20/03 8h\n{other} 23/03 9h")
    assert chats.case(other).visit_day is None
    first.say("sim")
    assert [chats.case(code).visit_day.day for code in codes] == [20] * 12 + [23]
    assert len(clerk.screen.delivered) == 3


@sqlite_only
@pytest.mark.parametrize("by_button", [True, False])
def test_all_but_some_is_read_back_before_it_counts(chats, clerk, first, by_button):
    codes = placed(chats, [SOBRADINHO] * 4)
    if by_button:
        first.tap("menos alguns")
        first.say(f"{codes[1]} K7BCD2F")
    first.say(f"{'' if by_button else 'sim 20/03 8h, menos '}{codes[1]} e {codes[3].lower()}")
    assert statuses(chats, codes) == ["searching"] * 4
    first.say("sim")
    assert statuses(chats, codes) == ["confirmed", "waiting", "confirmed", "waiting"]
    assert chats.case(codes[0]).visit_day == (None if by_button else TWENTIETH.day)


@sqlite_only
def test_one_date_for_all_leaves_out_those_of_another_month(chats, clerk, first):
    codes = placed(chats, [SOBRADINHO] * 4, slots=2)
    first.say("sim 20/04 8h")
    first.say("sim")
    assert statuses(chats, codes) == ["confirmed"] * 4
    assert [chats.case(code).visit_day for code in codes] == [None, None, date(2026, 4, 20), date(2026, 4, 20)]


@sqlite_only
def test_one_case_of_a_list_is_answered_alone_and_a_bad_date_changes_nobody(chats, clerk, first):
    codes = placed(chats, [SOBRADINHO] * 3)
    first.say(f"{codes[0]} sim")
    assert statuses(chats, codes) == ["confirmed", "searching", "searching"]
    first.say("/pendentes")
    first.say(f"{codes[1]} 20/03\n{codes[2]} 20/04")
    with chats.deployment.write(chats.now) as work:
        work.session.exec(update(Pool).values(slots=0))
    assert "Nada" in first.say("sim")
    assert statuses(chats, codes) == ["confirmed", "searching", "searching"]


@sqlite_only
def test_a_destination_with_nobody_enrolled_is_phoned_once_by_the_regulator(chats, clerk, regulator):
    codes = placed(chats, [SOBRADINHO, SOBRADINHO, AGUDO])
    assert len(regulator.screen.delivered) == 1
    regulator.tap("Aceitaram todos")
    assert statuses(chats, codes) == ["searching"] * 3
    regulator.say("Maria")
    assert {(one.outcome, one.answered_by, one.phoned) for code in codes for one in chats.attempts(code)} == {
        ("confirmed", "Maria", True)
    }


@sqlite_only
def test_a_clerk_who_phones_answers_for_their_own_town_and_a_stranger_for_nobody(chats, clerk, second):
    codes = placed(chats, [SOBRADINHO, SOBRADINHO, AGUDO])
    for tap in ListTap:
        assert not any(code in second.send("tap", action(tap, chats.attempts(codes[0])[0].list_id)) for code in codes)
    assert codes[2] not in clerk.tap("📞")
    clerk.tap("Aceitaram todos")
    clerk.say("Maria")
    assert statuses(chats, codes) == ["confirmed", "confirmed", "searching"]
    assert [file.authorizations for file in clerk.last.message.attachments] == [codes[:2]]


@sqlite_only
def test_a_destination_with_one_patient_gets_the_ordinary_request(chats, clerk, first, second):
    keep_three_centres(chats, slots=1)
    with chats.deployment.write(chats.now) as work:
        Intake("test").store(work, [Arrival(SOBRADINHO, Care(CHEMOTHERAPY), date(2025, 6, 1))] * 2)
    run_round(chats.deployment, chats.now)
    chats.deliver()
    assert first.last.message.card.startswith("request:") and "confirmada" in first.say("sim")


@sqlite_only
def test_the_line_shows_a_town_its_own_cases_and_a_destination_only_counts(chats, clerk, first):
    other, own = placed(chats, [AGUDO, SOBRADINHO], slots=0)
    seen = clerk.say("/fila quimioterapia")
    assert f"#2 🟢 {own}" in seen and other not in seen and own not in clerk.say("/fila catarata")
    seen = first.say("/fila") + first.send("tap", f"line:{CHEMOTHERAPY}")
    assert "🟢 2" in seen and own not in seen and other not in seen


@pytest.mark.parametrize(
    ("text", "rest", "accepted", "refused"),
    [
        ("aceitamos todos", True, {}, {}),
        ("sem vaga", False, {}, {}),
        (f"todos menos {A}, {B} sem vaga", True, {}, {A: Reason.NO_SLOTS, B: Reason.NO_SLOTS}),
        (f"não, exceto {A} 20/03 8h", False, {A: TWENTIETH}, {}),
        (f"{A} e {B} 20/03 8h; {C} não", None, {A: TWENTIETH, B: TWENTIETH}, {C: None}),
        (f"não {A} {B}", None, {}, {A: None, B: None}),
    ],
)
def test_what_is_typed_about_a_list(text, rest, accepted, refused):
    said = read_list_answer(text, MONDAY)
    assert (said.accepts_the_rest, said.accepted, said.refused) == (rest, accepted, refused)


@pytest.mark.parametrize("text", ["sim menos K7BCD2", "sim menos a Maria", f"{A} sim\n{A} não", "talvez", "sim\nnão"])
def test_a_doubtful_text_about_a_list_is_not_guessed_at(text):
    with pytest.raises(Unclear):
        read_list_answer(text, MONDAY)


@sqlite_only
def test_the_codes_tell_which_of_two_lists_is_answered_even_after_the_other_was_read_back(chats, clerk, first):
    older = placed(chats, [SOBRADINHO] * 3)
    newer = placed(chats, [AGUDO] * 3, slots=6)[3:]
    assert newer[0] in first.say("sim")
    first.say(f"sim, menos {older[1]}")
    first.say("sim")
    assert statuses(chats, older + newer) == ["confirmed", "waiting", "confirmed"] + ["searching"] * 3
