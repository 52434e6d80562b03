"""Telling a database that is in trouble from a statement that will never work."""

import sqlite3

from sqlalchemy.exc import TimeoutError as NoFreeConnection

from engine.services.deployment import STORAGE_FAULTS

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
    return str(error.orig).partition("\n")[0] or "no reason given"
