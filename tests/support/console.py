"""The small network, with what the console's pages need on top of it."""

from datetime import UTC, date, datetime

from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.terms import BatchKind, BatchSide, Role
from engine.services.cases.gathering import gather
from engine.services.cases.lookup import case_by_code, open_attempt
from engine.services.people.invitations import code_hash, enrol, invite
from engine.services.people.subscriptions import subscribe, subscriptions
from engine.services.reports.archive import Documents, keep_report
from engine.store.tables.messages import InboxRow
from engine.store.tables.network import RegionRow, RegionTown
from engine.store.tables.production import Demand
from tests.support.lived_in import AGUDO, LABEL, PORTO_ALEGRE, RESTINGA, Case, settle, who

REGION, FAR_REGION, HOSPITAL = Scope.parse("region:4"), Scope.parse("region:1"), Scope.of_facility("2244306")
CANOAS = 4304606
# "regional" regulates Agudo's region, and "distant" another.
JOBS = ("clerk", "neighbour", "hospital", "capital", "regional", "distant", "regulator", "admin")


def staff_up(deployment):
    settle(deployment)
    with deployment.write() as work:
        region = RegionRow(level="region", code="1", name="1ª CRS")
        work.session.add(region)
        work.session.flush()
        work.session.add_all(RegionTown(region_id=region.id, ibge=ibge) for ibge in (PORTO_ALEGRE, CANOAS))
        wanted = {AGUDO: 80, RESTINGA: 50, CANOAS: 30}
        work.session.add_all(Demand(subject="all", ibge=ibge, count=count) for ibge, count in wanted.items())
        work.network_changed()
        for job, scope in (("regional", REGION), ("distant", FAR_REGION)):
            enrol(work, code_hash(invite(work, None, Role.REGULATOR, job.title(), scope).code), f"web:{job}")


def open_case(deployment, **options):
    return Case.open(deployment, now=datetime.now(UTC), **options)


def list_of(deployment, code):
    """The id of a list, to its destination, of that one case."""
    with deployment.write() as work:
        case = case_by_code(work, code)
        asked = {case.id: open_attempt(work, case).id}
        return gather(work, "test", BatchKind.PLACED, asked, [BatchSide.DESTINATION])[case.id]


def kept_report(deployment, scope=WHOLE_NETWORK, subscriber=""):
    """Its id, and its subscriber's."""
    html = '<!doctype html><html lang="pt"><title>Relatório</title><main style="color:#111"><h1>Fevereiro</h1></main>'
    with deployment.write() as work:
        if subscriber:
            subscribe(work, f"{subscriber}@example.org", scope, subscriber, "pt", who(work, subscriber).id)
        documents = Documents("Relatório de fevereiro", html, "texto", b"%PDF-kept", b"PK-kept")
        report_id = keep_report(work, date(2026, 2, 1), scope, "pt", documents, partial=False)
        return report_id, subscriptions(work)[-1].id if subscriber else None


def message_set_aside(deployment):
    with deployment.write() as work:
        payload = {"chat": "web:clerk", "sender": "web:clerk", "kind": "text", "text": LABEL}
        row = InboxRow(
            event_id="crashed",
            chat="web:clerk",
            payload=payload,
            received_at=work.now,
            done_at=work.now,
            set_aside=True,
        )
        work.session.add(row)
        work.session.flush()
        return row.id
