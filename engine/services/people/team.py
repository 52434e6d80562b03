"""The staff and their pending invitations, for the admin."""

from dataclasses import dataclass

from sqlmodel import select

from engine.network.scope import Scope
from engine.network.text import fold
from engine.referrals.access import Staff, allow
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, matcher, page_of
from engine.services.people import rights
from engine.services.people.invitations import pending_invitations
from engine.services.people.staff import everyone
from engine.store.tables.people import Chat, Invitation


@dataclass(frozen=True)
class Member:
    staff: Staff
    # The channel of each of the person's chats, and whether it can be written to.
    chats: list[tuple[str, bool]]


def members(work: Work, staff: Staff, search: str, role: Role | None, page: int) -> Page[Member]:
    allow(rights.administers(staff))
    matches = matcher(search)
    found = [
        person
        for person in everyone(work)
        if role is None or person.has(role)
        if matches(person.name, *(work.network.scope_name(scope) for _, scope in person.grants))
    ]
    found.sort(key=lambda person: fold(person.name))
    return page_of(found, page).map(lambda person: Member(person, chats_of(work, person)))


def chats_of(work: Work, person: Staff) -> list[tuple[str, bool]]:
    chats = work.session.exec(select(Chat).where(Chat.person_id == person.id).order_by(Chat.address))
    return [(chat.address.partition(":")[0], chat.unreachable_at is None) for chat in chats]


def invitations(work: Work, staff: Staff, search: str, page: int) -> Page[Invitation]:
    """The newest first."""
    allow(rights.administers(staff))
    matches = matcher(search)
    found = [
        row
        for row in reversed(pending_invitations(work))
        if matches(row.name, row.email, work.network.scope_name(Scope.parse(row.scope)))
    ]
    return page_of(found, page)
