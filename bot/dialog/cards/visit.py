"""What either side can do about a confirmed case."""

from bot.dialog.actions import Rows, Tap, button
from bot.i18n import Translator
from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.services.cases.records import Referral


def visit_buttons(tr: Translator, work: Work, case: Referral) -> Rows:
    if case.status == Status.NO_SHOW:
        return [[button(tr("📅 Reschedule"), Tap.DATE, case)]]
    if case.status != Status.CONFIRMED:
        return []
    rows = [[button(tr("📅 Change the date") if case.visit_day else tr("📅 Set the date"), Tap.DATE, case)]]
    return rows if case.visit_day and case.visit_day > work.today else [*rows, *attendance_buttons(tr, case)]


def attendance_buttons(tr: Translator, case: Referral) -> Rows:
    return [[button(tr("Attended"), Tap.CAME, case, True), button(tr("Did not attend"), Tap.CAME, case, False)]]
