"""Single-use, expiring invitations: the only way in."""

import hashlib
import re
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlmodel import col, select, update

from engine.errors import InputError, Phrase
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.access import Staff, allow
from engine.referrals.faults import BadInvitation, Conflict, NotFound
from engine.referrals.privacy import one_line
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.runtime.keys import digest
from engine.services.people.scopes import ALLOWED
from engine.services.people.staff import staff_by_id
from engine.services.people.subscriptions import checked_email, subscribe
from engine.store.tables.people import Chat, Grant, Invitation, Person, Subscription

LONGEST_NAME = 100
_LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)
# Letters only, so that it is never taken for a document's number. Twenty give 88 bits.
_LETTERS = "BCDFGHJKLMNPQRSTVWXYZ"
CODE = re.compile(rf"\b[{_LETTERS}]{{20}}\b", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Invited:
    """Shown once, since only the code's hash is stored."""

    code: str
    expires_at: datetime


class AlreadyIssued(Conflict):
    message = Phrase("This form already made an invitation, since used or ended. To make another, send it again.")


def code_hash(code: str) -> str:
    return digest(code.strip().upper())


def checked_name(name: str) -> str:
    if name := one_line(name, LONGEST_NAME):
        return name
    raise InputError("The name is empty. Give the one that colleagues know the person by.")


def checked_details(role: Role, name: str, scope: Scope, email: str) -> tuple[str, Scope, str]:
    name = checked_name(name)
    scope = WHOLE_NETWORK if role is Role.ADMIN else scope
    if scope.kind not in ALLOWED[role]:
        raise InputError(f"A {role} needs a {' or '.join(kind for kind in ALLOWED[role] if kind != 'state')}.")
    # The monthly report names procedures. A staff list may well have an address for everybody.
    return name, scope, checked_email(email) if email and role is not Role.TRANSPORT else ""


def invite(
    work: Work, by: Staff | None, role: Role, name: str, scope: Scope, email: str = "", *, secret: str = ""
) -> Invited:
    """`by` is None on the command line. An email address is subscribed to the scope's report at once.

    The same `secret` and details give the same invitation again, so that a repeated request makes no second one.
    """
    allow(by is None or by.has(Role.ADMIN))
    name, scope, email = checked_details(role, name, scope, email)
    if email:
        subscribe(work, email, scope, name, work.settings.language, by=by.id if by else None)
    valid_for = timedelta(days=work.settings.invitation_days)
    return _issue(work, by, valid_for, secret, name=name, role=role, scope=str(scope), email=email)


def invite_own_device(work: Work, staff: Staff, *, secret: str = "") -> Invited:
    """Lets somebody who is enrolled add another chat: on another channel, or on a new phone."""
    role, scope = staff.grants[0]
    valid_for = timedelta(minutes=30)
    return _issue(work, staff, valid_for, secret, name=staff.name, role=role, scope=str(scope), person_id=staff.id)


def _issue(work: Work, by: Staff | None, valid_for: timedelta, secret: str, **details: Any) -> Invited:
    code = _code_from(f"{secret or secrets.token_hex()} {details}")
    if secret and (earlier := work.session.exec(select(Invitation).filter_by(code_hash=code_hash(code))).first()):
        if not _is_usable(work, earlier):
            raise AlreadyIssued
        return Invited(code, earlier.expires_at)
    details |= {"invited_by": by.name if by else "", "inviter_id": by.id if by else None}
    invitation = Invitation(code_hash=code_hash(code), expires_at=work.now + valid_for, **details)
    work.session.add(invitation)
    return Invited(code, invitation.expires_at)


def _code_from(seed: str) -> str:
    number = int.from_bytes(hashlib.sha256(seed.encode()).digest())
    return "".join(_LETTERS[number // len(_LETTERS) ** place % len(_LETTERS)] for place in range(20))


def _is_usable(work: Work, invitation: Invitation) -> bool:
    return not invitation.used_at and invitation.expires_at > work.now


def pending_invitations(work: Work) -> list[Invitation]:
    usable = select(Invitation).where(col(Invitation.used_at).is_(None), Invitation.expires_at > work.now)
    return list(work.session.exec(usable.where(col(Invitation.person_id).is_(None)).order_by(col(Invitation.id))))


def revoke(work: Work, by: Staff | None, invitation_id: int) -> None:
    allow(by is None or by.has(Role.ADMIN))
    invitation = work.session.get(Invitation, invitation_id)
    if invitation is None or not _is_usable(work, invitation):
        raise NotFound
    _end(work, invitation)


def made_by(work: Work, person: Staff) -> list[Invitation]:
    """The person's invitations to others that can still be used."""
    return [
        invitation
        for invitation in pending_invitations(work)
        if invitation.inviter_id == person.id or (not invitation.inviter_id and invitation.invited_by == person.name)
    ]


def revoke_those_made_by(work: Work, person: Staff) -> None:
    for invitation in made_by(work, person):
        _end(work, invitation)


def _end(work: Work, invitation: Invitation) -> None:
    unclaimed = update(Subscription).where(col(Subscription.person_id).is_(None))
    work.session.exec(unclaimed.filter_by(email=invitation.email, scope=invitation.scope).values(ended_at=work.now))
    # The row stays, or reloading the page that made it would bring its link back.
    invitation.expires_at = _LONG_AGO


def usable_invitation(work: Work, hashed_code: str) -> Invitation | None:
    invitation = work.session.exec(select(Invitation).where(Invitation.code_hash == hashed_code)).first()
    return invitation if invitation and _is_usable(work, invitation) else None


def invitation_user(work: Work, hashed_code: str) -> int | None:
    """The person who spent it."""
    spent = select(Invitation.person_id).filter_by(code_hash=hashed_code).where(col(Invitation.used_at).is_not(None))
    return work.session.exec(spent).first()


def enrol(work: Work, hashed_code: str, address: str) -> Staff:
    """In a chat that is already somebody's, the invitation adds a role to hers."""
    invitation = usable_invitation(work, hashed_code)
    if invitation is None:
        raise BadInvitation
    chat = work.session.get(Chat, address) or Chat(address=address)
    # Such an invitation must not give back a role that was withdrawn after it was made.
    is_another_device = invitation.person_id is not None
    person_id = invitation.person_id or chat.person_id
    if person_id is None:
        person = Person(name=invitation.name, language=work.settings.language, enrolled_at=work.now)
        work.session.add(person)
        work.session.flush()
        person_id = person.id
    chat.person_id, chat.unreachable_at = person_id, None
    invitation.person_id, invitation.used_at = person_id, work.now
    work.session.add(chat)
    if not is_another_device:
        work.session.merge(Grant(person_id=person_id, role=invitation.role, scope=invitation.scope))
    work.session.exec(
        update(Subscription).filter_by(email=invitation.email, scope=invitation.scope).values(person_id=person_id)
    )
    if is_another_device or invitation.role == Role.PROVIDER:
        work.pending.chats_changed = True
    staff = staff_by_id(work, person_id)
    assert staff is not None
    return staff
