"""Taking somebody's access away."""

from sqlmodel import col, delete, update

from engine.errors import InputError
from engine.referrals.access import Staff, allow
from engine.referrals.faults import LastAdmin
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.people.invitations import revoke_those_made_by
from engine.services.people.staff import staff_by_id, with_role
from engine.store.tables.messages import DialogState
from engine.store.tables.people import Chat, Grant, Invitation, Link, Person, Subscription


def remove_person(work: Work, by: Staff | None, person_id: int) -> Staff:
    """Cases keep the name in their history, and pass to colleagues. `by` is None on the command line."""
    allow(by is None or by.has(Role.ADMIN))
    person = staff_by_id(work, person_id)
    if person is None:
        raise InputError(f"Nobody enrolled has the number {person_id}. See `encaminha staff list`.")
    if by is not None and [admin.id for admin in with_role(work, Role.ADMIN)] == [person_id]:
        raise LastAdmin
    revoke_those_made_by(work, person)
    work.session.get_one(Person, person_id).removed_at = work.now
    for table in (Grant, Chat, Link, DialogState):
        work.session.exec(delete(table).where(col(table.person_id) == person_id))
    work.session.exec(
        delete(Invitation).where(col(Invitation.person_id) == person_id, col(Invitation.used_at).is_(None))
    )
    work.session.exec(
        update(Subscription)
        .where(col(Subscription.person_id) == person_id, col(Subscription.ended_at).is_(None))
        .values(ended_at=work.now)
    )
    work.pending.chats_changed = work.pending.roles_changed = True
    return person
