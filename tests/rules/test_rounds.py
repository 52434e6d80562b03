"""Importing a line, a round over it, and the lists that it sends."""

from datetime import date, time

import pytest
from sqlmodel import select

from engine.referrals.faults import NotFound
from engine.referrals.terms import CancelReason, Priority, Reason
from engine.referrals.visit import Visit
from engine.services.capacity import declaring
from engine.services.cases import answering, gathering, visits
from engine.services.queue import batches, listing
from engine.services.queue.arrivals import Booked
from engine.services.queue.storing import Round
from engine.store.tables.queue import Batch
from tests.support.databases import sqlite_only
from tests.support.lived_in import CHEMOTHERAPY, HERNIA, RESTINGA, SANTA_MARIA, who
from tests.support.slots import CAPITAL, HOSPITAL, march


def told(office):
    """Each batch that has been announced, as its kind and side."""
    query = select(Batch.kind, Batch.side).where(Batch.announced_at.is_not(None)).order_by(Batch.kind, Batch.side)
    return office.read(lambda work: [tuple(row) for row in work.session.exec(query)])


@pytest.fixture
def listed(office):
    """Four patients of two towns on one list to the hospital, and a fifth who waits."""
    office.this_month(4)
    cases = office.bring({}, {}, {"origin": RESTINGA}, {"origin": RESTINGA}, {})
    office.round()
    return cases


def test_an_import_asks_nobody_and_knows_its_rows_again(office):
    office.this_month(9)
    rows = [{"protocol": "52998224725"}, {"patient": "700000000000005"}, {"label": "MS"}, {"label": "MS"}]
    first = office.bring(*rows)
    assert len(set(first)) == 4 and office.statuses(*first) == ["waiting"] * 4
    assert office.bring(*rows) == first and office.case(first[0]).protocol == "52998224725"
    assert office.bring({"protocol": "52998224725", "care": CHEMOTHERAPY}) == first[:1]
    assert office.bring({"patient": "700000000000005", "care": CHEMOTHERAPY})[0] not in first
    assert office.messages("hospital") == office.messages("clerk") == 0
    typed = office.refer(Priority.YELLOW)
    office.do("clerk", visits.set_protocol, office.case(typed), "88")
    assert office.bring({"protocol": "88"}) == [typed]


def test_an_imported_booking_takes_its_slot_and_tells_nobody(office):
    office.this_month(1)
    booked = Booked(HOSPITAL, Visit(march(20), time(8)))
    [waiting] = office.bring({"protocol": "1"})
    past = Booked(HOSPITAL, Visit(date(2026, 2, 3)), attended=False)
    same, missed = office.bring({"protocol": "1", "booked": booked}, {"protocol": "2", "booked": past})
    assert (same, office.case(same).visit, office.statuses(missed)) == (waiting, booked.visit, ["no-show"])
    assert office.messages("hospital") == office.messages("clerk") == 0
    assert office.statuses(office.refer()) == ["waiting"]


def test_a_round_sends_each_destination_and_each_town_one_message(office, listed):
    assert office.statuses(*listed) == ["searching"] * 4 + ["waiting"]
    assert [office.messages(job) for job in ("hospital", "clerk", "neighbour")] == [1, 1, 1]
    assert not office.round().placed


@sqlite_only
def test_a_round_that_places_one_sends_the_ordinary_request(office):
    office.this_month(1)
    [case] = office.bring({})
    office.wait(days=1)
    assert office.case(case).asking.list_id is None and office.messages("hospital") == 1 and not told(office)


@sqlite_only
def test_a_destination_that_declared_nothing_has_only_so_many_requests_open(office):
    office.deployment.settings.open_requests = 3
    office.do("capital", declaring.count_by, CAPITAL, "all", weekly=True)
    cases = office.bring(*[{}] * 5)
    assert len(office.round().placed) == 3
    office.do("clerk", visits.cancel, office.case(cases[0]), CancelReason.DIED)
    assert office.statuses(*cases[3:]) == ["searching", "waiting"]


def test_a_list_is_accepted_but_for_some(office, listed):
    requests = [office.case(case).asking for case in listed[:4]]
    batch = requests[0].list_id
    assert [one.id for one in office.read(lambda work: batches.open_lists(work, who(work, "hospital"))).items] == [
        batch
    ]
    with pytest.raises(NotFound):
        office.do("capital", batches.answer_list, batch)
    with pytest.raises(batches.RefusedAt):
        office.do("hospital", batches.answer_list, batch, {}, {requests[3].id: Visit(date(2020, 1, 1))})
    office.do(
        "hospital", batches.answer_list, batch, {requests[1].id: Reason.NOT_ELIGIBLE}, {requests[0].id: Visit(march(9))}
    )
    assert office.statuses(*listed) == ["confirmed", "waiting", "confirmed", "confirmed", "searching"]
    office.do("hospital", batches.schedule_many, dict.fromkeys(listed[2:4], Visit(march(9))))
    office.do("hospital", batches.record_attendance_of_many, {listed[0]: True, listed[2]: True, listed[3]: False})
    assert office.statuses(listed[0], *listed[2:4]) == ["attended", "attended", "no-show"]
    assert {kind for kind, _ in told(office)} == {"placed", "answered", "scheduled", "attendance"}


@sqlite_only
def test_a_clerk_who_phones_answers_only_for_the_own_town(office, listed):
    assert office.do("neighbour", batches.answer_list, office.case(listed[0]).asking.list_id, phoned="Rosa") == 2
    assert office.statuses(*listed[:4]) == ["searching", "searching", "confirmed", "confirmed"]


@sqlite_only
def test_a_list_has_longer_to_answer_and_is_reminded_of_and_expires_as_one(office):
    office.this_month(1)
    alone = office.case(office.refer()).asking
    office.this_month(26)
    cases = office.bring(*[{}] * 26)
    office.round()
    request = office.case(cases[0]).asking
    assert request.deadline > alone.deadline and office.case(cases[24]).asking.deadline == request.deadline
    office.answer(alone.referral_id, answering.confirm)
    before = office.messages("hospital")
    office.wait(until=request.remind_at)
    assert office.messages("hospital") == before + 1
    office.wait(until=request.deadline)
    assert told(office).count(("expired", "town")) == 1
    assert office.statuses(cases[0], cases[25]) == ["waiting", "searching"] and office.positions(cases[0]) == [1]


@sqlite_only
def test_an_imported_red_case_that_gets_no_slot_goes_to_the_regulator(office):
    office.this_month(1)
    cases = office.bring(*[{"priority": Priority.RED}] * 3)
    assert office.round().waiting == 2
    assert office.statuses(*cases) == ["searching", "escalated", "escalated"] and office.messages("regulator") == 1


@sqlite_only
def test_a_round_computes_again_when_its_snapshot_no_longer_holds(office, monkeypatch):
    office.this_month(2)
    cases, expect = office.bring({}, {}, {}), Round.expect

    def meanwhile(self, proposals):
        monkeypatch.undo()
        expect(self, proposals)
        office.do("clerk", visits.cancel, office.case(cases[0]), CancelReason.DIED)
        cases.append(office.refer(Priority.YELLOW))

    monkeypatch.setattr(Round, "expect", meanwhile)
    office.round()
    assert office.statuses(*cases) == ["cancelled", "searching", "waiting", "searching"]


@sqlite_only
def test_the_messages_of_a_round_that_crashed_are_sent_later(office, monkeypatch):
    office.this_month(2)
    office.bring({}, {})
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(gathering, "announce", lambda *_: 1 / 0)
        office.round()
    office.wait(minutes=11)
    assert office.messages("hospital") == office.messages("clerk") == 1


def test_each_person_sees_their_part_of_the_line(office):
    office.bring({}, {"origin": RESTINGA}, {}, {"care": CHEMOTHERAPY})

    def seen(work):
        page = listing.line_page(work, who(work, "clerk"), HERNIA)
        own = listing.lines_overseen(work, who(work, "neighbour"))
        served = listing.lines_for_own_services(work, who(work, "hospital"))
        return [one.standing.position for one in page.items], [one.size for one in own], [one.size for one in served]

    assert office.read(seen) == ([1, 3], [1], [3, 1])


@sqlite_only
def test_the_commands_list_the_line_and_run_a_round(office, cli):
    office.declare(1)
    office.bring({"protocol": "7"}, {"protocol": "5", "requested_on": date(2025, 1, 2)}, {"protocol": "9"})
    line = cli("queue", "list", "--procedure", HERNIA.code, "--json").json["cases"]
    assert [(case["position"], case["protocol"]) for case in line] == [(1, "5"), (2, "7"), (3, "9")]
    preview, result = (cli("queue", "allocate", *flag, "--json").json for flag in (["--dry-run"], []))
    assert preview["placed"] == result["placed"] and preview["waiting"] == result["waiting"] == 1
    first = result["placed"][0]
    assert (first["protocol"], first["ibge"], first["day"], first["km"]) == ("5", SANTA_MARIA, None, 50)
    listed = cli("referrals", "list", "--json").json["referrals"][1]
    assert (listed["protocol"], listed["requested_on"], listed["visit_time"]) == ("5", "2025-01-02", None)
    assert "1 left waiting" in cli("queue", "allocate").out and "3 with no slot" in cli("queue", "list").out
