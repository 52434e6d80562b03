"""Whatever a destination does about a list, its slots don't pass to those behind."""

from engine.referrals.terms import CancelReason, Reason
from engine.services.capacity import declaring
from engine.services.cases import answering, visits
from engine.services.cases.lookup import case_by_id
from engine.services.queue import batches
from tests.support.databases import sqlite_only
from tests.support.slots import CAPITAL, march


def refuse_for_lack_of_slots(office, *cases):
    requests = [office.case(case).asking for case in cases]
    office.do("hospital", batches.answer_list, requests[0].list_id, {one.id: Reason.NO_SLOTS for one in requests})
    office.wait(seconds=1)


def test_an_agenda_books_those_who_were_being_asked_before_anybody_behind(office):
    office.this_month(5)
    cases = office.bring(*[{}] * 8)
    office.round()
    office.publish(march(20), 3)
    office.wait(seconds=1)
    assert office.statuses(*cases) == ["confirmed"] * 3 + ["waiting"] * 5
    assert [office.case(case).visit.at.minute for case in cases[:3]] == [0, 20, 40]
    assert office.positions(*cases[3:5]) == [1, 2]


@sqlite_only
def test_an_agenda_for_another_month_leaves_the_open_requests_alone(office):
    office.this_month(2)
    cases = office.bring(*[{}] * 3)
    office.round()
    asked = [office.case(case).asking.id for case in cases[:2]]
    office.publish(march(20).replace(month=4), 3)
    assert [office.case(case).asking.id for case in cases[:2]] == asked


@sqlite_only
def test_no_slots_for_several_fills_the_period_and_a_cancellation_goes_to_the_first_of_them(office):
    office.this_month(4)
    cases = office.bring(*[{}] * 8)
    office.round()
    refuse_for_lack_of_slots(office, *cases[2:4])
    assert office.statuses(*cases) == ["confirmed"] * 2 + ["waiting"] * 6
    office.do("clerk", visits.cancel, office.case(cases[0]), CancelReason.DIED)
    assert office.statuses(*cases[2:]) == ["searching"] + ["waiting"] * 5
    office.this_month(4)
    assert office.statuses(*cases[2:]) == ["searching"] * 3 + ["waiting"] * 3


def test_those_of_an_unanswered_list_come_first_again_once_the_destination_accepts_somebody(office):
    office.deployment.settings.open_requests = 2
    office.do("capital", declaring.count_by, CAPITAL, "all", weekly=True)
    cases = office.bring(*[{}] * 6)
    office.round()
    request = office.case(cases[0]).asking
    office.wait(until=request.remind_at)
    office.wait(until=request.deadline)
    assert office.statuses(*cases) == ["waiting"] * 2 + ["searching"] * 2 + ["waiting"] * 2
    office.answer(cases[2], answering.confirm)
    assert office.statuses(*cases) == ["searching", "waiting", "confirmed", "searching", "waiting", "waiting"]


def test_the_dates_that_a_list_lacks_are_asked_for_in_one_message_each_time(office):
    office.this_month(41)
    cases = office.bring(*[{}] * 41)
    office.round()
    office.do("hospital", batches.answer_list, office.case(cases[0]).asking.list_id)
    for _ in range(2):
        before = office.messages("hospital"), office.messages("clerk")
        office.wait(until=office.read(lambda work: case_by_id(work, cases[0]).due_at))
        assert (office.messages("hospital"), office.messages("clerk")) == (before[0] + 1, before[1] + 1)
