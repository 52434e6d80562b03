"""Which chats can be written to, and which groups answer for a destination."""

from sqlalchemy import bindparam
from sqlmodel import col, select, update

from engine.network.scope import Scope, ScopeKind
from engine.referrals.access import Staff, allow
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.cases.reach import reconsider_reach
from engine.store.prepared import Prepared
from engine.store.tables.messages import DialogState, OutboxRow
from engine.store.tables.people import Chat

_UNREACHABLE_AT = Prepared(select(Chat.unreachable_at).where(Chat.address == bindparam("address")))


def mark_unreachable(work: Work, address: str) -> None:
    """Requests that nobody else can answer fall back to the phone."""
    chat = work.session.get(Chat, address)
    if chat and chat.unreachable_at is None:
        chat.unreachable_at = work.now
        reconsider_reach(work)


def heard_from(work: Work, address: str) -> None:
    if work.value(_UNREACHABLE_AT, address=address):
        work.session.get_one(Chat, address).unreachable_at = None
        reconsider_reach(work)


def group_scope(work: Work, address: str) -> Scope | None:
    chat = work.session.get(Chat, address)
    return Scope.parse(chat.group_scope) if chat and chat.group_scope else None


def grant_in_group(work: Work, staff: Staff, address: str) -> tuple[Role, Scope] | None:
    """The group's own role, if she is one of those who answer for its destination."""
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
    reconsider_reach(work)


def unlink_group(work: Work, staff: Staff, address: str) -> None:
    allow(staff.has(Role.ADMIN) or group_scope(work, address) in staff.scopes(Role.PROVIDER))
    if chat := work.session.get(Chat, address):
        work.session.delete(chat)
        reconsider_reach(work)


def move_group(work: Work, old: str, new: str) -> None:
    """Follows a group to its new address, with the messages that it is still owed."""
    if chat := work.session.get(Chat, old):
        work.session.merge(Chat(address=new, group_scope=chat.group_scope))
        work.session.delete(chat)
        work.session.exec(update(DialogState).where(col(DialogState.chat) == old).values(chat=new))
    owed = (col(OutboxRow.chat) == old) & col(OutboxRow.done_at).is_(None)
    work.session.exec(update(OutboxRow).where(owed).values(chat=new))
