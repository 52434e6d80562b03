"""Every row of a database of any known format, as plain values that are the same on SQLite and PostgreSQL."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import cache
from typing import Any

from sqlalchemy import JSON, ColumnElement, Connection, MetaData, Table, Text, cast, create_engine, func, select

from engine.store import schema
from engine.store.database import Database

Row = Sequence[Any]
_MOST_ROWS_AT_A_TIME, _BYTES_AT_A_TIME = 2000, 4_000_000


def _moment(moment: datetime) -> str:
    in_utc = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    return in_utc.isoformat(" ", "microseconds")


# Dates and times take the form in which SQLite stores them, which PostgreSQL reads too.
_PLAIN: dict[type, Callable[[Any], Any]] = {
    datetime: _moment,
    date: date.isoformat,
    time: lambda clock: clock.isoformat("microseconds"),
    bytes: lambda blob: f"\\x{blob.hex()}",
    # SQLite forgets the sign of a zero.
    float: lambda number: number + 0.0,
}


@dataclass(frozen=True)
class Dump:
    """A database at one moment."""

    connection: Connection
    version: str
    tables: list[Table]

    def rows(self, table: Table) -> Iterator[Row]:
        return rows_of(self.connection, table)


@contextmanager
def dumping(database: Database) -> Iterator[Dump]:
    """Writers carry on meanwhile."""
    with database.engine.connect() as connection:
        try:
            if database.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                # Another replica's upgrade must not fall between two tables.
                connection.exec_driver_sql("SELECT pg_advisory_lock_shared(hashtext('encaminha migrations'))")
                connection.commit()
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            version = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar_one()
            yield Dump(connection, version, tables_of(version))
        finally:
            connection.invalidate()


@cache
def tables_of(version: str) -> list[Table]:
    """A format's tables, each after those that it refers to. Its migrations are all that still knows them."""
    scratch = create_engine("sqlite://")
    with scratch.connect() as connection:
        migrate(connection, version)
        metadata = MetaData()
        metadata.reflect(connection, only=lambda name, _: name != "alembic_version")
    scratch.dispose()
    return metadata.sorted_tables


def migrate(connection: Connection, version: str) -> None:
    """Within the caller's transaction."""
    from alembic import command

    config = schema.alembic_config()
    config.attributes["connection"] = connection
    command.upgrade(config, version)


def rows_of(connection: Connection, table: Table) -> Iterator[Row]:
    # JSON travels as its text, which keeps a JSON null apart from SQL's.
    columns = [cast(column, Text) if isinstance(column.type, JSON) else column for column in table.columns]
    changes = [
        (position, _PLAIN[column.type.python_type])
        for position, column in enumerate(columns)
        if column.type.python_type in _PLAIN
    ]
    at_a_time = _rows_at_a_time(connection, table, columns)
    query = select(*columns).order_by(*table.primary_key).execution_options(yield_per=at_a_time)
    with connection.execute(query) as stored_rows:
        for stored in stored_rows:
            row = list(stored)
            for position, plain in changes:
                if row[position] is not None:
                    row[position] = plain(row[position])
            yield row


def _rows_at_a_time(connection: Connection, table: Table, columns: Sequence[ColumnElement[Any]]) -> int:
    """Few where a row holds a file or a whole plan, so that memory stays small."""
    sizes = [func.max(func.length(column)) for column in columns if column.type.python_type in (str, bytes)]
    widest = sum(filter(None, connection.execute(select(*sizes).select_from(table)).one())) if sizes else 0
    return min(_BYTES_AT_A_TIME // (widest + 1) + 1, _MOST_ROWS_AT_A_TIME)


def as_line(row: Row) -> bytes:
    return json.dumps(row).encode() + b"\n"
