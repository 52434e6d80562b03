"""Lists of cases: a count, one row a case with its procedure and date, and arrows to the other pages."""

from enum import StrEnum
from typing import Any

from bot.dialog.actions import Rows, page_buttons
from bot.dialog.cards.parts import DOTS, procedure
from bot.dialog.labels import shorten
from bot.i18n import Translator
from bot.phrases import STATUSES, visit_text
from engine.runtime.deployment import Work
from engine.runtime.paging import Page
from engine.services.cases.views import CaseView

# With its two arrows, a page fits a list of ten choices.
PAGE_SIZE = 8
_LONGEST_PROCEDURE = 90


def case_name(work: Work, case: CaseView) -> str:
    return f"{DOTS[case.priority]} {case.code} · {case.label or work.network.places[case.origin].name}"


def case_row(tr: Translator, work: Work, case: CaseView, chat: str) -> str:
    care = shorten(procedure(tr, work, case.care, case.procedure_name, chat), limit=_LONGEST_PROCEDURE)
    when = visit_text(tr, case.visit) if case.visit else tr("requested on {day}", day=tr.date(case.requested_on))
    return f"{case_name(work, case)} · {care} · {when} — {tr(STATUSES[case.status])}"


def case_rows(tr: Translator, work: Work, page: Page[CaseView], chat: str) -> list[str]:
    return [case_row(tr, work, case, chat) for case in page.items]


def count_line(tr: Translator, page: Page[Any]) -> str:
    if page.total == len(page.items):
        return tr("Total: {total}.", total=tr.number(page.total))
    before = (page.number - 1) * page.size
    first, last = tr.number(before + 1), tr.number(before + len(page.items))
    return tr("Showing {first} to {last} of {total}.", first=first, last=last, total=tr.number(page.total))


def arrows(page: Page[Any], tap: StrEnum, *arguments: object) -> Rows:
    return page_buttons(page.number - 1, page.number < page.last, tap, *arguments)
