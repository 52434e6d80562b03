"""Choosing the databases that a test runs on."""

import pytest

# For a test that needs storage but no particular SQL. Without it, a test runs on SQLite and on PostgreSQL.
sqlite_only = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
