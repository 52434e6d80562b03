"""Staff, their roles, and how they get in."""

from datetime import datetime

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from engine.referrals.terms import Role
from engine.store.tables.columns import one_of, serial


class Person(SQLModel, table=True):
    id: int = serial()
    name: str
    language: str
    enrolled_at: datetime
    removed_at: datetime | None = None


class Grant(SQLModel, table=True):
    __tablename__ = "role_grant"
    __table_args__ = (one_of("role", Role), Index("grants_by_scope", "role", "scope"))

    person_id: int = Field(primary_key=True, foreign_key="person.id")
    role: str = Field(primary_key=True)
    scope: str = Field(primary_key=True)


class PersonChange(SQLModel, table=True):
    """A name or a role that an admin changed."""

    __tablename__ = "person_change"
    __table_args__ = (one_of("kind", ["renamed", "granted", "withdrawn"]),)

    id: int = serial()
    person_id: int = Field(foreign_key="person.id", index=True)
    kind: str
    former_name: str = ""
    role: str = ""
    scope: str = ""
    changed_by: str
    changed_at: datetime


class Invitation(SQLModel, table=True):
    __table_args__ = (one_of("role", Role),)

    id: int = serial()
    code_hash: str = Field(unique=True)
    name: str
    role: str
    scope: str
    email: str = ""
    invited_by: str
    inviter_id: int | None = Field(default=None, foreign_key="person.id")
    expires_at: datetime
    used_at: datetime | None = None
    # Who used it. Set beforehand, it adds a phone to somebody who is already enrolled.
    person_id: int | None = Field(default=None, foreign_key="person.id")


class Chat(SQLModel, table=True):
    """A person's own chat, or a group that answers for a destination."""

    # The channel's name, a colon and its id for the chat.
    address: str = Field(primary_key=True)
    person_id: int | None = Field(default=None, foreign_key="person.id", index=True)
    group_scope: str | None = Field(default=None, index=True)
    unreachable_at: datetime | None = None
    # Set on the chat that its person chose for requests and notices. With no choice, all that person's chats get them.
    chosen_at: datetime | None = None


class Link(SQLModel, table=True):
    """A short-lived way into one of the deployment's own pages."""

    token_hash: str = Field(primary_key=True)
    purpose: str
    person_id: int = Field(foreign_key="person.id")
    subject: str = ""
    expires_at: datetime = Field(index=True)
    used_at: datetime | None = None


class Subscription(SQLModel, table=True):
    __table_args__ = (Index("one_subscription_a_scope", "email", "scope", unique=True),)

    id: int = serial()
    email: str
    scope: str
    name: str
    language: str
    person_id: int | None = Field(default=None, foreign_key="person.id")
    # Who entered the address, and is told if mail to it fails.
    added_by: int | None = Field(default=None, foreign_key="person.id")
    created_at: datetime
    ended_at: datetime | None = None
