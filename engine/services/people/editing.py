"""An admin's changes to a person's name and single roles. Each is kept with who made it and when."""

from typing import Any

from sqlmodel import col, delete, select, update

from engine.errors import Phrase
from engine.network.scope import Scope
from engine.referrals.access import Staff, allow
from engine.referrals.faults import Invalid, LastAdmin, NotFound
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.people import rights
from engine.services.people.invitations import checked_details, checked_name, made_by, revoke_those_made_by
from engine.services.people.staff import staff_by_id, with_role
from engine.store.tables.people import Grant, Person, PersonChange, Subscription

_LATEST = 20


class OnlyRole(Invalid):
    message = Phrase("That is this person's only role. Give another first, or remove the person.")


def rename(work: Work, by: Staff, person: Staff, name: str) -> None:
    """What the person did before stays under the former name."""
    allow(rights.administers(by))
    if (name := checked_name(name)) == person.name:
        return
    for invitation in made_by(work, person):
        invitation.inviter_id = person.id
    work.session.get_one(Person, person.id).name = name
    work.session.exec(update(Subscription).filter_by(person_id=person.id).values(name=name))
    _note(work, by, person, "renamed", former_name=person.name)


def grant_role(work: Work, by: Staff, person: Staff, role: Role, scope: Scope) -> None:
    allow(rights.administers(by))
    _, scope, _ = checked_details(role, person.name, scope, "")
    if (role, scope) not in person.grants:
        work.session.add(Grant(person_id=person.id, role=role, scope=str(scope)))
        _note(work, by, person, "granted", role=role, scope=str(scope))
        work.pending.chats_changed = True


def withdraw_role(work: Work, by: Staff, person: Staff, role: Role, scope: Scope) -> None:
    """The invitations, cases and reports by email that rested on the role go with it."""
    allow(rights.administers(by))
    if (role, scope) not in person.grants:
        raise NotFound
    if len(person.grants) == 1:
        raise OnlyRole
    if role is Role.ADMIN:
        if len(with_role(work, Role.ADMIN)) == 1:
            raise LastAdmin
        revoke_those_made_by(work, person)
    work.session.exec(delete(Grant).filter_by(person_id=person.id, role=role, scope=str(scope)))
    _end_reports_out_of_reach(work, person)
    _note(work, by, person, "withdrawn", role=role, scope=str(scope))
    work.pending.chats_changed = work.pending.roles_changed = True


def changes_to(work: Work, by: Staff, person: Staff) -> list[PersonChange]:
    """The latest first."""
    allow(rights.administers(by))
    changes = select(PersonChange).filter_by(person_id=person.id).order_by(col(PersonChange.id).desc())
    return list(work.session.exec(changes.limit(_LATEST)))


def _end_reports_out_of_reach(work: Work, before: Staff) -> None:
    after = staff_by_id(work, before.id)
    for subscription in work.session.exec(select(Subscription).filter_by(person_id=before.id, ended_at=None)):
        if not (after and rights.reads_report(after, Scope.parse(subscription.scope))):
            subscription.ended_at = work.now


def _note(work: Work, by: Staff, person: Staff, kind: str, **details: Any) -> None:
    work.session.add(PersonChange(person_id=person.id, kind=kind, changed_by=by.name, changed_at=work.now, **details))
