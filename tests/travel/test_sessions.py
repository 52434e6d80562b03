from datetime import date, time

import pytest
from sqlmodel import select

from bot.i18n import translator
from bot.reports.authorization import chat_sheet
from engine.referrals.agenda import Agenda
from engine.referrals.faults import Conflict, NoSlot, NotAllowed, NotYet
from engine.referrals.pattern import BadSessions
from engine.referrals.terms import CancelReason
from engine.referrals.visit import Visit
from engine.services.capacity import agendas, declaring, ledger, quotas, schedule
from engine.services.capacity.agenda_store import Service
from engine.services.capacity.statement import statement
from engine.services.capacity.stock import PoolKey
from engine.services.cases import sessions, treatments, visits, worklists
from engine.services.cases.authorization import check_authorization
from engine.services.cases.lookup import case_by_code
from engine.services.export.rira.composing import stories
from engine.services.export.rira.document import Stage
from engine.services.queue.batches import record_attendance_of_many
from engine.services.queue.recent_lists import visits_on
from engine.services.queue.whole_day import change_day
from engine.services.reports.activity import read_treatments
from engine.services.reports.window import Window
from engine.store.tables.capacity import Booking
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, CHEMOTHERAPY
from tests.support.patients import SON
from tests.support.slots import HOSPITAL
from tests.support.travel import FIRST, THRICE_A_WEEK, march

GOOD_FRIDAY = date(2026, 4, 3)


def came(town, code, day, attended=True):
    town.do("hospital", sessions.record_session, town.case(code), day, came=attended)


def months_held(town, code):
    return len(town.read(ledger.booked_days, town.case(code).id))


def valued(town, month):
    return town.read(read_treatments, Window.of(month, town.now, town.deployment.settings.zone))


def test_each_session_is_travelled_to_recorded_and_valued_and_the_case_stays_open(town):
    code = town.treat()
    with town.deployment.write(town.now) as work:
        quotas.agree(work, {quotas.QuotaKey(AGUDO, PoolKey(*HOSPITAL, "all"), ""): quotas.Terms(5, 10_000)})
    assert [town.travelling(march(day)) for day in (11, 12, 13)] == [[code], [], [code]]
    assert town.travelling(march(13), "other-driver") == []
    assert months_held(town, code) == 13

    town.until(march(17))
    owed = town.do("hospital", worklists.awaiting_attendance)
    assert [case.visit_day for case in owed.items] == [march(11), march(13), march(16)]
    assert code in town.told_to("hospital").rpartition("⏰")[2]
    for day, attended in ((11, True), (13, False)):
        town.do("hospital", record_attendance_of_many, {owed.items[0].id: attended}, march(day))
    assert [case.status for case in town.do("hospital", visits_on, march(13), 1).items] == ["no-show"]
    assert [one.status for one in town.do("hospital", schedule.expected_on, HOSPITAL, march(11))] == ["attended"]
    assert (town.case(code).status, town.case(code).visit) == ("confirmed", Visit(march(18), time(6)))
    assert months_held(town, code) == 13
    with pytest.raises(NotYet):
        came(town, code, march(18))

    [line] = town.read(statement, march(1))
    assert (line.used, line.attended, line.missed, line.total_cents) == (9, 1, 1, 90_000)
    assert sorted(one.attended for one in valued(town, march(1))) == [False] * 7 + [True]

    town.do("hospital", treatments.discharge, town.case(code))
    assert (town.case(code).status, months_held(town, code), town.travelling(march(18))) == ("attended", 1, [])
    assert list(town.sessions(code)) == [march(11), march(13), march(16)]


@sqlite_only
def test_chemotherapy_is_valued_once_a_month(town):
    town.treat(care=CHEMOTHERAPY)
    assert len(valued(town, march(1))) == len(valued(town, date(2026, 4, 1))) == 1


@sqlite_only
def test_holidays_are_kept_unless_excepted_and_a_cycle_is_put_off(town):
    code = town.treat()
    assert GOOD_FRIDAY in town.sessions(code)
    town.set(code, f"{THRICE_A_WEEK}, exceto feriados")
    assert GOOD_FRIDAY not in town.sessions(code)
    town.set(code, "a cada 21 dias, a partir de 13/03, 3 sessões, exceto feriados")
    assert list(town.sessions(code)) == [march(11), march(13), date(2026, 4, 6), date(2026, 4, 24)]
    assert months_held(town, code) == 2


@sqlite_only
def test_a_new_pattern_keeps_the_past_and_a_full_month_refuses_it_whole(town):
    code = town.treat(f"{THRICE_A_WEEK} até 20/03")
    town.until(march(13))
    came(town, code, march(11))
    town.set(code, "terça e quinta 11h")
    assert list(town.sessions(code)) == [march(11), march(13), march(17), march(19)]
    town.do("hospital", declaring.declare, HOSPITAL, "all", 0, date(2026, 5, 1))
    with pytest.raises(NoSlot):
        town.set(code, "terça e quinta 11h por 6 meses")
    assert (len(town.sessions(code)), months_held(town, code)) == (4, 1)


@sqlite_only
def test_a_closure_suspends_sessions_but_keeps_the_slot(town):
    code = town.treat()
    town.do("hospital", declaring.close_until, HOSPITAL, march(14))
    assert (town.travelling(march(13)), town.case(code).visit_day, months_held(town, code)) == ([], march(16), 13)
    town.wait()
    assert "13/03/2026" in town.told_to("clerk")
    town.do("hospital", declaring.close_until, HOSPITAL, None)
    assert town.travelling(march(13)) == [code]


@sqlite_only
def test_a_whole_day_moves_or_is_cancelled(town):
    code, single = town.treat(), town.book(town.register(SON), Visit(march(13), time(9))).code
    with pytest.raises(BadSessions):
        town.do("hospital", change_day, HOSPITAL, march(13), Visit(march(16)))
    with pytest.raises(NotAllowed):
        town.do("capital", change_day, HOSPITAL, march(13), Visit(march(14)))
    assert town.do("hospital", change_day, HOSPITAL, march(13), Visit(march(14))) == []
    assert (town.travelling(march(13)), town.travelling(march(14))) == ([], [code, single])
    assert town.do("hospital", change_day, HOSPITAL, march(14), None) == [town.case(single).id]
    assert (town.travelling(march(14)), town.travelling(march(16))) == ([], [code])


@sqlite_only
def test_cancelling_frees_what_is_to_come_and_keeps_what_was_attended(town):
    code, never_began = town.treat(), town.treat(patient=SON)
    town.until(march(13))
    came(town, code, march(11))
    with pytest.raises(BadSessions):
        town.do("hospital", treatments.discharge, town.case(never_began))
    for each in (code, never_began):
        town.do("clerk", visits.cancel, town.case(each), CancelReason.DIED)
    assert town.read(lambda work: work.session.exec(select(Booking.day)).all()) == [march(11)]
    assert (town.travelling(march(16)), len(valued(town, march(1)))) == ([], 1)
    with pytest.raises(Conflict):
        town.set(code, THRICE_A_WEEK)


@sqlite_only
def test_a_booking_of_several_periods_that_closed_at_its_first_visit_reopens(town):
    code = town.book(town.register(), FIRST).code
    town.do("clerk", visits.book_periods, town.case(code), 3)
    town.until(march(12))
    town.do("hospital", visits.record_attendance, town.case(code), came=True)
    town.set(code, THRICE_A_WEEK)
    listed = town.sessions(code)
    assert (town.case(code).status, listed[march(11)], max(listed)) == ("confirmed", "attended", date(2026, 5, 29))


@sqlite_only
def test_sessions_set_by_mistake_leave_a_single_visit(town):
    code = town.treat()
    town.do("clerk", treatments.clear_sessions, town.case(code))
    assert (town.case(code).visit, town.sessions(code), months_held(town, code)) == (FIRST, {}, 1)


@sqlite_only
def test_both_ends_are_warned_before_and_after_the_last_session(town):
    code = town.treat("quarta 6h até 15/04")
    for day, warnings in ((march(31), 0), (date(2026, 4, 2), 1), (date(2026, 4, 16), 2), (date(2026, 6, 1), 2)):
        town.until(day)
        assert town.told_to("clerk").count("Renove") == town.told_to("hospital").count("Renove") == warnings
    assert town.case(code).status == "confirmed"


@sqlite_only
def test_the_patient_hears_the_pattern_once_and_then_only_what_departs_from_it(town):
    code = town.treat()
    [told] = town.until(march(9))
    assert "qua" in told and "sex" in told
    assert [text for day in range(10, 19) for text in town.until(march(day))] == []
    town.do("hospital", sessions.move_session, town.case(code), march(20), Visit(march(21)))
    [changed] = [text for day in (18, 19) for text in town.until(march(day), 12)]
    assert "21/03/2026" in changed
    town.say("2")
    town.say("sim")
    assert (town.sessions(code)[march(21)], town.case(code).visit_day) == ("called-off", march(23))


@sqlite_only
def test_a_patient_can_call_off_a_session_that_no_message_named(town):
    code = town.treat()
    for day in (9, 12):
        town.until(march(day))
    assert "13/03/2026" in town.say("2")
    town.say("sim")
    assert (town.travelling(march(13)), town.travelling(march(16))) == ([], [code])


@sqlite_only
def test_a_treatment_booked_from_an_agenda_keeps_its_slot_when_that_day_moves(town):
    town.do("hospital", agendas.publish, Service(HOSPITAL, "all"), [Agenda(march(11), march(11), time(6), 1)])
    code = town.refer(town.register()).code
    assert town.case(code).visit == FIRST
    town.set(code, THRICE_A_WEEK)
    assert town.do("hospital", change_day, HOSPITAL, march(11), Visit(march(12))) == []
    assert [town.travelling(march(day)) for day in (11, 12, 13)] == [[], [code], [code]]


@sqlite_only
def test_the_authorization_gives_the_pattern_and_stands_until_the_discharge(town):
    code = town.treat()
    sheet = town.read(lambda work: chat_sheet(work, translator("en"), case_by_code(work, code)))
    assert ("Sessions", "Mon, Wed and Fri, 06:00") in sheet.sections["Where and when"]
    town.until(march(12))
    came(town, code, march(11))
    check = town.read(check_authorization, *sheet.check_url.split("/")[-2:])
    assert (check.validity, check.visit.day) == ("valid", march(13))
    town.do("hospital", treatments.discharge, town.case(code))
    assert town.read(check_authorization, *sheet.check_url.split("/")[-2:]).validity == "spent"


@sqlite_only
def test_a_session_after_a_long_gap_is_reminded(town):
    town.treat("a cada 21 dias às 8h")
    town.until(march(9))
    assert [len(town.until(day)) for day in (march(12), march(29), march(30), march(31))] == [0, 0, 1, 0]


@sqlite_only
def test_the_registry_hears_of_the_first_attended_session_and_of_no_other(town):
    code = town.treat()
    case_id = town.case(code).id

    def story():
        return town.read(stories, [case_id])[case_id]

    town.until(march(17))
    came(town, code, march(11), False)
    assert (story().present.stage, story().absences) == (Stage.BOOKED, [])
    came(town, code, march(13))
    met = story().present
    came(town, code, march(16))
    town.do("hospital", treatments.discharge, town.case(code))
    assert (met.stage, met.visit.day) == (Stage.ATTENDED, march(13))
    assert story().present == met
