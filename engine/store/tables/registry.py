"""What each case owes the national registry. No row holds anything of the patient's in clear."""

from datetime import date, datetime

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from engine.store.tables.columns import partial_index


class Chain(SQLModel, table=True):
    """A case's documents at the registry, each of which replaced the one before."""

    __tablename__ = "registry_chain"
    __table_args__ = (
        Index("chains_by_state", "state", "since"),
        partial_index("chains_to_review", "review_at", where="review_at IS NOT NULL"),
    )

    referral_id: int = Field(primary_key=True, foreign_key="referral.id")
    # A `ChainState`, since when, and the missing fields or the registry's code for its refusal.
    state: str
    since: datetime
    detail: str = ""
    # When to compare the case with what was sent, even if nothing is seen to happen to it.
    review_at: datetime | None = None

    # The latest document known to be there: the registry's id, a keyed hash of its substance, and its last absence.
    document_id: str = ""
    sent_hash: str = ""
    absence_id: int = 0
    refused_hash: str = ""
    # Written before a document leaves, and cleared once it is known whether it arrived.
    sending_hash: str = ""
    sending_absence_id: int = 0
    sending_since: datetime | None = None


class Supplement(SQLModel, table=True):
    """What a clerk typed for the registry alone. Each part holds only for the procedure or booking beside it."""

    __tablename__ = "registry_supplement"

    referral_id: int = Field(primary_key=True, foreign_key="referral.id")
    procedure: str = ""
    cbo: str = ""
    attempt_id: int | None = Field(default=None, foreign_key="attempt.id")
    destination_cnes: str = ""
    visit_day: date | None = None


class RegistryProgress(SQLModel, table=True):
    """One row: how far the cases' histories and the audit trail have been read for changes."""

    __tablename__ = "registry_progress"

    id: int = Field(default=1, primary_key=True, sa_column_kwargs={"autoincrement": False})
    # The requester and the service that the chains are with.
    counterpart: str
    event_id: int = 0
    access_id: int = 0
