from dataclasses import replace
from datetime import date, time, timedelta

import pytest

from engine.planning.allocation.problem import Bar
from engine.referrals.agenda import Agenda, QuotaKept
from engine.referrals.faults import NoSlot
from engine.referrals.terms import Priority, Status
from engine.services.capacity import agendas, declaring, ledger, pauses, quotas
from engine.services.capacity.agenda_store import Service
from engine.services.capacity.statement import statement
from engine.services.capacity.supply import slots_for_the_daily_round
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, CHEMOTHERAPY, HERNIA, RESTINGA, who
from tests.support.slots import CAPITAL, CODES, HOSPITAL, Desk, march


def declare(desk, slots):
    desk.work.settings.months_ahead = 0
    declaring.declare(desk.work, desk.hospital, HOSPITAL, "all", slots)


def hold(desk, at, held_for=None):
    case = desk.case()
    desk.ask(case, at, held_for=held_for)
    return case


def on(desk, day):
    return Desk(replace(desk.work, now=desk.work.now + (day - desk.work.today)))


def test_an_open_request_holds_a_slot_in_its_period_for_its_own_case(desk):
    declaring.declare(desk.work, desk.hospital, HOSPITAL, "all", 1)
    asked = hold(desk, HOSPITAL)
    assert [one.period.starts.month for one in desk.free()] == [4]
    hold(desk, HOSPITAL, date(2026, 4, 1))
    assert not desk.free()
    with pytest.raises(NoSlot):
        desk.book()
    desk.book(case=asked)


@sqlite_only
def test_an_undeclared_destination_takes_few_requests_at_once_and_pauses_after_repeated_refusals(desk):
    hold(desk, CAPITAL)
    assert [(one.free, one.declared) for one in desk.free(CAPITAL)] == [(9, False)]
    for no_slot in (True, True, False, True, True):
        pauses.note_answer(desk.work, CAPITAL, "all", no_slot=no_slot)
    assert desk.free(CAPITAL)
    pauses.note_answer(desk.work, CAPITAL, "all", no_slot=True)
    assert not on(desk, march(16)).free(CAPITAL)
    assert on(desk, march(17)).free(CAPITAL)


@sqlite_only
def test_a_cancellation_after_marking_full_frees_that_one_slot(desk):
    declare(desk, 100)
    case = desk.book()
    declaring.mark_full(desk.work, desk.hospital, HOSPITAL, "all")
    assert not desk.free()
    ledger.release(desk.work, case.id)
    assert [one.free for one in desk.free()] == [1]
    desk.book()
    assert not desk.free()


def test_a_quota_is_kept_for_its_town_until_five_working_days_before_the_end(desk):
    declare(desk, 3)
    desk.agree(RESTINGA, 2)
    placed = desk.share(AGUDO, AGUDO, RESTINGA)
    assert [(one.case_id, one.from_quota) for one in placed] == [(0, False), (2, True)]
    assert placed[1].why.passed == {Bar.OTHER_TOWNS_QUOTA: 1}
    assert len(desk.share(*[{"priority": Priority.RED}] * 3)) == 3
    assert [len(on(desk, march(day)).share(AGUDO, AGUDO, AGUDO)) for day in (24, 25)] == [1, 3]

    desk.book()
    with pytest.raises(QuotaKept):
        desk.book()
    desk.book(any_quota=True)
    desk.book(case=desk.case(RESTINGA))
    [use] = quotas.quotas_seen_by(desk.work, desk.hospital, desk.work.today)
    assert (use.origin, use.used, use.left, use.capacity) == (RESTINGA, 1, 1, 3)
    assert not quotas.quotas_seen_by(desk.work, who(desk.work, "clerk"), desk.work.today)


@sqlite_only
def test_a_dated_slots_quota_is_released_five_working_days_before_it(desk):
    desk.work.settings.months_ahead = 0
    desk.publish(march(16), 1, last=march(17))
    desk.agree(RESTINGA, 5)
    assert [one.place.day for one in desk.share(AGUDO, AGUDO)] == [march(16)]


@sqlite_only
def test_a_quota_at_an_undeclared_destination_puts_it_first(desk):
    desk.agree(AGUDO, 5, at=CAPITAL)
    placed = desk.share({"max_km": None}, {"max_km": None, "origin": RESTINGA})
    assert [one.option.destination for one in placed] == [CAPITAL, HOSPITAL]


@sqlite_only
def test_the_line_is_read_on_until_somebody_can_take_the_slot(desk):
    declare(desk, 1)
    declined = {"not_before": {HOSPITAL: desk.work.today + timedelta(days=1)}}
    [placed] = desk.share(*[{"max_km": 5}] * 300, declined, {"avoid": frozenset({HOSPITAL})}, AGUDO, AGUDO)
    assert (placed.case_id, placed.option.km, placed.why.passed) == (302, 50, {Bar.TOO_FAR: 300, Bar.DECLINED: 2})


def test_a_statement_keeps_the_prices_of_its_month(desk):
    desk.agree(AGUDO, 5, 10_00)
    desk.agree(AGUDO, 0, 99_50, care=HERNIA.code)
    cases = [desk.book(case=desk.case(care=care)) for care in (HERNIA, HERNIA, HERNIA, CHEMOTHERAPY)]
    cases[0].status = Status.NO_SHOW
    ledger.release(desk.work, cases[1].id)
    desk.book(case=desk.case(RESTINGA))
    on(desk, date(2026, 4, 2)).agree(AGUDO, 5, 77_00)
    lines = statement(desk.work, march(1))
    assert [(one.care, one.used, one.missed, one.total_cents) for one in lines] == [
        (CHEMOTHERAPY, 1, 0, 10_00),
        (HERNIA, 2, 1, 199_00),
    ]


@sqlite_only
def test_the_daily_round_waits_for_a_regular_publisher_until_five_working_days_before_the_month(desk):
    def months(day):
        supplies = slots_for_the_daily_round(on(desk, day).work, CODES)
        return {one.period.starts.month for one in supplies if one.declared}

    desk.publish(date(2026, 4, 6), 1)
    assert months(march(9)) == {3, 4}
    capital, agenda = who(desk.work, "capital"), Agenda(march(31), march(31), time(7), 1)
    agendas.publish(desk.work, capital, Service(CAPITAL, "all"), [agenda])
    assert (months(march(24)), months(march(25))) == ({3}, {3, 4})
    agendas.publish(desk.work, capital, Service(CAPITAL, "all"), [replace(agenda, last=date(2026, 4, 1))])
    assert months(march(9)) == {3, 4}
