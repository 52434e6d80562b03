"""Drafts the next migration from the tables: python -m migrations.draft "what it changes"."""

import sys
import tempfile

from alembic import command

from engine.store import schema
from engine.store.database import Database


def draft(message: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        database = Database(f"sqlite:///{folder}/draft.db")
        schema.upgrade(database)
        with database.engine.connect() as connection:
            config = schema.alembic_config()
            config.attributes["connection"] = connection
            number = len(schema.known_versions()) + 1
            command.revision(config, message, autogenerate=True, rev_id=f"{number:04}")
        database.close()


if __name__ == "__main__":
    draft(sys.argv[1])
