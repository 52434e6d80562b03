"""Who is enrolled, and with what roles."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from sqlalchemy import ColumnElement, bindparam
from sqlmodel import col, select, update

from engine.network.scope import Scope
from engine.referrals.access import Staff
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.store.prepared import Prepared
from engine.store.tables.people import Chat, Grant, Person, Subscription

_STAFF = (
    select(Person.id, Person.name, Person.language)
    .add_columns(col(Grant.role), col(Grant.scope))
    .join(Grant)
    .where(col(Person.removed_at).is_(None))
    .order_by(col(Person.id), Grant.role, Grant.scope)
)
_AT_CHAT = Prepared(
    _STAFF.where(col(Person.id) == select(Chat.person_id).where(Chat.address == bindparam("chat")).scalar_subquery())
)


def staff_where(work: Work, *conditions: ColumnElement[bool]) -> list[Staff]:
    return _as_staff(work, work.session.execute(_STAFF.where(*conditions)))


def _as_staff(work: Work, rows: Iterable[Sequence[Any]]) -> list[Staff]:
    return [
        Staff(*person, tuple((Role(role), Scope.parse(scope)) for *_, role, scope in grants), work.network)
        for person, grants in groupby(rows, key=lambda row: (row[0], row[1], row[2]))
    ]


def everyone(work: Work) -> list[Staff]:
    return staff_where(work)


def staff_by_id(work: Work, person_id: int) -> Staff | None:
    """None for a person who was removed."""
    return next(iter(staff_where(work, col(Person.id) == person_id)), None)


def staff_at(work: Work, chat: str) -> Staff | None:
    """The person whose own chat this is."""
    return next(iter(_as_staff(work, work.run(_AT_CHAT, chat=chat))), None)


def with_role(work: Work, role: Role, scopes: Iterable[Scope] | None = None) -> list[Staff]:
    holders = select(Grant.person_id).where(Grant.role == role).correlate(None)
    if scopes is not None:
        holders = holders.where(col(Grant.scope).in_([str(scope) for scope in scopes]))
    return staff_where(work, col(Person.id).in_(holders))


def set_language(work: Work, staff: Staff, language: str) -> None:
    work.session.get_one(Person, staff.id).language = language
    work.session.exec(update(Subscription).where(col(Subscription.person_id) == staff.id).values(language=language))
    work.session.flush()
