"""A duty that one process at a time carries out, and that passes on as soon as that process dies."""

import sqlite3
from contextlib import suppress

from sqlalchemy import Connection, text

from engine.runtime.deployment import STORAGE_FAULTS, Deployment

# PostgreSQL takes the duty away from a holder that is frozen or cut off for this long.
_LONGEST_SILENCE = "20s"


class Duty:
    """It is a lock held by an open connection, so there is no lease to sit out after a crash."""

    def __init__(self, deployment: Deployment, name: str) -> None:
        self._database = deployment.database
        self._name = name
        self._connection: Connection | sqlite3.Connection | None = None
        self._held = False

    def hold(self) -> bool:
        """Takes the duty if it is free, or checks that it is still ours. Call it about every second."""
        try:
            self._held = self._hold_on_sqlite() if self._database.is_sqlite else self._hold_on_postgresql()
        except (*STORAGE_FAULTS, sqlite3.OperationalError):
            self.release()
        except Exception:
            self.release()
            raise
        return self._held

    def release(self) -> None:
        connection, self._connection, self._held = self._connection, None, False
        if isinstance(connection, Connection):
            # Back in the pool, it would keep the lock.
            with suppress(*STORAGE_FAULTS):
                connection.invalidate()
        if connection:
            connection.close()

    def _hold_on_sqlite(self) -> bool:
        if not self._held:
            # An empty database beside the real one is a file lock that works on every system.
            path = f"{self._database.file}-{self._name}.lock"
            self._connection = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)
            self._connection.execute("PRAGMA journal_mode = OFF")
            self._connection.execute("BEGIN EXCLUSIVE")
        return True

    def _hold_on_postgresql(self) -> bool:
        if not isinstance(self._connection, Connection):
            self._connection = self._database.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
            limit = "SELECT set_config(name, :silence, false) FROM pg_settings WHERE name = 'idle_session_timeout'"
            self._connection.execute(text(limit), {"silence": _LONGEST_SILENCE})
        query = "SELECT true" if self._held else "SELECT pg_try_advisory_lock(hashtext(:name))"
        return bool(self._connection.execute(text(query), {"name": f"encaminha {self._name}"}).scalar())
