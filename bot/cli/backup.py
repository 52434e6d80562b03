"""`encaminha backup`, `restore` and `move-database`."""

import os
import sys
from contextlib import closing
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer
from pydantic import SecretStr

from bot.cli.common import AsJson, open_deployment, print_json
from config.settings import load_settings
from engine.errors import InputError
from engine.runtime.deployment import Deployment
from engine.runtime.keys import KEY_FILE
from engine.runtime.storage_faults import explaining_faults
from engine.services.operations.backup import restoring, saving, transfer


def backup(
    to: Annotated[
        str | None, typer.Argument(help="A new file, or a folder.", show_default="backups, in the data folder")
    ] = None,
    encrypt: Annotated[
        bool, typer.Option("--encrypt", help="Ask for a passphrase, unless backup_passphrase is set.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Save the database, the key and the settings in one file, even while `serve` runs."""
    path = Path(to) if to else None
    if path and to and to.endswith(("/", os.sep)) and not path.is_dir():
        raise InputError(f"There is no folder {to}. Create or mount it first.")
    settings = load_settings()
    if encrypt and not saving.passphrase_of(settings):
        settings.backup_passphrase = SecretStr(_ask_passphrase(twice=True))
    with closing(Deployment(settings)) as deployment, explaining_faults():
        made = saving.back_up(deployment, datetime.now(UTC), path)
    if KEY_FILE not in made.files:
        raise InputError(
            f"The database was saved to {made.path}, but without its secret key, which is not here. "
            "Identities can't be read without it. See `encaminha doctor`."
        )
    if as_json:
        print_json(asdict(made))
        return
    print(f"Saved {_amount(made.rows)}, with {' and '.join(made.files)}, to {made.path}.")
    if made.encrypted:
        print("It is encrypted, and lost without its passphrase. Keep a copy of each on other machines.")
    else:
        print("Whoever has this file can read patients' identities. Keep a copy on another machine, with --encrypt.")


def restore(
    file: Annotated[Path, typer.Argument(help="A file that `backup` made.")],
    replace: Annotated[bool, typer.Option("--replace", help="Restore over existing data, keeping a copy.")] = False,
    as_json: AsJson = False,
) -> None:
    """Bring a deployment back from a backup, into SQLite or PostgreSQL."""
    settings = load_settings()
    restored = restoring.restore(settings, file, datetime.now(UTC), replace=replace, ask_passphrase=_ask_passphrase)
    if as_json:
        print_json(asdict(restored))
        return
    made_at = restored.made_at.astimezone(settings.zone)
    print(f"Restored and checked {_amount(restored.rows)}, as of {made_at:%Y-%m-%d %H:%M}.")
    for path in restored.kept:
        print(f"What was here before is kept in {path}.")
    if restored.settings_to_review:
        print(f"The backup's settings are not in force. Copy what you need from {restored.settings_to_review}.")


def move_database(
    url: Annotated[
        str | None,
        typer.Argument(help="postgresql://USER:PASSWORD@HOST/NAME, empty. Left out, it is asked for, unseen."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Copy the whole database to PostgreSQL, and check the copy."""
    with open_deployment() as deployment:
        address = url or typer.prompt("Address of the new database", hide_input=True, err=True)
        rows = transfer.move_database(deployment, address.strip())
    if as_json:
        print_json({"rows": rows})
        return
    print(f"Copied and checked {_amount(rows)}. The old database is unchanged, and is still the one in use.")
    print(f"Now set ENCAMINHA_DATABASE_URL to the new address, keep {KEY_FILE} where it is, and start `serve`.")


def _ask_passphrase(*, twice: bool = False) -> str:
    """It is never an argument, which other users and the shell's history would see."""
    if not sys.stdin.isatty():
        raise InputError("This backup needs a passphrase. Set ENCAMINHA_BACKUP_PASSPHRASE, or run this on a terminal.")
    return str(typer.prompt("The backup's passphrase", hide_input=True, confirmation_prompt=twice, err=True))


def _amount(rows: dict[str, int]) -> str:
    return f"{sum(rows.values()):,} rows of {len(rows)} tables"
