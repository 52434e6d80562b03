"""Getting into the console: a single-use link, exchanged for a session that expires."""

import secrets
from datetime import timedelta
from typing import NamedTuple

from sqlmodel import col, delete, update

from engine.network.scope import WHOLE_NETWORK
from engine.referrals.access import Staff, allow
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.runtime.keys import digest
from engine.services.people.links import follow_link, issue_link
from engine.services.people.staff import staff_by_id, with_role
from engine.store.tables.console import ConsoleSession
from engine.store.tables.people import Grant, Person

IDLE = timedelta(hours=1)
LONGEST = timedelta(hours=12)
# Use is recorded only this often, so that reading a page seldom waits for a writer.
_TOUCH_AFTER = timedelta(minutes=5)
_PURPOSE = "console"


class SignedIn(NamedTuple):
    staff: Staff
    needs_touch: bool


def entry_token(work: Work, staff: Staff, page: str = "") -> str:
    """For a link that leads to that page of the console, or else to its first."""
    return issue_link(work, staff, _PURPOSE, page)


def page_behind(work: Work, link_token: str) -> str | None:
    """None for a link that doesn't work."""
    followed = follow_link(work, link_token, _PURPOSE)
    return followed[1] if followed else None


def link_holder(work: Work, link_token: str) -> Staff | None:
    followed = follow_link(work, link_token, _PURPOSE)
    return followed[0] if followed else None


def sign_in(work: Work, link_token: str) -> str | None:
    """Spends the link. Returns the session's token, of which only a hash is stored."""
    followed = follow_link(work, link_token, _PURPOSE, spend=True)
    if followed is None:
        return None
    work.session.exec(delete(ConsoleSession).where(col(ConsoleSession.seen_at) <= work.now - IDLE))
    token = secrets.token_urlsafe(32)
    work.session.add(
        ConsoleSession(token_hash=digest(token), person_id=followed[0].id, started_at=work.now, seen_at=work.now)
    )
    return token


def signed_in(work: Work, token: str) -> SignedIn | None:
    """The session's person, with the roles as they stand now."""
    row = work.session.get(ConsoleSession, digest(token))
    if row is None or row.seen_at + IDLE <= work.now or row.started_at + LONGEST <= work.now:
        return None
    staff = staff_by_id(work, row.person_id)
    return SignedIn(staff, row.seen_at + _TOUCH_AFTER <= work.now) if staff else None


def touch(work: Work, token: str) -> None:
    work.session.exec(update(ConsoleSession).filter_by(token_hash=digest(token)).values(seen_at=work.now))


def sign_out(work: Work, token: str) -> None:
    work.session.exec(delete(ConsoleSession).filter_by(token_hash=digest(token)))


def enrol_first_admin(work: Work, name: str) -> Staff:
    """For the command line of a new deployment. This admin has no chat until one is connected."""
    allow(not with_role(work, Role.ADMIN))
    person = Person(name=name, language=work.settings.language, enrolled_at=work.now)
    work.session.add(person)
    work.session.flush()
    work.session.add(Grant(person_id=person.id, role=Role.ADMIN, scope=str(WHOLE_NETWORK)))
    work.session.flush()
    return with_role(work, Role.ADMIN)[0]
