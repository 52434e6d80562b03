"""The sessions of continuing treatments."""

from datetime import date, time

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from engine.referrals.terms import SessionState
from engine.store.tables.columns import one_of


class TreatmentSession(SQLModel, table=True):
    """At the case's destination, which can't change while the case has sessions."""

    __tablename__ = "treatment_session"
    __table_args__ = (one_of("state", SessionState), Index("sessions_by_state", "state", "day"))

    referral_id: int = Field(primary_key=True, foreign_key="referral.id")
    day: date = Field(primary_key=True)
    at: time | None = None
    state: str = SessionState.EXPECTED
    # Somebody put it on this day or at this hour, so the patient can't know of it from the pattern.
    moved: bool = False
    # How many times somebody was asked whether the patient came.
    chases: int = 0
