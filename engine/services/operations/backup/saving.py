"""Making a backup, while the deployment runs."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from config.settings import FILE_NAME, Settings
from engine.errors import InputError
from engine.runtime.deployment import Deployment, NotSetUp
from engine.runtime.keys import KEY_FILE, Keys
from engine.services.operations.backup.archive import Manifest, write_archive
from engine.store.dump import dumping

FOLDER = "backups"


@dataclass(frozen=True)
class Backup:
    path: Path
    format: str
    rows: dict[str, int]
    # Which of the key and the settings file it holds.
    files: list[str]
    encrypted: bool


def back_up(deployment: Deployment, now: datetime, to: Path | None = None, stem: str = "encaminha") -> Backup:
    """Of any known format. `to` is a new file, or a folder: by default the data folder's `backups`."""
    settings = deployment.settings
    passphrase = passphrase_of(settings)
    if deployment.stored_version() is None:
        raise NotSetUp("There is no database to back up. Check ENCAMINHA_DATA_DIR and ENCAMINHA_DATABASE_URL.")
    if to is None or to.is_dir():
        to = unused_path(
            to or settings.data_dir / FOLDER, f"{stem}-{stamp(settings, now)}", ".zip.enc" if passphrase else ".zip"
        )
    elif to.exists():
        raise InputError(f"{to} already exists, and a backup replaces nothing. Name a new file, or a folder.")
    files = {}
    if settings.file.is_file():
        files[FILE_NAME] = settings.file.read_bytes()
    with dumping(deployment.database) as dump:
        fingerprint = dump.connection.exec_driver_sql("SELECT key_fingerprint FROM deployment").scalar()
        # With its key lost, a database is all the more worth saving.
        with suppress(InputError, OSError):
            files[KEY_FILE] = Keys.load(settings, fingerprint or "").secret.encode()
        manifest = Manifest(format=dump.version, made_at=now, columns={}, rows={})
        write_archive(to, dump, manifest, files, passphrase)
    return Backup(to, manifest.format, manifest.rows, sorted(files), bool(passphrase))


def passphrase_of(settings: Settings) -> str:
    return settings.backup_passphrase.get_secret_value() if settings.backup_passphrase else ""


def stamp(settings: Settings, now: datetime) -> str:
    return f"{now.astimezone(settings.zone):%Y%m%d-%H%M%S}"


def unused_path(folder: Path, stem: str, suffix: str = "") -> Path:
    paths = (folder / f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in count(1))
    return next(path for path in paths if not path.exists())
