"""Where a case stands in the line."""

from bot.i18n import Translator
from engine.runtime.deployment import Work
from engine.services.cases.views import CaseView
from engine.services.cases.waiting import place_in_line


def line_lines(tr: Translator, work: Work, case: CaseView) -> list[str]:
    return [
        tr("⏳ On the waiting list, in position {position}.", position=place_in_line(work, case)),
        tr("I'll search again by myself when a slot opens or a new period starts."),
    ]
