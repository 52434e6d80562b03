"""Bringing a deployment back from a backup. Whatever stood in its place is kept."""

import os
import tomllib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from config.settings import FILE_NAME, Settings
from engine.errors import InputError
from engine.runtime.deployment import Deployment
from engine.runtime.keys import KEY_FILE
from engine.runtime.storage_faults import explaining_faults
from engine.runtime.whole_file import whole_file
from engine.services.operations.backup.archive import Archive, open_archive
from engine.services.operations.backup.saving import back_up, passphrase_of, stamp, unused_path
from engine.services.operations.backup.transfer import refuse_if_in_use
from engine.services.operations.setup import make_folders
from engine.store.copying import damage, fill


@dataclass
class Restored:
    made_at: datetime
    format: str
    rows: dict[str, int] = field(default_factory=dict)
    # Where what was replaced is now.
    kept: list[Path] = field(default_factory=list)
    # The backup's settings, where they could not safely take effect.
    settings_to_review: Path | None = None


def restore(
    settings: Settings, path: Path, now: datetime, *, replace: bool = False, ask_passphrase: Callable[[], str] = str
) -> Restored:
    """Into the database that the settings name, of either kind, upgraded to this release's format."""
    opening = open_archive(path, lambda: passphrase_of(settings) or ask_passphrase())
    with opening as archive, closing(Deployment(settings)) as deployment, explaining_faults():
        restored = Restored(archive.manifest.made_at, archive.manifest.format)
        key, key_path = archive.file(KEY_FILE), settings.data_dir / KEY_FILE
        if key and settings.secret_key and settings.secret_key.get_secret_value().strip().encode() != key:
            raise InputError("ENCAMINHA_SECRET_KEY is not this backup's key. Unset it: the backup brings its own.")
        other_key = bool(key) and key_path.exists() and key_path.read_bytes().strip() != key
        usable, occupied = _look_at_target(deployment)
        deployment.database.require_utf8()
        if (occupied or other_key) and not replace:
            raise InputError(
                f"There is already a {'database' if occupied else KEY_FILE} here. Add --replace to restore over it "
                "(a copy is kept), or point ENCAMINHA_DATA_DIR and ENCAMINHA_DATABASE_URL at empty places."
            )
        if occupied:
            refuse_if_in_use(deployment.database)
        if occupied and usable:
            restored.kept.append(back_up(deployment, now, stem="before-restore").path)
        in_the_way = [key_path] if other_key else []
        if not usable:
            in_the_way += [Path(f"{deployment.database.file}{ending}") for ending in ("", "-wal", "-shm")]
        deployment.close()
        with _set_aside(in_the_way, stamp(settings, now)) as moved:
            _put_back(deployment, archive, key, restored)
        restored.kept += moved
        if saved := archive.file(FILE_NAME):
            restored.settings_to_review = _restore_settings(settings, saved)
    return restored


def _look_at_target(deployment: Deployment) -> tuple[bool, bool]:
    """Whether this release can open it, and whether it holds anything."""
    if damage(deployment.database):
        return False, True
    try:
        return True, deployment.stored_version() is not None
    except InputError as error:
        if deployment.database.is_sqlite:
            return False, True
        raise InputError(f"{error} An empty database, new on the same server, can always be restored into.") from None


def _put_back(deployment: Deployment, archive: Archive, key: bytes | None, restored: Restored) -> None:
    make_folders(deployment)
    key_path = deployment.settings.data_dir / KEY_FILE
    # The key goes first, so that a crash can't leave the data without it.
    new_key = None if deployment.settings.secret_key or key_path.exists() else key
    if new_key:
        with whole_file(key_path) as file:
            file.write(new_key)
    try:
        restored.rows = fill(deployment.database, archive.manifest.format, archive.rows)
    except Exception:
        if new_key:
            key_path.unlink()
        raise


@contextmanager
def _set_aside(paths: list[Path], when: str) -> Iterator[list[Path]]:
    """They return if the block fails."""
    moved = {
        path: path.rename(unused_path(path.parent, f"before-restore-{when}-{path.name}"))
        for path in paths
        if path.exists()
    }
    try:
        yield list(moved.values())
    except BaseException:
        for path, aside in moved.items():
            aside.replace(path)
        raise


def _restore_settings(settings: Settings, saved: bytes) -> Path | None:
    current = settings.file
    if current.exists() and current.read_bytes() == saved:
        return None
    review = current.exists() or _points_elsewhere(settings, saved)
    path = unused_path(settings.data_dir, "encaminha.restored", ".toml") if review else current
    with whole_file(path) as file:
        file.write(saved)
    return path if review else None


def _points_elsewhere(settings: Settings, saved: bytes) -> bool:
    """Whether, in force, they would lead away from what was just restored: to the live database, say."""
    try:
        values = tomllib.loads(saved.decode("utf-8-sig"))
    except ValueError:
        return True
    here = {"database_url": settings.database, "data_dir": os.fspath(settings.data_dir)}
    return any(values.get(name, value) != value for name, value in here.items())
