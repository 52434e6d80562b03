from datetime import datetime

from sqlalchemy import CheckConstraint
from sqlmodel import Field, SQLModel


class DeploymentRow(SQLModel, table=True):
    """The one row about the deployment itself. On PostgreSQL, the lock on this row is the write lock."""

    __tablename__ = "deployment"
    __table_args__ = (CheckConstraint("id = 1", name="single_row"),)

    id: int = Field(default=1, primary_key=True, sa_column_kwargs={"autoincrement": False})
    started_at: datetime
    # Raised by each import or adoption, so that running processes reload the network.
    network_version: int = 0
    key_fingerprint: str = ""
    # The keys that this one replaced, encrypted with it. What they signed must still be recognized.
    former_keys: str = ""
    # Its staff and cases were made up for the demo, and every report and page says so.
    simulated: bool = False
