"""Telling a database that is in trouble from a statement that will never work, and explaining either to a user."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as NoFreeConnection

from engine.errors import InputError
from engine.runtime.deployment import STORAGE_FAULTS

# Drivers raise the same class for a statement that is wrong or too large.
_POSTGRESQL_LIMIT_EXCEEDED = "54"


def storage_fault(error: BaseException) -> str | None:
    """The database's own words for it, if the same work may succeed later."""
    if isinstance(error, NoFreeConnection):
        return "no connection is free"
    if not isinstance(error, STORAGE_FAULTS):
        return None
    if getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_ERROR:
        return None
    if (getattr(error.orig, "sqlstate", None) or "").startswith(_POSTGRESQL_LIMIT_EXCEEDED):
        return None
    return _first_line(error)


@contextmanager
def explaining_faults() -> Iterator[None]:
    """For commands, which end with a message and no traceback."""
    try:
        yield
    except DBAPIError as error:
        raise InputError(
            f"The database failed ({_first_line(error)}), so this step changed nothing. "
            "Check its address, its server, its user's rights and the free disk space."
        ) from None


def _first_line(error: DBAPIError) -> str:
    return str(error.orig).partition("\n")[0] or "no reason given"
