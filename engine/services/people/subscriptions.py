"""Who gets which monthly report by email."""

import re

from sqlmodel import col, select

from engine.errors import InputError
from engine.network.scope import Scope
from engine.runtime.deployment import Work
from engine.store.tables.people import Subscription

_EMAIL = re.compile(r"[a-z0-9_%+'-]+(\.[a-z0-9_%+'-]+)*@[a-z0-9-]+(\.[a-z0-9-]+)*\.[a-z][a-z0-9-]+")
_LONGEST_EMAIL = 254


def checked_email(text: str) -> str:
    email = text.strip().lower()
    if len(email) > _LONGEST_EMAIL or not _EMAIL.fullmatch(email):
        raise InputError(f"{text[:80]!r} is not an email address. Write one such as saude@example.org.")
    return email


def subscribe(
    work: Work,
    email: str,
    scope: Scope,
    name: str,
    language: str,
    person_id: int | None = None,
    *,
    by: int | None = None,
) -> None:
    """`person_id` is the address's owner, and `by` adds it for another. The caller has checked the scope."""
    email = checked_email(email)
    known = work.session.exec(
        select(Subscription).where(Subscription.email == email, Subscription.scope == str(scope))
    ).first()
    subscription = known or Subscription(
        email=email, scope=str(scope), name=name, language=language, created_at=work.now
    )
    subscription.name, subscription.language, subscription.ended_at = name, language, None
    subscription.person_id = person_id or subscription.person_id
    subscription.added_by = by or person_id or subscription.added_by
    work.session.add(subscription)


def subscriptions(work: Work, person_id: int | None = None) -> list[Subscription]:
    """The ones in force: everybody's, or one person's."""
    query = select(Subscription).where(col(Subscription.ended_at).is_(None)).order_by(col(Subscription.id))
    return list(work.session.exec(query if person_id is None else query.where(Subscription.person_id == person_id)))


def unsubscribe(work: Work, subscription_id: int) -> None:
    subscription = work.session.get(Subscription, subscription_id)
    if subscription and subscription.ended_at is None:
        subscription.ended_at = work.now
