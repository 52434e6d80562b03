"""Which chats can be written to, and which groups answer for a destination."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import bindparam
from sqlmodel import col, delete, select, update

from engine.messaging import outbox, resending
from engine.network.options import Destination
from engine.network.scope import Scope, ScopeKind
from engine.referrals.access import Staff, allow
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.people.audience import at_destination
from engine.store.prepared import Prepared
from engine.store.tables.messages import DialogState
from engine.store.tables.people import Chat
from engine.store.tables.referrals import Attempt

_UNREACHABLE_AT = Prepared(select(Chat.unreachable_at).where(Chat.address == bindparam("address")))


class OwnChat(NamedTuple):
    address: str
    is_chosen: bool


def mark_unreachable(work: Work, address: str) -> None:
    """Requests that nobody else can answer fall back to the phone."""
    chat = work.session.get(Chat, address)
    if chat and chat.unreachable_at is None:
        chat.unreachable_at = work.now
        work.pending.chats_changed = True


def heard_from(work: Work, address: str, as_of: datetime | None = None) -> None:
    """The chat works, or did at `as_of`."""
    unreachable_at = work.value(_UNREACHABLE_AT, address=address)
    if unreachable_at and (as_of is None or as_of >= unreachable_at):
        work.session.get_one(Chat, address).unreachable_at = None
        work.pending.chats_changed = True


def set_reachable(work: Work, group: str, is_reachable: bool) -> None:
    """The service was added to a chat or removed from it, which goes for a group's topics too."""
    for address in work.session.exec(select(Chat.address).where(outbox.in_group(Chat.address, group))).all():
        if not is_reachable:
            mark_unreachable(work, address)
        elif work.value(_UNREACHABLE_AT, address=address):
            # Those that were being phoned are put again anyway. These went only to the destination's other chats.
            in_chats = work.session.exec(
                select(Attempt).where(col(Attempt.outcome).is_(None), ~col(Attempt.by_phone))
            ).all()
            heard_from(work, address)
            places = {place for place in {one.destination for one in in_chats} if _answers_for(work, address, place)}
            resending.copy_requests(work, (one.id for one in in_chats if one.destination in places), address)


def awaits_answer_from(work: Work, address: str, attempt_id: int | None) -> bool:
    """Whether the request is still open, and the chat is one of its destination's."""
    attempt = work.session.get(Attempt, attempt_id) if attempt_id else None
    return attempt is not None and attempt.outcome is None and _answers_for(work, address, attempt.destination)


def _answers_for(work: Work, address: str, destination: Destination) -> bool:
    return any(recipient.chat == address for recipient in at_destination(work, destination))


def own_chats(work: Work, staff: Staff) -> list[OwnChat]:
    rows = work.session.exec(select(Chat).where(Chat.person_id == staff.id).order_by(Chat.address))
    return [OwnChat(chat.address, chat.chosen_at is not None) for chat in rows]


def choose_channel(work: Work, staff: Staff, channel: str | None) -> None:
    """Where the person's requests and notices go: the start of those chats' addresses, or None for all of hers."""
    hers = work.session.exec(select(Chat).where(Chat.person_id == staff.id)).all()
    allow(channel is None or any(chat.address.startswith(channel) for chat in hers))
    for chat in hers:
        chat.chosen_at = work.now if channel and chat.address.startswith(channel) else None


def passed_over_for(work: Work, address: str) -> list[str]:
    """The reachable chats that do not get a person's messages, because that person chose this one."""
    chosen = select(Chat.person_id).where(Chat.address == address, col(Chat.chosen_at).is_not(None)).correlate(None)
    others = select(Chat.address).where(col(Chat.person_id).in_(chosen), col(Chat.chosen_at).is_(None))
    return list(work.session.exec(others.where(col(Chat.unreachable_at).is_(None)).order_by(Chat.address)))


def sign_out_chat(work: Work, address: str) -> None:
    """The person stays enrolled. Requests that nobody else can answer fall back to the phone."""
    work.session.exec(delete(DialogState).where(col(DialogState.chat) == address))
    if work.session.exec(delete(Chat).where(col(Chat.address) == address)).rowcount:
        work.pending.chats_changed = True


def group_scope(work: Work, address: str) -> Scope | None:
    chat = work.session.get(Chat, address)
    return Scope.parse(chat.group_scope) if chat and chat.group_scope else None


def grant_in_group(work: Work, staff: Staff, address: str) -> tuple[Role, Scope] | None:
    """The group's own role, if the sender is one of those who answer for its destination."""
    scope = group_scope(work, address)
    facility = work.network.by_cnes.get(scope.key) if scope and scope.kind is ScopeKind.FACILITY else None
    return (
        (Role.PROVIDER, scope)
        if scope and (scope in staff.scopes(Role.PROVIDER) or staff.answers_for(facility))
        else None
    )


def link_group(work: Work, staff: Staff, address: str, scope: Scope) -> None:
    linked = group_scope(work, address)
    allow(scope in staff.scopes(Role.PROVIDER) and linked in (None, *staff.scopes(Role.PROVIDER)))
    work.session.merge(Chat(address=address, group_scope=str(scope)))
    work.pending.chats_changed = True


def unlink_group(work: Work, staff: Staff, address: str) -> None:
    allow(staff.has(Role.ADMIN) or group_scope(work, address) in staff.scopes(Role.PROVIDER))
    if chat := work.session.get(Chat, address):
        work.session.delete(chat)
        work.pending.chats_changed = True


def move_group(work: Work, old: str, new: str) -> None:
    """Follows a group to its new address, with the messages that it is still owed and its open requests."""
    if chat := work.session.get(Chat, old):
        work.session.merge(Chat(address=new, group_scope=chat.group_scope))
        work.session.delete(chat)
        work.session.exec(update(DialogState).where(col(DialogState.chat) == old).values(chat=new))
    resending.move(work, old, new)
