from contextlib import closing
from datetime import date, datetime, timedelta

import pytest

from bot.demo.simulation import simulate
from config.settings import Settings
from engine.network.options import Destination
from engine.network.regions import Level
from engine.network.scope import WHOLE_NETWORK, Scope, ScopeKind
from engine.referrals.terms import Outcome, Reason
from engine.referrals.visit import Visit
from engine.services.capacity import declaring
from engine.services.cases import answering, visits
from engine.services.cases.lookup import case_by_code, open_attempt
from engine.services.operations.setup import initialize
from engine.services.plans.adoption import adopt_plan
from engine.services.plans.flow_plans import plan_month, plan_what_if
from engine.services.plans.storage import load_flow_plan
from engine.services.plans.what_if import WhatIf
from engine.services.reports.activity import Answer
from engine.services.reports.discrepancies import Finding, find_discrepancies
from engine.services.reports.figures import Month
from engine.services.reports.following import Following
from engine.services.reports.tally import tally_month, tally_of
from engine.services.reports.travel import Move, Travel, Trip
from engine.services.reports.window import Window
from engine.store.tables.network import ProcedureRow
from tests.support.flows import add, done
from tests.support.lived_in import AGUDO, CHEMOTHERAPY, HERNIA, PORTO_ALEGRE, SANTA_MARIA, VISIT, Case, who
from tests.support.moments import BRASILIA, MONDAY
from tests.support.reports import APRIL, APRIL_FIRST, MARCH, report

HOSPITAL = Destination(SANTA_MARIA, "2244306")


def read(deployment, month=MARCH, now=APRIL_FIRST, plan_id=None):
    with deployment.read(now) as work:
        return Month(work, Window.of(month, now, BRASILIA), plan_id and load_flow_plan(work, plan_id))


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    with closing(
        initialize(Settings(data_dir=tmp_path_factory.mktemp("busy"), database_url=None), MONDAY)
    ) as deployment:
        simulate(deployment, MONDAY, MONDAY + timedelta(days=12), cases_a_day=6)
        yield deployment, read(deployment, plan_id=plan_month(deployment, "2026-03", APRIL_FIRST))


def totals(figures):
    now, travel = figures.now, figures.travel
    counts = len(now.cases), len(now.slots), len(now.met), len(now.given), len(figures.usage), travel.served_in_plan
    return (*counts, travel.now_km, travel.optimal_km, travel.saving_km)


@pytest.mark.parametrize("kind", ["municipality", *Level])
def test_figures_add_up_from_level_to_level(busy, kind):
    _, month = busy
    scopes = [scope for scope in month.network.regions if scope.kind == kind]
    parts = [totals(month.figures(scope)) for scope in scopes or map(Scope.of_town, month.network.towns)]
    whole = totals(month.figures(WHOLE_NETWORK))
    assert all(whole)
    assert [sum(column) for column in zip(*parts, strict=True)] == pytest.approx(whole)


def test_the_networks_kilometres_are_the_plans(busy):
    _, month = busy
    travel, plan = month.travel(WHOLE_NETWORK), month.plan
    assert (travel.now_km, travel.optimal_km) == pytest.approx((plan.baseline_km, plan.optimal_km))
    assert travel.saving_km == pytest.approx(plan.saving_km)
    assert sum(move.saving_km for move in travel.moves) == pytest.approx(plan.saving_km)


def test_the_month_so_far_agrees_with_the_report(busy):
    deployment, _ = busy
    now = MONDAY + timedelta(days=20)
    month = read(deployment, now=now)
    with deployment.read(now) as work:
        for scope in (WHOLE_NETWORK, *work.network.regions):
            assert tally_month(work, scope) == tally_of(month.activity(scope))


def test_a_month_ends_at_local_midnight(settled):
    Case.open(settled, now=datetime(2026, 3, 31, 23, 59, tzinfo=BRASILIA))
    Case.open(settled, now=datetime(2026, 4, 1, 0, 0, tzinfo=BRASILIA))
    figures = read(settled, APRIL, datetime(2026, 5, 1, 1, tzinfo=BRASILIA)).figures(WHOLE_NETWORK)
    assert [case.opened for case in (*figures.before.cases, *figures.now.cases)] == [date(2026, 3, 31), APRIL]


def test_the_month_before_is_taken_as_it_stood_a_month_earlier(settled):
    Case.open(settled).answer("hospital", answering.confirm)
    late = Case.open(settled)
    with settled.write(APRIL_FIRST + timedelta(days=10)) as work:
        answering.confirm(work, who(work, "hospital"), open_attempt(work, case_by_code(work, late.code)))
    figures = read(settled, APRIL, datetime(2026, 5, 1, 1, tzinfo=BRASILIA)).figures(WHOLE_NETWORK)
    assert (len(figures.before.slots), len(figures.before.unplaced)) == (1, 1)
    assert figures.now.given_outcomes == {Outcome.CONFIRMED: 1}


def test_unmet_demand_keeps_earlier_months_cases_until_they_have_a_slot(settled):
    Case.open(settled).exhaust()
    Case.open(settled).confirm()
    month = read(settled, APRIL, datetime(2026, 5, 1, 1, tzinfo=BRASILIA))
    figures = month.figures(Scope.of_town(AGUDO))
    assert (list(figures.now.cases), [case.opened for case in figures.unplaced]) == ([], [MONDAY.date()])
    assert month.figures(Scope.of_town(SANTA_MARIA)).unplaced == []


def test_a_first_month_has_none_to_compare_with(settled):
    assert read(settled).figures(WHOLE_NETWORK).before is None


def test_a_town_sees_its_residents_and_a_facility_its_requests(settled):
    Case.open(settled).exhaust()
    Case.open(settled, by="neighbour").confirm()
    month = read(settled)
    town, hospital = month.figures(Scope.of_town(AGUDO)), month.figures(Scope.of_facility(HOSPITAL.cnes))
    assert [(answer.destination.ibge, answer.by) for answer in town.now.met] == [
        (SANTA_MARIA, "Hospital"),
        (PORTO_ALEGRE, "Capital"),
    ]
    assert (len(town.now.unplaced), town.treatments, town.usage) == (1, [], [])
    assert hospital.now.given_outcomes == {Outcome.REFUSED: 1, Outcome.CONFIRMED: 1}
    assert (len(hospital.now.cases), len(hospital.treatments)) == (1, 1)


def test_a_cancelled_booking_is_neither_a_slot_nor_a_treatment(settled):
    Case.open(settled).confirm().cancel()
    figures = read(settled).figures(WHOLE_NETWORK)
    assert (len(figures.now.cases), figures.now.slots, figures.treatments, figures.usage[0].booked) == (1, [], [], 0)


def answers(*outcomes, reason="", by_phone=False, free=None):
    return [Answer(AGUDO, HOSPITAL, "all", HERNIA, "", MARCH, end, "", reason, by_phone, free) for end in outcomes]


@pytest.mark.parametrize(
    ("given", "found"),
    [
        (answers("refused", "refused", "refused"), [Finding.ALWAYS_REFUSES]),
        (answers("refused", "refused"), []),
        (answers("refused", "refused", "refused", "confirmed"), []),
        (answers("expired", "expired", "expired"), [Finding.NEVER_ANSWERS]),
        (answers("expired", "expired", "expired", by_phone=True), []),
        (answers("expired", "refused", "expired"), [Finding.NEVER_CONFIRMS]),
        (answers("refused", reason=Reason.NO_SLOTS, free=4), [Finding.REFUSES_WITH_SLOTS]),
        (answers("refused", reason=Reason.NO_SLOTS, free=0), []),
        (answers("refused", reason=Reason.PAPERWORK, free=4), []),
    ],
)
def test_a_discrepancy_needs_evidence(given, found):
    assert [row.finding for row in find_discrepancies(given)] == found


def test_weekly_capacity_counts_the_weeks_that_start_in_the_month(settled):
    with settled.write(MONDAY) as work:
        hospital = who(work, "hospital")
        declaring.count_by(work, hospital, HOSPITAL, "all", weekly=True)
        declaring.declare(work, hospital, HOSPITAL, "all", 10)
        declaring.declare(work, hospital, HOSPITAL, "all", 3, date(2026, 3, 18))
    Case.open(settled).confirm()
    (usage,) = read(settled).figures(WHOLE_NETWORK).usage
    # March 2026 has five Mondays.
    assert (usage.declared, usage.booked) == (4 * 10 + 3, 1)


def test_a_stopped_service_shows_and_leaves_its_region_lacking(settled):
    with settled.write(MONDAY) as work:
        for care in (HERNIA, CHEMOTHERAPY):
            work.session.get_one(ProcedureRow, care.code).complexity = 2
        work.network_changed()
    region = Scope(ScopeKind.REGION, "4")
    assert read(settled).figures(region).gaps == []
    for care in (HERNIA, CHEMOTHERAPY):
        Case.open(settled, care).answer("hospital", answering.refuse, Reason.DISCONTINUED)
    figures = read(settled).figures(region)
    assert [(row.destination, row.by, row.since) for row in figures.stoppages] == [
        (HOSPITAL, "Hospital", MONDAY.date())
    ]
    assert [(gap.region.name, gap.needed) for gap in figures.gaps] == [("4ª CRS", 2)]


def test_leaving_patients_unserved_saves_nothing():
    travel = Travel([Trip(1, 2, "x", 100, now=10, planned=0), Trip(1, 3, "x", 40, now=0, planned=4)], ())
    assert travel.saving_km == 4 * 60
    assert travel.moves == [Move(1, "x", 2, 3, 4, 240)]


@pytest.mark.parametrize("days", [0, 3])
def test_a_closure_counts_only_if_it_lasted_a_day(settled, days):
    for now, last_day in ((MONDAY, MONDAY.date() + timedelta(days=9)), (MONDAY + timedelta(days=days), None)):
        with settled.write(now) as work:
            declaring.close_until(work, who(work, "hospital"), HOSPITAL, last_day)
    stopped = [(row.since, row.until) for row in read(settled).figures(WHOLE_NETWORK).stoppages]
    assert stopped == ([(MONDAY.date(), MONDAY.date() + timedelta(days=2))] if days else [])


@pytest.mark.parametrize(("dated_at", "counts"), [(MONDAY, [0, 1]), (APRIL_FIRST + timedelta(days=1), [1, 0])])
def test_a_booking_that_gets_its_date_later_counts_in_one_month(settled, dated_at, counts):
    case = Case.open(settled).confirm(visit=None)
    assert len(read(settled).figures(WHOLE_NETWORK).treatments) == 1
    case.do("hospital", visits.schedule, Visit(date(2026, 4, 20)), now=dated_at)
    may = APRIL_FIRST + timedelta(days=30)
    assert [len(read(settled, month, may).figures(WHOLE_NETWORK).treatments) for month in (MARCH, APRIL)] == counts


def test_the_report_follows_up_an_adopted_plan_instead_of_recommending_it(settled):
    add(settled, done(202601, AGUDO, PORTO_ALEGRE, 2, HERNIA.code, cnes=""))
    plan_id = plan_what_if(settled, WhatIf(), MONDAY)
    assert read(settled, plan_id=plan_id).figures(WHOLE_NETWORK).unplanned_travel.moves
    Case.open(settled, HERNIA).confirm()
    later = MONDAY + timedelta(minutes=5)
    with settled.write(later) as work:
        adopt_plan(work, plan_id, "Regulator")
        before_km = load_flow_plan(work, plan_id).baseline[0].km
    Case.open(settled, HERNIA, now=later).answer("hospital", answering.confirm, VISIT, "", now=later)
    refused = Case.open(settled, HERNIA, now=later).answer("hospital", answering.refuse, Reason.NOT_ELIGIBLE, now=later)
    refused.answer("capital", answering.confirm, VISIT, "", now=later)
    assert read(settled).figures(WHOLE_NETWORK).following == [Following(plan_id, 2, 1, round(before_km - 100))]
    text = report(settled).text
    assert "Plan 1: 1 of 2 referrals followed it (50%). In all, they travel about" in text
    assert "Residents of Agudo would save" not in text
