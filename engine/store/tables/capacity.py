"""Declared capacity, and the ledger of slots taken."""

from datetime import date, datetime, time

from sqlalchemy import CheckConstraint, Index, false
from sqlmodel import Field, SQLModel

from engine.store.tables.columns import one_of, serial


class Pool(SQLModel, table=True):
    """The standing capacity of the offers that name it. Offers with no pool row have unknown capacity."""

    __table_args__ = (
        Index("one_pool_a_name", "ibge", "cnes", "name", unique=True),
        Index("pools_by_name", "name"),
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
    # An agenda was published for it, so that with no figure it has no other slots.
    has_agenda: bool = Field(default=False, sa_column_kwargs={"server_default": false()})
    # While nothing is declared: answers of "no slot" since the last yes, and the last day of the pause that they earn.
    refusals_in_a_row: int = Field(default=0, sa_column_kwargs={"server_default": "0"})
    paused_until: date | None = None


class PoolPeriod(SQLModel, table=True):
    """What was declared for one period alone."""

    __tablename__ = "pool_period"
    __table_args__ = (CheckConstraint("slots >= 0", name="not_negative"),)

    pool_id: int = Field(primary_key=True, foreign_key="pool.id")
    starts: date = Field(primary_key=True)
    slots: int | None = None
    marked_full: bool = False
    # Slots given back after that mark, and not taken again.
    freed_since_full: int = Field(default=0, sa_column_kwargs={"server_default": "0"})
    declared_by: str
    declared_at: datetime


class Closure(SQLModel, table=True):
    ibge: int = Field(primary_key=True)
    cnes: str = Field(primary_key=True)
    last_day: date
    declared_by: str
    declared_at: datetime


class AgendaDay(SQLModel, table=True):
    """Places from one hour on one day. A weekly agenda has a row for each of its days."""

    __tablename__ = "agenda_day"
    __table_args__ = (
        Index("one_agenda_an_hour", "pool", "ibge", "cnes", "care", "day", "starts", "source", unique=True),
        Index("agendas_by_destination", "ibge", "day"),
        CheckConstraint("places >= 0 AND minutes >= 0", name="not_negative"),
    )

    id: int = serial()
    ibge: int
    cnes: str
    pool: str
    # `str(Care)`, or empty when it serves every procedure of the pool.
    care: str
    day: date
    starts: time
    places: int
    # Between patients.
    minutes: int = 0
    # Its key in the system that it was imported from, where two professionals may work at one hour.
    source: str = ""
    # The row stays, so that neither the figure nor a repeated import brings the day back.
    cancelled: bool = False
    declared_by: str
    declared_at: datetime


class TownQuota(SQLModel, table=True):
    """Slots kept for a town's residents in each period, from one month on. Earlier rows explain earlier months."""

    __tablename__ = "town_quota"
    __table_args__ = (CheckConstraint("slots >= 0 AND price_cents >= 0", name="not_negative"),)

    pool: str = Field(primary_key=True)
    ibge: int = Field(primary_key=True)
    cnes: str = Field(primary_key=True)
    origin: int = Field(primary_key=True, index=True)
    # The care that it was agreed for, or empty for the whole pool. The slots of a pool's rows add up.
    care: str = Field(primary_key=True)
    since: date = Field(primary_key=True)
    slots: int
    price_cents: int | None = None


class ProcedureAlias(SQLModel, table=True):
    """What an office's own name or code for a procedure means."""

    __tablename__ = "procedure_alias"

    # Folded, as `engine.network.text.fold` does.
    key: str = Field(primary_key=True)
    name: str
    # Empty where rows with this name are to be left out.
    procedure: str
    cbo: str = ""
    mapped_by: str
    mapped_at: datetime


class Booking(SQLModel, table=True):
    """One slot, taken in the period that holds `day`. A continuing treatment has one a period."""

    __table_args__ = (
        Index("bookings_by_pool", "pool", "ibge", "cnes", "day"),
        Index("one_booking_a_place", "agenda_day_id", "place", unique=True),
        CheckConstraint("(agenda_day_id IS NULL) = (place IS NULL)", name="whole_place"),
    )

    id: int = serial()
    referral_id: int = Field(foreign_key="referral.id", index=True)
    ibge: int
    cnes: str
    pool: str
    day: date
    # Where it takes a place of an agenda: which, from 0.
    agenda_day_id: int | None = Field(default=None, foreign_key="agenda_day.id")
    place: int | None = None
