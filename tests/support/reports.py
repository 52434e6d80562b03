"""The month's job without its own process, and reports as their readers get them."""

from datetime import date, datetime
from io import BytesIO

from python_calamine import CalamineWorkbook

from bot.jobs.month_steps import close_month, draw_scope
from bot.messages import Outgoing
from engine.messaging import outbox
from engine.network.scope import WHOLE_NETWORK
from engine.services.people.subscriptions import subscribe
from engine.services.reports import runs
from engine.services.reports.archive import open_report
from tests.support.moments import BRASILIA, MONDAY

MARCH, APRIL = date(2026, 3, 1), date(2026, 4, 1)
APRIL_FIRST = datetime(2026, 4, 1, 0, 5, tzinfo=BRASILIA)


def subscribed(deployment, *addresses, scope=WHOLE_NETWORK, language="pt"):
    with deployment.write(MONDAY) as work:
        for address in addresses:
            subscribe(work, address, scope, "Secretaria", language)


def close(deployment, month=MARCH, now=APRIL_FIRST, resend=False):
    with deployment.write(now) as work:
        closing = runs.begin(work, month)
    return close_month(deployment, closing, resend=resend)


def report(deployment, scope=WHOLE_NETWORK, language="en", month=MARCH, now=APRIL_FIRST):
    report_id = draw_scope(deployment, month, scope, language, now)
    with deployment.read(now) as work:
        return open_report(work, report_id)


def sheets_of(content):
    """Each sheet's rows, as dictionaries by column title."""
    book = CalamineWorkbook.from_filelike(BytesIO(content))
    tables = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {name: [dict(zip(titles, row, strict=True)) for row in rows] for name, (titles, *rows) in tables.items()}


def owed_to(deployment, chat):
    with deployment.read() as work:
        return [Outgoing.load(work, row.payload).text for row in outbox.owed(work, "web:") if row.chat == chat]
