"""Filling a database with another's rows, all or nothing."""

import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, LargeBinary, Table, func, select

from engine.errors import InputError
from engine.store import schema
from engine.store.database import Database
from engine.store.dump import Row, migrate, rows_of, tables_of


@dataclass
class _Tally:
    """Of a table's rows in any order, since the two databases sort text differently."""

    rows: int = 0
    checksum: int = 0

    def count(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            self.rows += 1
            self.checksum += hash(repr(row))
            yield row


def fill(database: Database, version: str, source: Callable[[Table], Iterable[Row]]) -> dict[str, int]:
    """Replaces what the database holds with rows of that format, reads them back, and upgrades it. Counts the rows."""
    before = schema.stored_version(database)
    old_tables, tables = tables_of(before) if before else [], tables_of(version)
    with database.engine.connect() as connection:
        try:
            _begin(connection, database)
            for table in reversed(old_tables):
                connection.exec_driver_sql(f'DROP TABLE IF EXISTS "{table.name}"')
            connection.exec_driver_sql("DROP TABLE IF EXISTS alembic_version")
            migrate(connection, version)
            # A migration may have put rows there, which the source has too.
            for table in reversed(tables):
                connection.execute(table.delete())
            counts = {table.name: _copy(connection, database, table, source(table)) for table in tables}
            migrate(connection, "head")
            if database.is_sqlite and (broken := connection.exec_driver_sql("PRAGMA foreign_key_check").first()):
                raise InputError(f"A row of {broken[0]} refers to one that is missing, so nothing was changed.")
            if not database.is_sqlite:
                connection.exec_driver_sql("ANALYZE")
            connection.commit()
        finally:
            connection.invalidate()
    return counts


def in_use(database: Database) -> bool:
    """Whether anything else, such as `serve`, has it open."""
    database.close()
    if database.file:
        return database.file.exists() and _sqlite_in_use(str(database.file))
    others = (
        "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND usename = current_user "
        "AND backend_type = 'client backend' AND pid <> pg_backend_pid()"
    )
    # A connection that has just closed stays on the list for a moment.
    for _ in range(10):
        with database.engine.connect() as connection:
            if not connection.exec_driver_sql(others).scalar():
                return False
        time.sleep(0.1)
    return True


def damage(database: Database) -> str:
    """The first fault in a SQLite file, if it has one."""
    if database.file is None or not database.file.exists():
        return ""
    try:
        with closing(sqlite3.connect(database.file)) as connection:
            verdict = str(connection.execute("PRAGMA quick_check(1)").fetchone()[0])
    except sqlite3.DatabaseError as error:
        return str(error)
    return "" if verdict == "ok" else verdict.splitlines()[-1]


def _sqlite_in_use(path: str) -> bool:
    try:
        with closing(sqlite3.connect(path, timeout=1, isolation_level=None)) as connection:
            # In WAL mode even an idle connection holds a shared lock, which this one would exclude.
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.DatabaseError as error:
        return error.sqlite_errorname.startswith("SQLITE_BUSY")
    return False


def _begin(connection: Connection, database: Database) -> None:
    if database.is_sqlite:
        # As in `schema.upgrade`. They are checked at the end.
        connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.exec_driver_sql("SELECT pg_advisory_xact_lock(hashtext('encaminha migrations'))")
        connection.exec_driver_sql("SET LOCAL TIME ZONE 'UTC'")


def _copy(connection: Connection, database: Database, table: Table, rows: Iterable[Row]) -> int:
    sent, stored = _Tally(), _Tally()
    insert = _insert_into_sqlite if database.is_sqlite else _insert_into_postgresql
    try:
        insert(connection, table, sent.count(rows))
    except connection.dialect.loaded_dbapi.Error as error:
        raise InputError(
            f"The database refused the rows of {table.name} ({str(error).splitlines()[0]}), so nothing was changed."
        ) from None
    for _ in stored.count(rows_of(connection, table)):
        pass
    if stored != sent:
        raise InputError(f"The rows of {table.name} did not read back as they were written, so nothing was changed.")
    return sent.rows


def _insert_into_sqlite(connection: Connection, table: Table, rows: Iterable[Row]) -> None:
    blobs = [isinstance(column.type, LargeBinary) for column in table.columns]
    if any(blobs):
        rows = (
            [bytes.fromhex(value[2:]) if blob and value else value for blob, value in zip(blobs, row, strict=True)]
            for row in rows
        )
    with closing(connection.connection.cursor()) as cursor:
        statement = f"INSERT INTO {_with_columns(table)} VALUES ({', '.join('?' * len(table.columns))})"
        cursor.executemany(statement, rows)  # type: ignore[arg-type]


def _insert_into_postgresql(connection: Connection, table: Table, rows: Iterable[Row]) -> None:
    cursor: Any = connection.connection.cursor()
    with cursor, cursor.copy(f"COPY {_with_columns(table)} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)
    if (serial := table.autoincrement_column) is not None:
        sequence = func.pg_get_serial_sequence(f'"{table.name}"', serial.name)
        connection.execute(select(func.setval(sequence, func.max(serial))))


def _with_columns(table: Table) -> str:
    columns = ", ".join(f'"{column.name}"' for column in table.columns)
    return f'"{table.name}" ({columns})'
