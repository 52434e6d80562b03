"""What several tables share."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import CheckConstraint, Index, text
from sqlmodel import Field


def serial() -> Any:
    """A primary key that the database gives at the first flush."""
    return Field(default=None, primary_key=True)


def one_of(column: str, values: Iterable[str]) -> CheckConstraint:
    listed = ", ".join(f"'{value}'" for value in values)
    return CheckConstraint(f"{column} IN ({listed})", name=f"known_{column}")


def partial_index(name: str, *columns: str, where: str, unique: bool = False) -> Index:
    return Index(name, *columns, unique=unique, sqlite_where=text(where), postgresql_where=text(where))
