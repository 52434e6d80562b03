"""Many rows at once, straight through the driver: the bot waits while an import writes."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from sqlalchemy import Table
from sqlmodel import SQLModel

from engine.runtime.deployment import Work
from engine.store.database import driver_errors

_ROWS_AT_A_TIME = 50_000


def insert(work: Work, model: type[SQLModel], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    if work.deployment.database.is_sqlite:
        _execute(work, _insert_statement(work, model, columns), rows)
        return
    work.session.flush()
    driver: Any = work.session.connection().connection.driver_connection
    sql = f'COPY "{_table(model).name}" ({_listed(columns)}) FROM STDIN'
    with driver_errors(work.session.connection().dialect, sql), driver.cursor() as cursor, cursor.copy(sql) as copy:
        for row in rows:
            copy.write_row(row)


def upsert(
    work: Work,
    model: type[SQLModel],
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    changing: Sequence[str] | None = None,
    key: Sequence[str] | None = None,
) -> None:
    """Adds rows, or sets the `changing` columns (all those given, by default) of the ones that exist."""
    key = key or [column.name for column in _table(model).primary_key]
    changes = ", ".join(f'"{name}" = excluded."{name}"' for name in changing or columns if name not in key)
    _execute(
        work,
        f"{_insert_statement(work, model, columns)} ON CONFLICT ({_listed(key)}) DO UPDATE SET {changes}",
        rows,
    )


def delete(work: Work, model: type[SQLModel], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    matching = " AND ".join(f'"{name}" = {_placeholder(work)}' for name in columns)
    _execute(work, f'DELETE FROM "{_table(model).name}" WHERE {matching}', rows)


def for_driver(work: Work, model: type[SQLModel], column: str, value: object) -> object:
    """A value that is not a plain number or text, as SQLAlchemy would have sent it."""
    dialect = work.session.connection().dialect
    convert = _table(model).columns[column].type.dialect_impl(dialect).bind_processor(dialect)
    return convert(value) if convert else value


def _execute(work: Work, statement: str, rows: Iterable[Sequence[Any]]) -> None:
    work.session.flush()
    remaining = map(tuple, rows)
    while some := list(islice(remaining, _ROWS_AT_A_TIME)):
        work.session.connection().exec_driver_sql(statement, some)


def _insert_statement(work: Work, model: type[SQLModel], columns: Sequence[str]) -> str:
    values = ", ".join([_placeholder(work)] * len(columns))
    return f'INSERT INTO "{_table(model).name}" ({_listed(columns)}) VALUES ({values})'


def _placeholder(work: Work) -> str:
    return "?" if work.deployment.database.is_sqlite else "%s"


def _table(model: type[SQLModel]) -> Table:
    return SQLModel.metadata.tables[str(model.__tablename__)]


def _listed(columns: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' for name in columns)
