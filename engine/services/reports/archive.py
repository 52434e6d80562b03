"""The reports that are kept: one a month, scope and language. A partial one gives way to the next."""

import zlib
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime

from sqlalchemy import ColumnElement, select
from sqlmodel import col

from engine.errors import InputError
from engine.network.scope import Scope
from engine.runtime.deployment import Work
from engine.services.plans.adoption import LARGEST_ID
from engine.store.tables.reports import ReportRow


@dataclass(frozen=True, slots=True)
class Documents:
    subject: str
    html: str
    text: str
    pdf: bytes
    workbook: bytes


@dataclass(frozen=True, slots=True)
class ReportEntry:
    id: int
    month: date
    scope: Scope
    language: str
    partial: bool
    drawn_at: datetime
    subject: str

    @property
    def file_stem(self) -> str:
        """A name for its files, safe in a header and on any disk."""
        scope = "".join(letter if letter.isascii() and letter.isalnum() else "-" for letter in str(self.scope))
        return f"encaminha-{self.month:%Y-%m}-{scope[:40]}"


def keep_report(work: Work, month: date, scope: Scope, language: str, documents: Documents, *, partial: bool) -> int:
    """Returns its id. A closed month's report never changes once it is kept."""
    known = report_for(work, month, scope, language)
    if known and not known.partial:
        return known.id
    row = ReportRow(
        month=month,
        scope=str(scope),
        language=language,
        partial=partial,
        drawn_at=work.now,
        subject=documents.subject,
        html=zlib.compress(documents.html.encode()),
        text=zlib.compress(documents.text.encode()),
        pdf=documents.pdf,
        workbook=documents.workbook,
    )
    if known:
        row.id = known.id
    row = work.session.merge(row)
    work.session.flush()
    return row.id


def list_reports(work: Work, scopes: Collection[Scope] | None = None, month: date | None = None) -> list[ReportEntry]:
    """The newest month first."""
    conditions = [] if month is None else [col(ReportRow.month) == month]
    if scopes is not None:
        conditions.append(col(ReportRow.scope).in_([str(scope) for scope in scopes]))
    return _entries(work, *conditions)


def report_for(work: Work, month: date, scope: Scope, language: str) -> ReportEntry | None:
    return next((entry for entry in list_reports(work, [scope], month) if entry.language == language), None)


def find_report(work: Work, report_id: int) -> ReportEntry:
    found = _entries(work, col(ReportRow.id) == report_id) if 0 < report_id <= LARGEST_ID else []
    if not found:
        raise InputError(f"There is no report {report_id}. Choose one from the list of reports.")
    return found[0]


def open_report(work: Work, report_id: int) -> Documents:
    row = work.session.get_one(ReportRow, find_report(work, report_id).id)
    html, text = (zlib.decompress(part).decode() for part in (row.html, row.text))
    return Documents(row.subject, html, text, row.pdf, row.workbook)


def _entries(work: Work, *conditions: ColumnElement[bool]) -> list[ReportEntry]:
    query = select(*(getattr(ReportRow, name) for name in ReportEntry.__slots__)).where(*conditions)
    rows = work.session.connection().execute(query.order_by(col(ReportRow.month).desc(), col(ReportRow.scope)))
    return [ReportEntry(**{**row._asdict(), "scope": Scope.parse(row.scope)}) for row in rows]
