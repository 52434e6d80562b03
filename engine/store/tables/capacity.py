"""Declared capacity, and the ledger of slots taken."""

from datetime import date, datetime

from sqlalchemy import CheckConstraint, Index
from sqlmodel import Field, SQLModel

from engine.store.tables.columns import HotRow, one_of, serial


class Pool(HotRow, table=True):
    """The standing capacity of the offers that name it. Offers with no pool row have unknown capacity."""

    __table_args__ = (
        Index("one_pool_a_name", "ibge", "cnes", "name", unique=True),
        CheckConstraint("slots >= 0", name="not_negative"),
        one_of("period", ["month", "week"]),
    )

    id: int = serial()
    ibge: int
    cnes: str = ""
    name: str
    period: str = "month"
    slots: int | None = None
    declared_by: str = ""
    declared_at: datetime | None = None
    # How many accredited services share it, for the norms that count by unit.
    units: int = 1
    auto_accept: bool = False
    # The start of the last period for which its staff were asked for a figure.
    asked_for: date | None = None


class PoolPeriod(SQLModel, table=True):
    """What was declared for one period alone."""

    __tablename__ = "pool_period"
    __table_args__ = (CheckConstraint("slots >= 0", name="not_negative"),)

    pool_id: int = Field(primary_key=True, foreign_key="pool.id")
    starts: date = Field(primary_key=True)
    slots: int | None = None
    marked_full: bool = False
    declared_by: str
    declared_at: datetime


class Closure(SQLModel, table=True):
    ibge: int = Field(primary_key=True)
    cnes: str = Field(primary_key=True)
    last_day: date
    declared_by: str
    declared_at: datetime


class Booking(SQLModel, table=True):
    """One slot, taken in the period that holds `day`. A continuing treatment has one a period."""

    __table_args__ = (Index("bookings_by_pool", "ibge", "cnes", "pool", "day"),)

    id: int = serial()
    referral_id: int = Field(foreign_key="referral.id", index=True)
    ibge: int
    cnes: str
    pool: str
    day: date
