"""The messages that a person has on the screen: what each is about, and the choices that it offers."""

from dataclasses import dataclass, replace
from datetime import datetime

from bot.messages import Button, Outgoing
from bot.templates import BY_NAME
from engine.messaging import screen
from engine.messaging.screen import Version
from engine.runtime.deployment import Work

_VERSIONS_READ = 40


@dataclass(frozen=True)
class Shown:
    """One message as it now stands in its chat."""

    card: str
    case_id: int | None
    attempt_id: int | None
    # Choice 1 is the first.
    choices: list[Button]
    # The words that its buttons act on.
    held: str
    # When it last called for attention. A silent redraw does not count.
    at: datetime
    # The requests that it was about before it was redrawn.
    earlier_attempt_ids: tuple[int, ...] = ()
    redrawn_at: datetime | None = None
    # It should have been redrawn, but its channel cannot edit.
    outdated: bool = False


def quoted_message(work: Work, chat: str, message_id: str) -> Shown | None:
    """None for a message that is not ours, or that was deleted with its case's other old messages."""
    return next(iter(_as_shown(work, screen.versions_of_message(work, chat, message_id))), None)


def latest_messages(work: Work, chat: str) -> list[Shown]:
    """Newest first, with those still on their way: a reply can arrive before its message is recorded as sent."""
    return _as_shown(work, screen.latest_versions(work, chat, _VERSIONS_READ))


def messages_about(work: Work, chat: str, case_id: int) -> list[Shown]:
    """Newest first."""
    return _as_shown(work, screen.versions_about_case(work, chat, case_id))


def _as_shown(work: Work, versions: list[Version]) -> list[Shown]:
    messages: dict[object, Shown] = {}
    where_card_is: dict[str, object] = {}
    for version in versions:
        # The earlier parts of a long text have no payload.
        message = Outgoing.load(work, version.payload) if version.payload else Outgoing("")
        edits = version.card and not message.fresh and version.message_id is None
        key = (where_card_is.get(version.card) if edits else None) or version.message_id or version.id
        before = messages.get(key)
        if version.done_at and version.message_id is None:
            if before:
                messages[key] = replace(before, outdated=True)
            continue
        shown = _one(version, message)
        where_card_is[version.card] = key
        if before and not version.card:
            continue
        if before:
            earlier = {*before.earlier_attempt_ids, before.attempt_id} - {None, shown.attempt_id}
            shown = replace(shown, earlier_attempt_ids=tuple(filter(None, earlier)))
        if message.news:
            messages.pop(key, None)
            messages[key] = shown
        elif before:
            messages[key] = replace(shown, at=before.at, redrawn_at=shown.at)
    return list(reversed(messages.values()))


def _one(version: Version, message: Outgoing) -> Shown:
    template = BY_NAME.get(version.template)
    choices = template.choices(message, version.id) if template else message.choices
    return Shown(version.card, version.referral_id, version.attempt_id, choices, message.held, version.queued_at)
