"""What the dialog remembers of one person in one chat. It is a row, so a restart forgets nothing."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from engine.messaging import mailbox
from engine.runtime.deployment import Work

# After so long, a text is no longer taken as the answer to what was left open.
_FORGOTTEN_AFTER = timedelta(days=1)


@dataclass
class Memory:
    """Moments are in Unix time."""

    # The action of the question that is open, when it was put, and the case that it is about.
    question: str = ""
    asked_at: float = 0
    question_case_id: int | None = None
    # A referral being drafted. It outlives other questions, and is replaced whole, never changed in place.
    draft: dict[str, Any] = field(default_factory=dict)
    # The person's last message: when it was handled, its case, and the button or number that it chose, if any.
    last_at: float = 0
    last_case_id: int | None = None
    last_choice: str = ""
    # When the person last wrote something in a group that was not for the bot.
    talked_at: float = 0

    @property
    def question_name(self) -> str:
        return self.question.partition(":")[0]

    @classmethod
    def load(cls, work: Work, chat: str, person_id: int) -> "Memory":
        state = mailbox.dialog_state(work, chat, person_id)
        return cls(**state.data) if state and work.now - state.updated_at < _FORGOTTEN_AFTER else cls()

    def save(self, work: Work, chat: str, person_id: int) -> None:
        step = self.question_name or ("draft" if self.draft else "idle")
        mailbox.save_dialog_state(work, chat, person_id, step, vars(self))


def last_talk_of_others(work: Work, group: str, person_id: int) -> float:
    """When any other enrolled member last talked in the group, or 0."""
    return max((Memory(**data).talked_at for data in mailbox.others_dialog_states(work, group, person_id)), default=0)
