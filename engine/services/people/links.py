"""Short-lived links from a chat or the command line into the deployment's own pages."""

import secrets
from datetime import timedelta

from sqlmodel import col, delete

from engine.referrals.access import Staff
from engine.runtime.deployment import Work
from engine.runtime.keys import digest
from engine.services.people.staff import staff_by_id
from engine.store.tables.people import Link

LINK_MINUTES = 15


def issue_link(work: Work, staff: Staff, purpose: str, subject: str = "", minutes: int = LINK_MINUTES) -> str:
    """Returns the token, of which only a hash is stored."""
    work.session.exec(delete(Link).where(col(Link.expires_at) < work.now))
    token = secrets.token_urlsafe(24)
    expires_at = work.now + timedelta(minutes=minutes)
    work.session.add(
        Link(token_hash=digest(token), purpose=purpose, person_id=staff.id, subject=subject, expires_at=expires_at)
    )
    return token


def follow_link(work: Work, token: str, purpose: str, *, spend: bool = False) -> tuple[Staff, str] | None:
    """Whose link it is and its subject, while it is valid. Spend it only on a POST, since chat apps preview links."""
    link = work.session.get(Link, digest(token))
    if link is None or link.purpose != purpose or link.used_at or link.expires_at <= work.now:
        return None
    if spend:
        link.used_at = work.now
    staff = staff_by_id(work, link.person_id)
    return (staff, link.subject) if staff else None
