"""What a flow plan found, and the history of adoptions."""

from datetime import datetime

from sqlmodel import Field, SQLModel

from engine.store.tables.columns import serial


class FlowDocument(SQLModel, table=True):
    """A flow plan in full, as JSON. It is kept apart so that listing plans stays light."""

    __tablename__ = "flow_document"

    plan_id: int = Field(primary_key=True, foreign_key="plan.id")
    body: str


class Adoption(SQLModel, table=True):
    """Those of a kind that were not undone are a stack, whose top is the plan in force."""

    id: int = serial()
    plan_id: int = Field(foreign_key="plan.id")
    adopted_at: datetime
    adopted_by: str
    undone_at: datetime | None = None
    undone_by: str = ""
