"""What imports remember about an office's files."""

from sqlmodel import Field, SQLModel


class ColumnAlias(SQLModel, table=True):
    """What an office's own header means in a waiting list."""

    __tablename__ = "column_alias"

    # As `engine.sources.headers.header_key` spells it.
    key: str = Field(primary_key=True)
    header: str
    # A column's name, or "ignore".
    meaning: str
