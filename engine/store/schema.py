"""Which version of the tables a database has, and bringing it to this one."""

from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import inspect

import migrations
from engine.errors import InputError
from engine.store.database import Database

if TYPE_CHECKING:
    from alembic.config import Config

_FOLDER = Path(migrations.__file__).parent


def known_versions() -> list[str]:
    """Oldest first. Read from the file names, since loading Alembic would slow every command."""
    return sorted(path.name.partition("_")[0] for path in (_FOLDER / "versions").glob("[0-9]*.py"))


def stored_version(database: Database) -> str | None:
    """None for a database that was never set up. One from a newer release is refused."""
    if database.file and not database.file.exists():
        return None
    with database.engine.connect() as connection:
        if not inspect(connection).has_table("alembic_version"):
            return None
        version: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if version is not None and version not in known_versions():
        raise InputError(
            f"This database has format {version}, from a newer Encaminha; this one knows up to "
            f"{known_versions()[-1]}. Install the newer release, or restore a backup made by this one."
        )
    return version


def alembic_config() -> "Config":
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    return config


def upgrade(database: Database, to: str = "head") -> None:
    """All or nothing."""
    from alembic import command

    with database.engine.connect() as connection:
        if database.is_sqlite:
            # With foreign keys on, rebuilding a table silently deletes the rows that cascade from it.
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            # Replicas that start together would otherwise all create the tables.
            connection.exec_driver_sql("SELECT pg_advisory_xact_lock(hashtext('encaminha migrations'))")
        config = alembic_config()
        config.attributes["connection"] = connection
        try:
            command.upgrade(config, to)
            if database.is_sqlite and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise RuntimeError("The upgrade would have broken a foreign key, so it was rolled back.")
            connection.commit()
        finally:
            connection.invalidate()
