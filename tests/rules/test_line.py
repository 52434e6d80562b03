"""Who waits, in what order, and who gets a slot that comes free."""

from datetime import UTC, date, datetime, time

import pytest

from engine.planning.allocation.problem import Bar
from engine.referrals.actors import CLOCK, Patient
from engine.referrals.faults import NoSlot, NotAllowed, OutsidePriority, ReasonNeeded
from engine.referrals.terms import CancelReason, Pause, Priority, Reason
from engine.referrals.visit import Visit
from engine.services.capacity import agendas, declaring
from engine.services.cases import answering, giving_back, line, nearer, pausing, regulating, undoing, visits
from engine.services.cases.views import view_history
from engine.services.queue.positions import move_in_line
from engine.services.queue.reasons import why_placed
from tests.support.databases import sqlite_only
from tests.support.lived_in import CHEMOTHERAPY, RESTINGA
from tests.support.slots import CAPITAL, HOSPITAL, march

APRIL = date(2026, 4, 1)


def test_the_line_goes_by_priority_then_the_day_of_the_request_then_arrival(office):
    first, second = office.refer(), office.refer()
    older, urgent = office.refer(requested_on=date(2025, 1, 1)), office.refer(Priority.YELLOW)
    assert office.statuses(first, urgent) == ["waiting"] * 2
    assert office.positions(urgent, older, first, second) == [1, 2, 3, 4]
    office.this_month(1)
    assert office.statuses(urgent, older) == ["searching", "waiting"]
    assert office.positions(older) == [2]
    office.answer(urgent, answering.confirm)
    # March and April are full, for 52 more days. After that, one slot in thirty days.
    assert office.read(line.standing, office.case(second)) == (3, 52 + 90)


@sqlite_only
def test_a_newcomer_does_not_take_the_slot_that_another_is_being_asked_for(office):
    yellow = office.refer(Priority.YELLOW)
    office.this_month(1)
    assert office.statuses(yellow, office.refer(Priority.BLUE)) == ["searching", "waiting"]


@sqlite_only
def test_a_newcomer_does_not_pass_a_line_that_has_not_had_its_round(office):
    office.this_month(2)
    ahead = office.bring({}, {}, {})
    newcomer = office.refer()
    office.wait(seconds=1)
    assert office.statuses(*ahead, newcomer) == ["searching", "searching", "waiting", "waiting"]
    assert office.positions(newcomer) == [4]


@sqlite_only
def test_the_whole_list_is_tried_for_this_month_before_the_next(office):
    office.declare(1, day=APRIL)
    office.this_month(1, CAPITAL)
    now, later, never = office.refer(), office.refer(), office.refer()
    asked = [office.case(case).asking for case in (now, later)]
    assert [(one.destination, one.held_for) for one in asked] == [(CAPITAL, march(1)), (HOSPITAL, APRIL)]
    office.answer(later, answering.confirm)
    assert office.statuses(later, never) == ["confirmed", "waiting"]


@sqlite_only
def test_a_much_nearer_slot_in_a_later_month_is_offered(office):
    office.declare(1, day=APRIL)
    office.this_month(1, CAPITAL)
    office.do("capital", declaring.accept_automatically, CAPITAL, "all", on=True)
    case = office.refer()
    offered = office.read(nearer.shortcut, office.case(case))
    assert (offered.option.destination, offered.period.starts) == (HOSPITAL, APRIL)
    office.do("clerk", nearer.jump, office.case(case).booked, HOSPITAL)
    assert office.case(case).asking.held_for == APRIL
    assert office.case(office.refer()).destination == CAPITAL


@sqlite_only
def test_a_red_case_goes_to_the_regulator_and_still_gets_the_next_slot(office):
    green, red = office.refer(), office.refer(Priority.RED)
    assert office.statuses(red) == ["escalated"] and office.messages("regulator") == 1
    office.this_month(1)
    assert office.statuses(red, green) == ["searching", "waiting"]


def test_a_cancellation_reaches_the_line_at_once_even_after_a_mark_of_full(office):
    office.declare(1, day=APRIL)
    office.this_month(5)
    booked = office.refer()
    office.answer(booked, answering.confirm)
    office.do("hospital", declaring.mark_full, HOSPITAL, "all")
    in_april, first, second = office.refer(), office.refer(), office.refer()
    office.answer(in_april, answering.confirm)
    office.do("clerk", visits.cancel, office.case(booked), CancelReason.GAVE_UP)
    assert office.statuses(first, second) == ["searching", "waiting"]
    office.do("clerk", visits.cancel, office.case(in_april), CancelReason.GAVE_UP)
    assert office.case(second).asking.held_for == APRIL


@sqlite_only
def test_a_refused_case_keeps_its_place_and_is_not_put_to_the_same_destination_until_it_has_new_room(office):
    first, second = office.refer(), office.refer()
    office.this_month(1)
    refused = office.case(first).asking
    office.answer(first, answering.refuse, Reason.NO_SLOTS)
    assert office.statuses(first, second) == ["waiting", "searching"] and office.positions(first) == [1]
    # Undone, it is asked again, but its slot is now another's.
    office.do("hospital", undoing.undo, refused)
    with pytest.raises(NoSlot):
        office.answer(first, answering.confirm)
    office.answer(first, answering.refuse)
    office.this_month(2)
    assert office.statuses(first) == ["searching"]


@sqlite_only
def test_later_room_waits_for_the_daily_round_and_is_booked_in_order(office):
    cases = [office.refer() for _ in range(3)]
    office.publish(date(2026, 4, 7), 2)
    office.wait(hours=1)
    assert office.statuses(*cases, office.refer()) == ["waiting"] * 4
    office.wait(until=datetime(2026, 3, 10, 3, tzinfo=UTC))
    expected = [Visit(date(2026, 4, 7), time(7)), Visit(date(2026, 4, 7), time(7, 20)), None]
    assert [office.case(case).visit for case in cases] == expected


@sqlite_only
def test_a_declined_slot_goes_to_the_next_and_the_patient_keeps_the_place(office):
    first, second, third = (office.refer() for _ in range(3))
    office.publish(march(17), 1)
    with pytest.raises(NotAllowed):
        office.do(Patient(second), giving_back.decline_slot, office.case(first))
    office.do(Patient(first), giving_back.decline_slot, office.case(first))
    assert office.statuses(first, second) == ["waiting", "confirmed"] and office.positions(first, third) == [1, 2]
    office.publish(march(18), 1)
    assert office.case(first).visit_day == march(18)


@sqlite_only
def test_a_closure_puts_those_booked_back_at_their_place_with_one_message_to_their_town(office):
    cases = [office.refer() for _ in range(3)]
    office.publish(march(17), 2)
    told = office.messages("clerk")
    office.do("hospital", declaring.close_until, HOSPITAL, march(20))
    assert office.statuses(*cases) == ["waiting"] * 3 and office.positions(*cases) == [1, 2, 3]
    assert office.case(cases[0]).visit is None and office.messages("clerk") == told + 1


@sqlite_only
def test_a_moved_day_goes_to_those_who_had_it(office):
    cases = [office.refer() for _ in range(3)]
    office.publish(march(17), 2)
    office.do("hospital", agendas.move_day, HOSPITAL, march(17), Visit(march(24)))
    office.wait(seconds=1)
    assert [office.case(case).visit_day for case in cases] == [march(24), march(24), None]


def test_a_distance_limit_lets_others_pass_and_the_placement_says_so(office):
    near, anywhere = office.refer(), office.refer()
    office.do("clerk", nearer.limit_distance, office.case(near), 100)
    office.this_month(1, CAPITAL)
    reasons = office.read(why_placed, CLOCK, office.case(anywhere).asking)
    assert (reasons.ahead, reasons.passed, office.statuses(near)) == (1, {Bar.TOO_FAR: 1}, ["waiting"])
    office.this_month(2, CAPITAL)
    office.do("clerk", nearer.limit_distance, office.case(near), None)
    assert office.statuses(near) == ["searching"]


def test_a_quota_reaches_its_towns_first_patient_however_far_back(office):
    office.agree(RESTINGA, 1)
    *others, own = office.bring(*[{}] * 40, {"origin": RESTINGA})
    office.this_month(2)
    assert office.statuses(others[0], others[1], own) == ["searching", "waiting", "searching"]
    reasons = office.read(why_placed, CLOCK, office.case(own).asking)
    assert (reasons.ahead, reasons.passed, reasons.from_quota) == (40, {Bar.OTHER_TOWNS_QUOTA: 39}, True)


@sqlite_only
def test_procedures_that_share_a_pool_share_its_slots_by_one_order(office):
    hernia, chemotherapy = office.refer(), office.refer(Priority.YELLOW, care=CHEMOTHERAPY)
    office.this_month(1)
    assert office.statuses(hernia, chemotherapy) == ["waiting", "searching"]


def test_a_regulator_moves_a_case_within_its_priority_with_a_reason(office):
    yellow, *green = office.bring({"priority": Priority.YELLOW}, {}, {}, {"requested_on": date(2025, 9, 1)})
    for position in (2, 3, 4, 3):
        office.do("regulator", move_in_line, office.case(green[2]), position, "ordem judicial")
        assert office.positions(yellow, green[2]) == [1, position]
    moved = office.read(view_history, CLOCK, office.case(green[2]))[-1]
    assert (moved.actor, moved.detail, office.case(green[2]).requested_on) == ("Regulator", "4 → 3", date(2025, 9, 1))
    for job, position, reason, fault in (
        ("regulator", 1, "x", OutsidePriority),
        ("regulator", 2, " ", ReasonNeeded),
        ("clerk", 2, "x", NotAllowed),
    ):
        with pytest.raises(fault):
            office.do(job, move_in_line, office.case(green[2]), position, reason)


@sqlite_only
def test_a_case_on_hold_keeps_its_place_and_takes_no_slot(office):
    office.deployment.settings.regulated_procedures = ("0407",)
    office.this_month(1)
    triaged, [imported] = office.refer(), office.bring({})
    assert not office.round().placed and office.statuses(triaged, imported) == ["escalated"] * 2
    office.do("regulator", regulating.reprioritize, office.case(triaged), Priority.GREEN, "confere")
    office.do("hospital", pausing.pause, office.case(triaged), Pause.PAPERWORK)
    assert not office.round().placed and office.positions(triaged) == [2]
    office.do("clerk", pausing.resume, office.case(triaged))
    assert office.statuses(triaged) == ["searching"]
