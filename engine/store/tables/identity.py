"""Who has looked at patients' data, and what has been erased."""

from datetime import datetime

from sqlalchemy import Index
from sqlmodel import Field, SQLModel, col, text

from engine.store.tables.columns import serial
from engine.store.tables.referrals import Event, Referral


class IdentityAccess(SQLModel, table=True):
    """The audit trail. Rows are only ever added and outlive the record, though erasure blanks the reason."""

    __tablename__ = "identity_access"

    id: int = serial()
    # One of the two, or both.
    referral_id: int | None = Field(default=None, foreign_key="referral.id", index=True)
    patient_id: int | None = Field(default=None, foreign_key="patient.id", index=True)
    # An `Access`.
    kind: str
    at: datetime
    # Empty for the command line and the clock.
    actor: str = ""
    actor_id: int | None = Field(default=None, foreign_key="person.id")
    # Why a regulator looked, encrypted, since it may name the patient.
    sealed_reason: str = ""


class Expiry(SQLModel, table=True):
    """A case whose retention has run out, and which was erased for that."""

    referral_id: int = Field(primary_key=True, foreign_key="referral.id")
    ended_at: datetime = Field(index=True)


# With these, looking for what has expired costs the same however long the past is.
Index("referrals_by_change", col(Referral.changed_at))
Index("events_with_notes", col(Event.at), sqlite_where=text("note <> ''"), postgresql_where=text("note <> ''"))
