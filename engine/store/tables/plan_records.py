"""What a flow plan found, the history of adoptions, and the order that referrals follow."""

from datetime import datetime

from sqlmodel import Field, SQLModel

from engine.network.options import Order
from engine.store.tables.columns import one_of, serial


class FlowDocument(SQLModel, table=True):
    """A flow plan in full, as JSON. It is kept apart so that listing plans stays light."""

    __tablename__ = "flow_document"

    plan_id: int = Field(primary_key=True, foreign_key="plan.id")
    body: str


class Adoption(SQLModel, table=True):
    """Of those that were not undone, the latest that covers a procedure, or the latest division, is in force."""

    id: int = serial()
    plan_id: int = Field(foreign_key="plan.id")
    adopted_at: datetime
    adopted_by: str
    undone_at: datetime | None = None
    undone_by: str = ""


class PlannedPool(SQLModel, table=True):
    """Which adopted flow plan each pool follows now. It is worked out from the adoptions whenever they change."""

    __tablename__ = "planned_pool"

    # As `Offer.pool`.
    pool: str = Field(primary_key=True)
    plan_id: int = Field(foreign_key="plan.id")


class OrderChoice(SQLModel, table=True):
    """An order chosen in the console. The latest holds."""

    __tablename__ = "order_choice"
    __table_args__ = (one_of("name", Order),)

    id: int = serial()
    name: str
    chosen_at: datetime
    chosen_by: str
