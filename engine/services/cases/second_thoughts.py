"""Old names, until the dialog has moved to `say_yes`, `undoing` and the views."""

from engine.referrals.access import Staff
from engine.referrals.acts import can_be_undone as can_undo
from engine.referrals.acts import went_unanswered as missed_its_turn
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.cases.answering import say_yes as late_yes
from engine.services.cases.late_answers import accept_late_yes
from engine.services.cases.lookup import Ref
from engine.services.cases.undoing import undo

__all__ = ["accept_late_yes", "can_undo", "late_yes", "late_yes_by_phone", "missed_its_turn", "undo"]


def late_yes_by_phone(work: Work, staff: Staff, attempt: Ref, name: str, visit: Visit | None = None) -> None:
    late_yes(work, staff, attempt, visit, phoned=name)
