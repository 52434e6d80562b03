"""The towns' quotas, and their monthly statements."""

import re
from datetime import date
from io import StringIO

from aiohttp import web
from dateutil.relativedelta import relativedelta

from bot.web import pages
from bot.web.console.desk import HOME, Desk, page
from engine.runtime.paging import matcher, page_of
from engine.services.capacity.board import pool_title
from engine.services.capacity.quotas import quotas_seen_by, sees_quota
from engine.services.capacity.statement import StatementLine, statement
from engine.services.export.safe_csv import write_rows
from engine.services.people.rights import sees_procedures

routes = web.RouteTableDef()

_PATH = f"{HOME}/cotas"
_MONTHS_BACK = 24


@routes.get(_PATH)
@page(sees_procedures)
def quotas(desk: Desk) -> web.Response:
    work, month = desk.work, _month(desk)
    day = work.today if month == work.today.replace(day=1) else month
    uses = page_of(quotas_seen_by(work, desk.staff, day, desk.search), desk.page)
    return _show(desk, "quotas", uses=uses.map(lambda use: (use, pool_title(work, use.pool.name))))


@routes.get(f"{_PATH}/extrato")
@page(sees_procedures)
def statement_page(desk: Desk) -> web.Response:
    lines = _statement(desk)
    return _show(
        desk,
        "statement",
        lines=page_of(lines, desk.page),
        used=sum(line.used for line in lines),
        total_cents=sum(line.total_cents for line in lines),
        unpriced=sum(line.used for line in lines if line.price_cents is None),
    )


@routes.get(f"{_PATH}/extrato.csv")
@page(sees_procedures)
def statement_sheet(desk: Desk) -> web.Response:
    tr, network, month = desk.tr, desk.work.network, _month(desk)
    headers = [tr("Month"), "IBGE", tr("Municipality"), "CNES", tr("Provider"), tr("Code"), tr("Procedure")]
    headers += [tr("Slots used"), tr("Patient came"), tr("Patient missed"), tr("Agreed price (R$)"), tr("Total (R$)")]
    rows = [
        (
            *(f"{month:%Y-%m}", line.origin, network.places[line.origin].name),
            *(line.destination.cnes, network.destination_name(line.destination)),
            *(str(line.care), network.catalogue.name(line.care), line.used, line.attended, line.missed),
            *(
                _reais(desk, cents) if line.price_cents is not None else ""
                for cents in (line.price_cents, line.total_cents)
            ),
        )
        for line in _statement(desk)
    ]
    sheet = StringIO()
    write_rows(sheet, [headers, *rows], ";" if tr.language == "pt" else ",")
    return pages.download(f"extrato-{month:%Y-%m}.csv", sheet.getvalue().encode("utf-8-sig"), "text/csv")


def _statement(desk: Desk) -> list[StatementLine]:
    network, matches = desk.work.network, matcher(desk.search)
    return [
        line
        for line in statement(desk.work, _month(desk))
        if sees_quota(desk.staff, line.origin, line.destination)
        and matches(
            network.places[line.origin].name,
            network.destination_name(line.destination),
            network.catalogue.name(line.care),
        )
    ]


def _reais(desk: Desk, cents: int | None) -> str:
    """With no thousands' mark, so that a spreadsheet takes it for a number."""
    return f"{(cents or 0) / 100:.2f}".replace(".", "," if desk.tr.language == "pt" else ".")


def _month(desk: Desk) -> date:
    asked = re.fullmatch(r"(20[0-9][0-9])-(0[1-9]|1[0-2])", desk.request.query.get("mes", ""))
    return date(int(asked[1]), int(asked[2]), 1) if asked else desk.work.today.replace(day=1)


def _show(desk: Desk, template: str, **values: object) -> web.Response:
    steps = range(desk.work.settings.months_ahead, -_MONTHS_BACK, -1)
    months = [desk.work.today + relativedelta(months=step, day=1) for step in steps if step]
    options = [(f"{month:%Y-%m}", desk.tr.month(month)) for month in months]
    return desk.show(template, month=_month(desk), months=options, **values)
