"""Saves a populated database of the current format, to be opened by every later release.

Run `python -m tests.operations.freeze_release` when releasing a new format. A released file never changes.
"""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from config.settings import Settings
from engine.services.operations.setup import initialize
from engine.store.schema import known_versions
from tests.support.lived_in import live_in
from tests.support.moments import MONDAY
from tests.support.released import KEY, RELEASED


def freeze():
    with tempfile.TemporaryDirectory() as folder:
        # Unvalidated, so that no ENCAMINHA_ variable can point it at a real deployment.
        settings = Settings.model_construct(data_dir=Path(folder))
        (settings.data_dir / "secret.key").write_text(KEY)
        with closing(initialize(settings, MONDAY)) as deployment:
            live_in(deployment)
        with closing(sqlite3.connect(deployment.database.file)) as connection:
            script = "\n".join(connection.iterdump())
    path = RELEASED / f"{known_versions()[-1]}.sql"
    path.write_text(script.replace(" \n\t", " ") + "\n", encoding="utf-8")
    print(f"Wrote {path}.")


if __name__ == "__main__":
    freeze()
