"""The less usual things that somebody may do with a case."""

from bot.dialog.actions import Rows, Tap, button, in_pairs
from bot.dialog.cards.status import regulator_buttons
from bot.dialog.cards.visit import attendance_buttons
from bot.i18n import translator
from engine.referrals.access import Staff
from engine.referrals.lifecycle import may_follow
from engine.referrals.terms import OPEN, UNPLACED, Status
from engine.services.cases.answering import speaks_for
from engine.services.cases.records import Attempt, Referral
from engine.services.cases.second_thoughts import can_undo
from engine.services.cases.visits import attends_to
from engine.services.patients import may_read


def case_menu(staff: Staff, case: Referral, attempts: list[Attempt]) -> Rows:
    tr, steers, involved = translator(staff.language), staff.steers(case), attends_to(staff, case)
    booked = case.confirmed_attempt_id is not None and case.status != Status.CANCELLED
    current = next((one for one in attempts if one.outcome is None or one.id == case.confirmed_attempt_id), None)
    in_chat = current is not None and not current.by_phone and case.status in OPEN
    undoable = booked and current is not None and can_undo(case, current) and speaks_for(staff, case, current)
    offered = [
        (True, button(tr("🕘 History"), Tap.HISTORY, case)),
        (may_read(staff, case), button(tr("🔒 Identification"), Tap.IDENTITY, case)),
        (booked and involved, button(tr("📄 Authorization"), Tap.PDF, case)),
        (steers and case.status != Status.CANCELLED, button(tr("Protocol number"), Tap.PROTOCOL, case)),
        (booked and involved and case.status != Status.NO_SHOW, button(tr("Continuing treatment"), Tap.PERIODS, case)),
        (steers and in_chat, button(tr("💬 Write to the destination"), Tap.WRITE, current)),
        (booked and staff.answers_for(case.destination), button(tr("💬 Note to the origin"), Tap.NOTE, case)),
        (steers and case.status == Status.SEARCHING, button(tr("📨 Send to the regulator"), Tap.ESCALATE, case)),
        (undoable, button(tr("↩️ Undo the confirmation"), Tap.UNDO, current)),
        (involved and may_follow(case.status, Status.CANCELLED), button(tr("🚫 Cancel the case"), Tap.CANCEL, case)),
    ]
    return [
        *in_pairs([one for shown, one in offered if shown]),
        *(attendance_buttons(tr, case) if involved and case.status in (Status.ATTENDED, Status.NO_SHOW) else []),
        *(regulator_buttons(tr, case) if staff.regulates(case) and case.status in UNPLACED else []),
    ]
