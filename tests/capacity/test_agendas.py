from datetime import date, time, timedelta

import pytest

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.planning.allocation.problem import Bar
from engine.referrals.agenda import Agenda, NoPlace
from engine.referrals.faults import NotAllowed
from engine.referrals.visit import Visit
from engine.services.capacity import agendas, declaring, ledger
from engine.services.capacity.agenda_store import Service
from engine.services.capacity.sharing import procedure_groups, still_free
from engine.services.capacity.supply import free_slots
from engine.store.tables.network import ProcedureRow
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, CHEMOTHERAPY, HERNIA, who
from tests.support.slots import CAPITAL, CODES, HOSPITAL, march


def hours(placements):
    return [(one.place.day.day, f"{one.place.at:%H:%M}") if one.place else None for one in placements]


def test_the_earlier_hour_goes_to_whoever_is_ahead_and_next_month_keeps_its_figure(desk):
    desk.publish(march(18), 1)
    desk.publish(march(11), 2, minutes=20)
    placed = desk.share(*[AGUDO] * 4)
    assert hours(placed) == [(11, "07:00"), (11, "07:20"), (18, "07:00"), None]
    assert placed[3].period.starts == date(2026, 4, 1)

    assert still_free(desk.work, placed[0], AGUDO, HERNIA)
    case = desk.case()
    ledger.book_place(desk.work, case.id, ledger.find_pool(desk.work, HOSPITAL, "all"), placed[0].place)
    assert ledger.booked_visit(desk.work, case.id) == Visit(march(11), time(7))
    assert not still_free(desk.work, placed[0], AGUDO, HERNIA)
    assert hours(desk.share(AGUDO)) == [(11, "07:20")]
    ledger.release(desk.work, case.id)
    assert hours(desk.share(AGUDO)) == [(11, "07:00")]


@sqlite_only
def test_there_is_no_slot_today_on_a_holiday_while_closed_or_past_the_horizon(desk):
    changes = desk.publish(march(9), 1, last=date(2026, 5, 29), weekdays=frozenset({0, 4}))
    assert changes.holidays == {date(2026, 4, 3), date(2026, 5, 1)}
    days = [place.day for supply in desk.free() for place in supply.places]
    assert (days[0], days[-1], date(2026, 4, 3) in days) == (march(13), date(2026, 4, 27), False)
    declaring.close_until(desk.work, desk.hospital, HOSPITAL, march(20))
    assert desk.free()[0].places[0].day == march(23)
    declaring.close_until(desk.work, desk.hospital, HOSPITAL, None)
    assert desk.free()[0].places[0].day == march(13)


def test_an_hour_takes_no_more_than_its_places_unless_the_hospital_fits_one_in(desk):
    desk.publish(march(9), 2, hour=14)
    today = Visit(march(9), time(14))
    first, _ = desk.book(today), desk.book(Visit(march(9), part="afternoon"))
    desk.book(today, first)
    third = desk.case()
    for visit in (today, Visit(march(9), time(15)), Visit(march(10))):
        with pytest.raises(NoPlace):
            desk.book(visit, third)
    declaring.add_one_slot(desk.work, desk.hospital, HOSPITAL, "all", third, today)
    desk.book(today, third)
    room = ledger.room(desk.work, ledger.find_pool(desk.work, HOSPITAL, "all"), march(9))
    assert (room.slots, room.booked, room.free) == (3, 3, 0)


@sqlite_only
def test_those_promised_a_slot_before_the_agenda_came_count_against_it(desk):
    desk.book()
    desk.publish(march(20), 3)
    assert desk.free()[0].free == 2


@sqlite_only
def test_an_agenda_makes_its_own_offer_and_has_no_other_slots(desk):
    endoscopy = Care("0209010037")
    desk.work.session.add(ProcedureRow(code=endoscopy.code, name="ENDOSCOPIA"))
    desk.work.network_changed()
    desk.publish(date(2026, 4, 6), 3, subject=endoscopy)
    assert endoscopy in desk.work.network.offered
    assert [(one.period.starts.month, one.free) for one in free_slots(desk.work, [endoscopy.code])] == [(4, 3)]
    assert procedure_groups(desk.work) == [{endoscopy.code}, set(CODES)]
    assert procedure_groups(desk.work, [HERNIA.code]) == [set(CODES)]


@sqlite_only
def test_one_procedures_agenda_in_a_shared_pool_serves_it_alone_and_leaves_the_rest_of_the_figure(desk):
    desk.work.settings.months_ahead = 0
    desk.publish(march(20), 1, subject=HERNIA)
    assert [one.free for one in desk.free()] == [1, 99]
    placed = desk.share({"care": CHEMOTHERAPY}, AGUDO, AGUDO, {"care": CHEMOTHERAPY})
    assert ([one.case_id for one in placed], hours(placed)) == ([0, 1, 3], [None, (20, "07:00"), None])
    assert placed[2].why.passed == {Bar.NOT_OFFERED: 1}


def test_publishing_again_displaces_only_those_whose_hour_is_gone(desk):
    desk.publish(march(20), 3, minutes=20)
    cases = [desk.book(Visit(march(20))) for _ in range(3)]
    assert desk.publish(march(20), 3, minutes=20).changed == 0
    assert desk.publish(march(20), 2, minutes=40).displaced == [cases[1].id]
    assert ledger.booked_visit(desk.work, cases[2].id) == Visit(march(20), time(7, 40))


def test_a_moved_day_gives_up_its_patients_and_the_figure_does_not_come_back(desk):
    desk.publish(march(20), 2)
    case = desk.book(Visit(march(20)))
    assert agendas.move_day(desk.work, desk.hospital, HOSPITAL, march(20), Visit(march(24))) == [case.id]
    assert {place.day for place in desk.free()[0].places} == {march(24)}
    agendas.cancel_day(desk.work, desk.hospital, HOSPITAL, march(24))
    assert [one.period.starts.month for one in desk.free()] == [4]


@sqlite_only
def test_closing_gives_up_the_visits_still_to_come(desk):
    visits = [Visit(march(9), time(8)), Visit(march(9), time(15)), Visit(march(12)), Visit(march(13)), None]
    cases = [desk.book(visit) for visit in visits]
    assert declaring.booked_until(desk.work, HOSPITAL, march(12)) == [cases[1].id, cases[2].id]


@sqlite_only
def test_bad_agendas_are_refused(desk):
    for day, places, minutes in ((march(2), 1, 0), (date(2026, 12, 25), 1, 0), (march(20), 0, 0), (march(20), 50, 30)):
        with pytest.raises(InputError):
            desk.publish(day, places, minutes=minutes)
    agenda = Agenda(march(20), march(20) + timedelta(days=7), time(7), 1)
    with pytest.raises(NotAllowed):
        agendas.publish(desk.work, who(desk.work, "hospital"), Service(CAPITAL, HERNIA), [agenda])
