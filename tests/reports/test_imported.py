"""A line that was brought from another system, in the monthly report."""

from datetime import date, timedelta

import pytest

from bot.i18n import translator
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.visit import Visit
from engine.services.queue.arrivals import Booked
from engine.services.reports.figures import Month
from engine.services.reports.tally import tally_month, tally_of
from engine.services.reports.window import Window
from tests.support.office import Office
from tests.support.reports import MARCH, report, sheets_of
from tests.support.slots import HOSPITAL


def figures(office, scope=WHOLE_NETWORK):
    return office.read(lambda work: Month(work, Window.of(MARCH, work.now, work.settings.zone), None).figures(scope))


def test_an_old_list_is_backlog_and_its_waits_run_from_the_request(deployment):
    office = Office(deployment)
    office.bring(*[{"requested_on": date(2026, 1, 8)}] * 3, {"requested_on": date(2026, 3, 2)})
    office.publish(date(2026, 3, 20), 2)
    office.round()

    found = figures(office)
    assert ([case.opened for case in found.now.cases], len(found.unplaced)) == ([date(2026, 3, 2)], 2)
    assert office.read(tally_month, WHOLE_NETWORK) == tally_of(found.now)
    assert [wait // timedelta(days=1) for wait in figures(office, Scope.of_facility(HOSPITAL.cnes)).now.waits] == [
        60,
        60,
    ]
    documents = report(deployment)
    assert "2 from earlier months got a slot in this one, after a median wait of 60 days" in " ".join(
        documents.text.split()
    )
    assert [row["Oldest"] for row in sheets_of(documents.workbook)["Without a slot"]] == [date(2026, 1, 8)]


def test_a_booking_made_elsewhere_is_no_answer_no_wait_and_no_exit_from_the_line(deployment):
    office, booked = Office(deployment), {"booked": Booked(HOSPITAL, Visit(date(2026, 3, 20)))}
    office.bring(booked, booked | {"requested_on": date(2026, 3, 2)}, {})

    found = figures(office)
    assert (len(found.now.slots), found.now.usual_wait, list(found.now.given)) == (1, None, [])
    assert (list(found.now.earlier_placed), len(found.treatments)) == ([], 2)
    assert [(line.size, line.arrived, line.placed) for line in found.lines.values()] == [(1, 0, 0)]
    assert office.read(tally_month, WHOLE_NETWORK) == tally_of(found.now)


def test_the_tiles_and_the_first_decision_do_not_hide_a_line_that_is_being_placed(deployment):
    office = Office(deployment)
    office.bring(*[{}] * 7)
    office.this_month(4)
    office.round()

    text = " ".join(report(deployment).text.split())
    assert "There are 7 referrals with no slot." in text
    assert (
        "Of the total, 4 await a service's answer. Arrange more slots, starting with HERNIOPLASTIA INGUINAL (3)" in text
    )
    assert "this month's cases only" in text


@pytest.mark.parametrize(("share", "shown"), [(0, "0%"), (0.003, "0,3%"), (0.5, "50%"), (0.9999, "99,9%"), (1, "100%")])
def test_a_share_is_never_rounded_to_none_or_all(share, shown):
    assert translator("pt").percent(share) == shown
