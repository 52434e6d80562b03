"""The statements that every message runs: SQLAlchemy writes their SQL once, and then they go straight to the driver.

It is a second way to query, so use it only for what runs at nearly every message. docs/service.md has what it saves.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from sqlalchemy import Connection, Delete, Dialect, Insert, Select, Update
from sqlalchemy.orm import Session
from sqlalchemy.sql.compiler import SQLCompiler

from engine.store.database import driver_errors

Row = tuple[Any, ...]
_Statement = Select[*Row] | Insert | Update | Delete
_Convert = Callable[[Any], Any]


class _Parameter(NamedTuple):
    name_in_sql: str
    # Among the caller's values, with its position if that value is a tuple. None for a constant of the statement.
    name: str | None
    position: int | None
    constant: object
    convert: _Convert | None


class Prepared:
    """It deals in plain columns, and fills in no defaults. Give the list for an IN as a tuple."""

    def __init__(self, statement: _Statement) -> None:
        self.statement = statement
        self._compiled: dict[tuple[object, ...], _Compiled] = {}

    def run(self, session: Session, values: Mapping[str, Any]) -> list[Row]:
        """It sees the session's changes, but the session's objects don't see its own."""
        # An insert reads nothing, and a row that it refers to by id has been flushed already.
        if not self.statement.is_insert:
            session.flush()
        connection = session.bind
        assert isinstance(connection, Connection)
        shape = [(name, len(value)) if type(value) is tuple else name for name, value in values.items()]
        key = (connection.dialect.name, *shape)
        if key not in self._compiled:
            self._compiled[key] = _Compiled(self.statement, connection.dialect, values)
        return self._compiled[key].run(connection, values)


class _Compiled:
    def __init__(self, statement: _Statement, dialect: Dialect, values: Mapping[str, Any]) -> None:
        compiled = statement.compile(dialect=dialect, column_keys=list(values))
        assert isinstance(compiled, SQLCompiler)
        expanded = compiled.construct_expanded_state(dict(values))
        members = {
            member: (name, position)
            for name, names in expanded.parameter_expansion.items()
            for position, member in enumerate(names)
        }
        self._sql, self._dialect = expanded.statement, dialect
        self._types = [column.type.dialect_impl(dialect) for column in statement.exported_columns]
        self._readers: list[tuple[int, _Convert]] | None = None
        self._parameters = []
        for name_in_sql in expanded.positiontup or expanded.parameters:
            name, position = members.get(name_in_sql, (name_in_sql, None))
            convert = compiled.binds[name].type.dialect_impl(dialect).bind_processor(dialect)
            given, constant = (name, None) if name in values else (None, expanded.parameters[name_in_sql])
            self._parameters.append(_Parameter(name_in_sql, given, position, constant, convert))

    def run(self, connection: Connection, values: Mapping[str, Any]) -> list[Row]:
        with driver_errors(self._dialect, self._sql):
            cursor = connection.connection.cursor()
            cursor.execute(self._sql, self._arguments(values))
            rows: Any = cursor.fetchall() if self._types else []
        if self._readers is None:
            kinds = zip(self._types, cursor.description or (), strict=False)
            readers = [kind.result_processor(self._dialect, column[1]) for kind, column in kinds]
            self._readers = [(position, read) for position, read in enumerate(readers) if read]
        return [self._read(row) for row in rows] if self._readers else list(rows)

    def _arguments(self, values: Mapping[str, Any]) -> list[object] | dict[str, object]:
        arguments: list[object] = []
        for _, name, position, constant, convert in self._parameters:
            value = constant if name is None else values[name] if position is None else values[name][position]
            arguments.append(convert(value) if convert else value)
        if self._dialect.positional:
            return arguments
        return {parameter.name_in_sql: value for parameter, value in zip(self._parameters, arguments, strict=True)}

    def _read(self, row: Row) -> Row:
        cells = list(row)
        for position, read in self._readers or ():
            cells[position] = read(cells[position])
        return tuple(cells)
