"""The line in the monthly report."""

from datetime import date, timedelta

from engine.network.scope import Scope
from engine.referrals.terms import CancelReason, Priority
from engine.services.cases import visits
from tests.support.lived_in import AGUDO, RESTINGA
from tests.support.office import Office
from tests.support.reports import APRIL_FIRST, report, sheets_of


def test_the_month_s_line_counts_original_dates_and_ignores_what_came_later(deployment):
    office, near = Office(deployment), {"max_km": 100}
    old = [near | {"requested_on": date(2026, 1, 30)}] * 8
    urgent = near | {"requested_on": date(2026, 2, 27), "priority": Priority.YELLOW}
    ids = office.bring(
        urgent, *old, near | {"requested_on": date(2026, 3, 2)}, near | {"origin": RESTINGA, "priority": Priority.BLUE}
    )
    office.publish(date(2026, 3, 20), 2)
    office.round()
    office.do("clerk", visits.cancel, office.case(ids[5]), CancelReason.GAVE_UP)
    office.now = APRIL_FIRST + timedelta(hours=9)
    office.do("clerk", visits.cancel, office.case(ids[6]), CancelReason.GAVE_UP)

    sheets = sheets_of(report(deployment, Scope.of_town(AGUDO), now=office.now + timedelta(hours=1)).workbook)
    assert [list(row.values())[1:] for row in sheets["The line"]] == [[7, 1, 2, 1, 2]]
    waits = [list(row.values()) for row in sheets["Waits"]]
    assert waits == [["Yellow", 0, "", "", 10], ["Green", 7, 60, 60, 38]]
