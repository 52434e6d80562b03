"""When each line has its next round, and the batches by which several cases are told of in one message."""

from datetime import date, datetime

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from engine.store.tables.columns import partial_index, serial


class Line(SQLModel, table=True):
    """A care for which somebody awaits a slot."""

    procedure: str = Field(primary_key=True)
    cbo: str = Field(primary_key=True)
    # The day of its next daily round, which covers every open period.
    next_round_on: date
    # How often a round for the current period has been asked for since the last one.
    wakes: int = 0


class Batch(SQLModel, table=True):
    """One message about several cases, to one destination or one municipality."""

    __table_args__ = (
        partial_index("batches_owed", "step", where="announced_at IS NULL"),
        Index("batches_by_place", "ibge", "side", "created_at"),
    )

    id: int = serial()
    # Shared by the batches of one round or one answer, which may take several transactions.
    step: str
    # A `BatchKind` and a `BatchSide`.
    kind: str
    side: str
    ibge: int
    cnes: str = ""
    created_at: datetime
    actor_id: int | None = Field(default=None, foreign_key="person.id")
    announced_at: datetime | None = None


class BatchCase(SQLModel, table=True):
    __tablename__ = "batch_case"

    batch_id: int = Field(primary_key=True, foreign_key="batch.id")
    referral_id: int = Field(primary_key=True, foreign_key="referral.id")
    attempt_id: int | None = Field(default=None, foreign_key="attempt.id")
