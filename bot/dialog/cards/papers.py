"""The button that leads to a case's request, which itself never passes through a chat."""

from enum import StrEnum

from bot.dialog.actions import Rows, button
from bot.i18n import Translator
from bot.messages import Button
from engine.runtime.deployment import Work
from engine.services.cases.views import CaseView
from engine.services.patients.paperwork import has_papers


class PapersTap(StrEnum):
    OPEN = "papers"


def papers_button(tr: Translator, case: CaseView) -> Button:
    return button(tr("📎 Doctor's request"), PapersTap.OPEN, case)


def papers_row(tr: Translator, work: Work, case: CaseView) -> Rows:
    """Empty unless there is a request to read, or the case is on hold until somebody sees to it."""
    return [[papers_button(tr, case)]] if case.paused_for or has_papers(work, case.id) else []
