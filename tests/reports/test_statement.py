from engine.network.scope import Scope
from engine.services.reports.discrepancies import read_usage
from engine.services.reports.window import Window
from tests.support.databases import sqlite_only
from tests.support.lived_in import AGUDO, HERNIA, RESTINGA
from tests.support.moments import MONDAY
from tests.support.reports import report, sheets_of
from tests.support.slots import Desk, march


@sqlite_only
def test_only_a_town_that_used_a_quota_gets_a_statement(settled):
    with settled.write(MONDAY) as work:
        desk = Desk(work)
        desk.agree(AGUDO, 5, 120_50)
        for origin in (AGUDO, AGUDO, RESTINGA):
            desk.book(case=desk.case(origin))
    documents = report(settled, Scope.of_town(AGUDO))
    [row] = sheets_of(documents.workbook)["Quota statement"]
    assert (row["Slots used"], row["Total (R$)"]) == (2, 241)
    assert "R$ 241.00" in documents.text
    assert "Statement of quotas" not in report(settled, Scope.of_town(RESTINGA)).text


def test_an_agenda_is_the_months_capacity_in_reports(settled):
    with settled.write(MONDAY) as work:
        desk, march_2026 = Desk(work), Window.of(march(1), work.now, work.settings.zone)
        desk.publish(march(20), 7, subject=HERNIA)
        assert [usage.declared for usage in read_usage(work, march_2026)] == [100]
        desk.publish(march(23), 5)
        assert [usage.declared for usage in read_usage(work, march_2026)] == [12]
