"""What a simulated message is meant to do, and what it did, both as changes to cases."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from bot.messages import Outgoing
from engine.network.options import Destination
from engine.referrals.terms import Happened, Outcome, Reason
from engine.runtime.deployment import Work
from engine.services.cases.lookup import attempt_by_id
from engine.store.tables.referrals import Event

# These follow from a change by the rules of the walk. Nobody's message means them.
_CONSEQUENCES = (Happened.ASKED, Happened.EXHAUSTED, Happened.WAITING, Happened.RESTARTED)
_WITH_A_DETAIL = (Happened.ANSWERED, Happened.EXPLAINED, Happened.SCHEDULED)


class Change(NamedTuple):
    kind: str
    # None for a case that is being opened.
    case_id: int | None
    destination: Destination | None = None
    detail: str = ""


@dataclass
class Seen:
    """A message as it stands on a screen."""

    id: str
    message: Outgoing
    case_id: int | None
    attempt_id: int | None

    def choice(self, start: str) -> str | None:
        """The action of the first button that starts with these whole parts."""
        return next((one.action for one in self.message.choices if f"{one.action}:".startswith(f"{start}:")), None)


@dataclass
class Said:
    text: str
    meant: frozenset[Change] = frozenset()
    quoting: Seen | None = None
    kind: Literal["text", "tap", "reaction"] = "text"
    # Anybody who read the chat up to here could tell what it means, and it can still be done.
    clear: bool = True
    forwarded: bool = False
    # What else would be true to it, such as offering a yes that came late.
    or_else: frozenset[Change] = frozenset()
    # Filled in once the bot has had it.
    did: set[Change] = field(default_factory=set)
    replies: list[Seen] = field(default_factory=list)

    @property
    def harmed(self) -> bool:
        """It changed something else, or lost a part of what was meant, such as the date."""
        partly = self.clear and self.did and self.did < self.meant
        return bool(partly or self.did - self.meant - self.or_else)


def changes_in(work: Work, events: list[Event]) -> set[Change]:
    """Read from the history, which every change to a case is written to."""
    changes = set()
    for event in events:
        passed_by = event.kind == Happened.ANSWERED and (event.detail == Outcome.WITHDRAWN or event.actor_id is None)
        if event.kind in _CONSEQUENCES or passed_by:
            continue
        attempt = attempt_by_id(work, event.attempt_id) if event.attempt_id else None
        where = attempt.destination if attempt and event.kind != Happened.CANCELLED else None
        case_id = None if event.kind == Happened.OPENED else event.referral_id
        detail = event.detail if event.kind in _WITH_A_DETAIL else event.note * (event.kind == Happened.INSTRUCTED)
        changes.add(Change(event.kind, case_id, where, detail))
        if attempt and event.kind == Happened.ANSWERED:
            if event.detail == Outcome.REFUSED and attempt.reason in tuple(Reason):
                changes.add(Change(Happened.EXPLAINED, case_id, where, attempt.reason))
            if event.detail == Outcome.CONFIRMED and attempt.note:
                changes.add(Change(Happened.INSTRUCTED, case_id, where, attempt.note))
    return changes
