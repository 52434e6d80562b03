"""Who a case's patient is, who has looked, and what has been erased."""

from datetime import datetime

from sqlalchemy import Index
from sqlmodel import Field, SQLModel, col, text

from engine.store.tables.columns import serial
from engine.store.tables.referrals import Event, Referral


class Identity(SQLModel, table=True):
    __tablename__ = "patient_identity"

    referral_id: int = Field(primary_key=True, foreign_key="referral.id")
    # The name, birth date and documents, encrypted.
    sealed: str
    # Keyed hashes that include the procedure, so they find a duplicate but don't link a patient's other cases.
    name_hash: str = Field(index=True)
    cns_hash: str | None = Field(default=None, index=True)
    cpf_hash: str | None = Field(default=None, index=True)


class IdentityAccess(SQLModel, table=True):
    """The audit trail. Rows are only ever added, and outlive the identity."""

    __tablename__ = "identity_access"

    id: int = serial()
    referral_id: int = Field(foreign_key="referral.id", index=True)
    # An `Access`.
    kind: str
    at: datetime
    # Empty for the command line and the clock.
    actor: str = ""
    actor_id: int | None = Field(default=None, foreign_key="person.id")


class Expiry(SQLModel, table=True):
    """A case whose retention has run out, and which was erased for that."""

    referral_id: int = Field(primary_key=True, foreign_key="referral.id")
    ended_at: datetime = Field(index=True)


# With these, looking for what has expired costs the same however long the past is.
Index("referrals_by_change", col(Referral.changed_at))
Index("events_with_notes", col(Event.at), sqlite_where=text("note <> ''"), postgresql_where=text("note <> ''"))
