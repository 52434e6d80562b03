"""Patients' records, their doctors' requests, and what they were told.

Every encrypted or hashed column here is listed in `engine.services.patients.protected`.
"""

from datetime import datetime

from sqlalchemy import BigInteger, Index
from sqlmodel import Field, SQLModel, col, text

from engine.store.tables.columns import partial_index, serial
from engine.store.tables.referrals import Referral

# The counter's first page lists these, among however many wait.
ON_HOLD = "paused_for <> ''"
Index("referrals_on_hold", col(Referral.paused_for), sqlite_where=text(ON_HOLD), postgresql_where=text(ON_HOLD))


class PatientRow(SQLModel, table=True):
    """A town's record of one patient. Erasure empties the row and keeps it, so its id never means somebody else."""

    __tablename__ = "patient"
    __table_args__ = (
        # A search by name reads this index alone.
        Index("patients_by_town", "town", "marks"),
        partial_index("patients_unindexed", "id", where="marks IS NULL"),
        partial_index("patients_by_link", "link_hash", where="link_hash IS NOT NULL", unique=True),
        partial_index("patients_without_cases", "idle_since", where="idle_since IS NOT NULL"),
    )

    id: int = serial()
    town: int
    # A `Patient`, encrypted. Empty once erased.
    sealed: str
    # Short keyed hashes of the words of the name. Null where an upgrade, which has no key, left them to be computed.
    marks: str | None = None
    # The private link's random token: its plain digest, which no change of key affects, and its encrypted text.
    link_hash: str | None = None
    link_sealed: str = ""
    # Set while no case refers to the record, which then expires by itself.
    idle_since: datetime | None = None


class PatientKey(SQLModel, table=True):
    """A keyed hash of a document, a phone, or a name with its birth date."""

    __tablename__ = "patient_key"
    __table_args__ = ({"sqlite_with_rowid": False},)

    key: int = Field(primary_key=True, sa_type=BigInteger)
    patient_id: int = Field(primary_key=True, foreign_key="patient.id", index=True)


class CasePatient(SQLModel, table=True):
    """Whose case it is, and what that patient knows of it."""

    __tablename__ = "case_patient"
    __table_args__ = (partial_index("patients_to_tell", "look_at", where="look_at IS NOT NULL"),)

    referral_id: int = Field(primary_key=True, foreign_key="referral.id")
    patient_id: int = Field(foreign_key="patient.id", index=True)
    # What the patient was last told: nothing, `IN_LINE`, or a `visit_key`.
    told: str = ""
    # When to compare that with the case again.
    look_at: datetime | None = None


class CaseRequest(SQLModel, table=True):
    __tablename__ = "case_request"

    referral_id: int = Field(primary_key=True, foreign_key="referral.id")
    # A `Request`, encrypted.
    sealed: str


class RequestFile(SQLModel, table=True):
    __tablename__ = "request_file"

    id: int = serial()
    referral_id: int = Field(foreign_key="referral.id", index=True)
    # "jpg" or "pdf". The name that it came with is not kept.
    kind: str
    size: int
    added_at: datetime
    sealed: bytes


class Notice(SQLModel, table=True):
    """Something that a patient was to be told about a case, or wrote about it."""

    __tablename__ = "patient_notice"
    __table_args__ = (
        partial_index("notices_on_their_way", "id", where="state = 'queued'"),
        partial_index("notices_for_the_clerk", "id", where="state = 'by-hand'"),
    )

    id: int = serial()
    referral_id: int = Field(foreign_key="referral.id", index=True)
    patient_id: int = Field(foreign_key="patient.id", index=True)
    # A `NoticeKind`, what it says as in `CasePatient.told`, and a `NoticeState`.
    kind: str
    standing: str
    state: str
    at: datetime
    # An `Answer`.
    answer: str = ""
    answered_at: datetime | None = None
    # What the patient wrote, encrypted.
    sealed: str = ""


class PhoneQuestion(SQLModel, table=True):
    """What a patient's phone was last asked, so that a bare "sim" or "A" can be understood."""

    __tablename__ = "phone_question"

    # As in `PatientKey`.
    key: int = Field(primary_key=True, sa_type=BigInteger, sa_column_kwargs={"autoincrement": False})
    question: str
    asked_at: datetime


class TellingProgress(SQLModel, table=True):
    """One row: the last event of any case that was looked at on the patients' behalf."""

    __tablename__ = "telling_progress"

    id: int = Field(default=1, primary_key=True, sa_column_kwargs={"autoincrement": False})
    event_id: int
