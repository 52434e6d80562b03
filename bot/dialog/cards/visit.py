"""What either side can do about a confirmed case."""

from bot.dialog.actions import Rows, Tap, button
from bot.i18n import Translator
from engine.referrals.acts import Act
from engine.services.cases.views import CaseView


def visit_buttons(tr: Translator, case: CaseView) -> Rows:
    if not case.can(Act.SCHEDULE):
        return []
    if case.pattern:
        return [[button(tr("🔁 Sessions"), Tap.PERIODS, case)], *attendance_buttons(tr, case)]
    if case.can(Act.UNDO_ATTENDANCE):
        return [[button(tr("📅 Reschedule"), Tap.DATE, case)]]
    date = button(tr("📅 Change the date") if case.visit else tr("📅 Set the date"), Tap.DATE, case)
    return [[date], *attendance_buttons(tr, case)]


def attendance_buttons(tr: Translator, case: CaseView) -> Rows:
    offered = (
        (Act.RECORD_ATTENDED, button(tr("Attended"), Tap.CAME, case, True, case.session_day)),
        (Act.RECORD_NO_SHOW, button(tr("Did not attend"), Tap.CAME, case, False, case.session_day)),
    )
    row = [one for act, one in offered if case.can(act)]
    return [row] if row else []
