"""The less usual things that somebody may do with a case."""

from bot.dialog.actions import Rows, Tap, button, in_pairs
from bot.dialog.cards.papers import papers_button
from bot.dialog.cards.status import case_buttons, regulator_buttons
from bot.dialog.cards.visit import attendance_buttons
from bot.i18n import translator
from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.services.cases.views import CaseView
from engine.services.patients import may_read, paperwork


def case_menu(staff: Staff, case: CaseView) -> Rows:
    tr, current = translator(staff.language), case.asking or case.booked
    buttons = [button(tr("🕘 History"), Tap.HISTORY, case)]
    if may_read(staff, case):
        buttons.append(button(tr("🔒 Identification"), Tap.IDENTITY, case))
    if paperwork.may_see(staff, case):
        buttons.append(papers_button(tr, case))
    buttons += case_buttons(
        case,
        (Act.PRINT_AUTHORIZATION, tr("📄 Authorization"), Tap.PDF),
        (Act.SET_INSTRUCTIONS, tr("📝 Instructions for the patient"), Tap.INSTRUCTIONS),
        (Act.SET_PROTOCOL, tr("Protocol number"), Tap.PROTOCOL),
        (Act.SET_SESSIONS, tr("Continuing treatment"), Tap.PERIODS),
        (Act.LIMIT_DISTANCE, tr("📏 Limit the distance"), Tap.LIMIT),
        (Act.NOTE_TO_ORIGIN, tr("💬 Note to the origin"), Tap.NOTE),
    )
    if case.can(Act.CORRECT_LABEL) or case.can(Act.CORRECT_REQUEST):
        buttons.append(button(tr("✏️ Correct the case"), Tap.CORRECT, case))
    if current and current.can(Act.WRITE_TO_DESTINATION) and not current.by_phone:
        buttons.append(button(tr("💬 Write to the destination"), Tap.WRITE, current))
    if case.asking and case.can(Act.ESCALATE):
        buttons.append(button(tr("📨 Send to the regulator"), Tap.ESCALATE, case))
    if case.booked and case.booked.can(Act.UNDO):
        buttons.append(button(tr("↩️ Undo the confirmation"), Tap.UNDO, case.booked))
    if case.can(Act.DECLINE_SLOT):
        buttons.append(button(tr("Give the slot back"), Tap.DECLINE, case.booked))
    buttons += case_buttons(case, (Act.CANCEL, tr("🚫 Cancel the case"), Tap.CANCEL))
    recorded = case.can(Act.UNDO_ATTENDANCE)
    return [*in_pairs(buttons), *(attendance_buttons(tr, case) if recorded else []), *regulator_buttons(tr, case)]
