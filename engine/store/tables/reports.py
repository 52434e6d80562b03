"""The monthly job, the reports that it keeps, and the emails that carry them."""

from datetime import date, datetime

from sqlalchemy import Index
from sqlmodel import Field, SQLModel, col

from engine.store.tables.columns import partial_index, serial
from engine.store.tables.referrals import Attempt, Referral

# With these, the month so far is counted from the month's own index entries, however long the history is.
Index("referrals_by_month", col(Referral.opened_at), col(Referral.origin), col(Referral.status))
Index(
    "answers_by_month",
    col(Attempt.outcome),
    col(Attempt.closed_at),
    col(Attempt.ibge),
    col(Attempt.cnes),
    col(Attempt.referral_id),
)


class MonthRun(SQLModel, table=True):
    """How far a month's job has got. A run made while the month was open has a row of its own."""

    __tablename__ = "month_run"

    # The month's first day, here and below.
    month: date = Field(primary_key=True)
    partial: bool = Field(primary_key=True)
    planned: bool = False
    plan_id: int | None = Field(default=None, foreign_key="plan.id")
    division_id: int | None = Field(default=None, foreign_key="plan.id")
    finished_at: datetime | None = None


class ReportRow(SQLModel, table=True):
    __tablename__ = "report"
    __table_args__ = (Index("one_report_a_scope", "month", "scope", "language", unique=True),)

    id: int = serial()
    month: date
    scope: str
    language: str
    partial: bool
    drawn_at: datetime
    subject: str
    # The two parts of the email are compressed with zlib. The files are compressed already.
    html: bytes
    text: bytes
    pdf: bytes
    workbook: bytes


class EmailRow(SQLModel, table=True):
    __tablename__ = "report_email"
    __table_args__ = (partial_index("one_owed_email_a_month", "month", "subscription_id", where="owed", unique=True),)

    id: int = serial()
    report_id: int = Field(foreign_key="report.id", index=True)
    subscription_id: int = Field(foreign_key="subscription.id", index=True)
    month: date = Field(index=True)
    # The one email that a closed month owes a subscriber, unlike a partial report or one sent again.
    owed: bool
    queued_at: datetime
    # Tries that failed for a reason of its own.
    tries: int = 0
    sent_at: datetime | None = None
    error: str = ""
