"""Proposals, which change nothing until a regulator adopts them."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON
from sqlmodel import Field, SQLModel

from engine.store.tables.columns import one_of, partial_index, serial


class Plan(SQLModel, table=True):
    __table_args__ = (
        one_of("kind", ["flows", "division"]),
        partial_index("one_division_in_force", "kind", where="in_force AND kind = 'division'", unique=True),
    )

    id: int = serial()
    kind: str
    title: str = ""
    # YYYY-MM, for the plans of the monthly job.
    month: str | None = Field(default=None, index=True)
    created_at: datetime
    created_by: str = ""
    summary: dict[str, Any] = Field(default_factory=dict, sa_type=JSON)
    in_force: bool = False
    # Of the latest adoption. They stay when it is undone or replaced.
    adopted_at: datetime | None = None
    adopted_by: str = ""


class Quota(SQLModel, table=True):
    """How many patients a month a flow plan sends from a town to a destination."""

    plan_id: int = Field(primary_key=True, foreign_key="plan.id")
    origin_ibge: int = Field(primary_key=True)
    # As `Offer.pool`.
    pool: str = Field(primary_key=True)
    ibge: int = Field(primary_key=True)
    cnes: str = Field(default="", primary_key=True)
    count: int
