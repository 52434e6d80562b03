"""Connections and transactions, the same on SQLite and PostgreSQL."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import URL, Connection, Dialect, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, InternalError, OperationalError
from sqlmodel import Session

from engine.errors import InputError

# Long enough to sit out the largest import.
LOCK_WAIT_SECONDS = 300
# Each end notices in 25 s that the other's machine is gone. By default it takes two hours, and a replica that
# vanished while writing would hold up every writer for that long.
_KEEPALIVES = {"idle": 10, "interval": 5, "count": 3}


class WriteTrouble(NamedTuple):
    # On the monotonic clock.
    since: float
    reason: str


class Database:
    """Any number of readers, each on a snapshot, and one writer at a time across every process.

    The write lock makes each rule's read-then-write safe with no further locking. A write lasts milliseconds, which
    allows far more than the 30 messages a second that Telegram does.
    """

    def __init__(self, url: str) -> None:
        self.url = _parse(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite_engine(self.url) if self.is_sqlite else _postgresql_engine(self.url)
        # A SQLite connection empties its cache whenever another has written, so one of them does all the writing.
        self._writer = _sqlite_engine(self.url, cache_megabytes=8) if self.is_sqlite else self.engine
        # Threads queue here, which is prompt, and not in SQLite's busy handler, which sleeps.
        self._write_lock = threading.Lock()
        # Set by a write that the database could not take, and cleared by the health check's next trial write.
        self.write_trouble: WriteTrouble | None = None

    @property
    def file(self) -> Path | None:
        return Path(self.url.database or "") if self.is_sqlite else None

    @contextmanager
    def read(self) -> Iterator[Session]:
        with self.engine.connect() as connection, Session(connection, expire_on_commit=False) as session:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """Commits on leaving, or rolls back if the block raises."""
        try:
            with self._write_lock, _queued_with_other_processes(self.file), self._writer.connect() as connection:
                self._lock_for_writing(connection)
                with Session(connection, expire_on_commit=False) as session:
                    yield session
                    session.flush()
                    connection.commit()
        except (OperationalError, InterfaceError, InternalError) as error:
            self.note_write_trouble(str(error.orig).partition("\n")[0])
            raise

    def note_write_trouble(self, reason: str) -> None:
        earlier = self.write_trouble
        self.write_trouble = WriteTrouble(earlier.since if earlier else time.monotonic(), reason)

    def require_utf8(self) -> None:
        """Other encodings can't hold every name and message. Such a database can still be backed up."""
        if not self.is_sqlite:
            with self.engine.connect() as connection:
                encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
            if encoding != "UTF8":
                raise InputError(
                    f"The database's encoding is {encoding}, and Encaminha needs UTF8. Create one with "
                    "`createdb --encoding=UTF8 --template=template0 NAME`. To bring data along, run `encaminha backup` "
                    "on this one and `encaminha restore` on the new one."
                )

    def _lock_for_writing(self, connection: Connection) -> None:
        # In WAL mode, a transaction that reads first fails at once when it later tries to write.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else "SELECT 1 FROM deployment FOR UPDATE")

    def close(self) -> None:
        self.engine.dispose()
        self._writer.dispose()


@contextmanager
def _queued_with_other_processes(file: Path | None) -> Iterator[None]:
    """SQLite's busy handler sleeps, and may never find the lock free between another process's short writes.

    A lock on the database's folder wakes its waiter at once. It only orders writers, so doing without it is safe.
    """
    with ExitStack() as held:
        if file and sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                folder = os.open(file.parent, os.O_RDONLY)
                held.callback(os.close, folder)
                fcntl.flock(folder, fcntl.LOCK_EX)
        yield


@contextmanager
def driver_errors(dialect: Dialect, sql: str) -> Iterator[None]:
    """Around direct use of the driver, so that a full disk or a lost connection is known for what it is."""
    try:
        yield
    except dialect.loaded_dbapi.Error as error:
        raise DBAPIError.instance(sql, None, error, dialect.loaded_dbapi.Error, dialect=dialect) from error


def _parse(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url and url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url and url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite")
    raise InputError("ENCAMINHA_DATABASE_URL must be sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME.")


def _sqlite_engine(url: URL, cache_megabytes: int = 2) -> Engine:
    engine = create_engine(
        url,
        connect_args={"timeout": LOCK_WAIT_SECONDS},
        max_overflow=-1,
        pool_use_lifo=True,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _record: object) -> None:
        # `Database` begins each transaction itself.
        connection.isolation_level = None
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
            connection.execute(f"PRAGMA {pragma}")
        connection.execute(f"PRAGMA cache_size = {-1000 * cache_megabytes}")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    probes = {f"keepalives_{name}": value for name, value in _KEEPALIVES.items()}
    engine = create_engine(
        url,
        connect_args={"connect_timeout": 10, "client_encoding": "utf8", **probes},
        max_overflow=20,
        pool_pre_ping=True,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _record: object) -> None:
        connection.execute("; ".join(f"SET tcp_{name} = {value}" for name, value in probes.items()))
        connection.commit()

    return engine
