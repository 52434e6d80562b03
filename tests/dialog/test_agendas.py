from datetime import date, time

from bot.dialog.actions import Tap, action
from engine.network.options import Destination
from engine.services.capacity import quotas, schedule
from engine.services.capacity.stock import PoolKey
from engine.services.network.example import POOL
from engine.services.people.staff import staff_at
from tests.support.databases import sqlite_only
from tests.support.small_network import CACHOEIRA, SOBRADINHO, keep_three_centres

pytestmark = sqlite_only
HOSPITAL = Destination(CACHOEIRA)
SENTENCE = "/agenda quimioterapia segunda e quarta 7h, 15 vagas até 18/03"


def published(chats, provider):
    with chats.deployment.read(chats.now) as work:
        listed = schedule.agenda_days(work, staff_at(work, provider.chat), HOSPITAL, work.today, date.max)
    return [(one.day.day, one.starts.hour, one.places, one.taken) for one in listed]


def booked_on_the_11th(chats, clerk, first):
    code = clerk.refer()
    first.say("sim 11/03 7h", first.card(code))
    first.say(SENTENCE)
    first.say("sim")
    return code


def test_a_sentence_publishes_only_after_its_summary_and_a_yes(chats, first):
    assert "45 vagas" in first.say(SENTENCE)
    summary = first.last
    assert not published(chats, first)
    first.say("sim")
    first.tap("publicar", summary)
    assert published(chats, first) == [(11, 7, 15, 0), (16, 7, 15, 0), (18, 7, 15, 0)]
    assert "/agenda" in first.say("/vagas")


def test_a_day_lists_its_patients_and_closing_tells_their_town(chats, clerk, first):
    code = booked_on_the_11th(chats, clerk, first)
    assert chats.case(code).visit_time == time(7)
    assert code in first.say("/agenda 11/03")
    first.say("/vagas")
    first.tap("Fechar")
    assert "1 paciente" in first.say("13/03")
    assert chats.case(code).visit_day == date(2026, 3, 11)
    told = len(clerk.screen.rang)
    first.say("sim")
    assert chats.case(code).visit_day != date(2026, 3, 11)
    assert any(code in message.text for message in clerk.screen.rang[told:])


def test_cancelling_a_day_tells_the_town_of_somebody_booked_before_the_agenda_came(chats, clerk, first):
    code = booked_on_the_11th(chats, clerk, first)
    first.say("/agenda 11/03")
    assert "1 paciente" in first.tap("Cancelar este dia")
    first.say("sim")
    assert chats.case(code).visit_day != date(2026, 3, 11)


def test_a_day_moves_after_a_yes_and_no_other_destination_can_move_it(chats, first, second):
    first.say(SENTENCE)
    first.say("sim")
    first.say("/agenda 16/03")
    first.tap("Mudar este dia")
    first.say("17/03 9h")
    second.send("tap", first.last.buttons[0].action)
    assert [day for day, *_ in published(chats, first)] == [11, 16, 18]
    first.say("sim")
    assert published(chats, first)[1] == (17, 9, 15, 0)


def test_a_town_sees_what_it_has_used_and_has_left(chats, clerk, first, second):
    with chats.deployment.write(chats.now) as work:
        quotas.agree(work, {quotas.QuotaKey(SOBRADINHO, PoolKey(*HOSPITAL, POOL), ""): quotas.Terms(4)})
    clerk.refer()
    assert "usadas: 1 de 4 · restam: 3" in clerk.say("/cotas")
    assert "Sobradinho" not in second.say("/cotas")


def test_an_agenda_books_the_line_in_order_and_a_moved_day_books_it_again(chats, clerk, first):
    keep_three_centres(chats, slots=0)
    codes = [clerk.refer(label=label) for label in ("AA", "BB", "CC")]
    first.say("/agenda quimioterapia 16/03 7h, 2 vagas a cada 30 min")
    first.say("sim")

    def visits():
        chats.wait(minutes=1)
        return [(case.visit_day and case.visit_day.day, case.visit_time) for case in map(chats.case, codes)]

    assert visits() == [(16, time(7)), (16, time(7, 30)), (None, None)]
    first.say("/agenda 16/03")
    first.tap("Mudar este dia")
    first.say("18/03")
    first.say("sim")
    assert visits() == [(18, time(7)), (18, time(7, 30)), (None, None)]


def test_a_cancellation_after_marking_full_reaches_the_line(chats, clerk, first):
    keep_three_centres(chats, slots=0)
    first.say("/vagas 5")
    booked = clerk.refer(label="AA")
    first.say("sim", first.card(booked))
    first.say("/vagas")
    first.tap("lotado")
    waiting = [clerk.refer(label=label) for label in ("BB", "CC")]
    clerk.send("tap", action(Tap.CANCEL_FOR, chats.case(booked).id, "gave-up"))
    chats.wait(minutes=1)
    assert [code in first.everything for code in waiting] == [True, False]
