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
    # The action of the question that is open, and when it was put, in Unix time.
    question: str = ""
    asked_at: float = 0
    # A referral being drafted. It outlives other questions, and is replaced whole, never changed in place.
    draft: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def load(cls, work: Work, chat: str, person_id: int) -> "Memory":
        state = mailbox.dialog_state(work, chat, person_id)
        return cls(**state.data) if state and work.now - state.updated_at < _FORGOTTEN_AFTER else cls()

    def save(self, work: Work, chat: str, person_id: int) -> None:
        step = self.question.partition(":")[0] or ("draft" if self.draft else "")
        mailbox.save_dialog_state(work, chat, person_id, step, vars(self))
