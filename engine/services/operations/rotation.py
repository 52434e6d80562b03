"""Changing the secret key while the deployment runs.

The next key is on the disk before the database names it. One transaction then makes it the key in force and renews
every keyed hash. What is still encrypted with a former key opens all the same, and is encrypted again a little at a
time. So a kill at any point leaves everything readable, and running the command again finishes the work.
"""

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cryptography.fernet import InvalidToken
from sqlalchemy import Column, LargeBinary, bindparam, select, tuple_, update

from config.settings import Settings
from engine.errors import InputError
from engine.runtime.deployment import Deployment, Work
from engine.runtime.keys import (
    KEY_FILE,
    NEXT_KEY_FILE,
    PREVIOUS_KEY_FILE,
    SHORTEST_KEY,
    Keys,
    next_secret,
    usual_secret,
    write_new_key,
)
from engine.runtime.whole_file import whole_file
from engine.services.patients import protected
from engine.services.patients.records import in_batches
from engine.store.tables import all_tables

_ROWS_A_WRITE = 500
# Between writes, so that the service gets the lock.
_BREATH_SECONDS = 0.02


@dataclass(frozen=True)
class Rotated:
    fingerprint: str
    # False where this run only finished a rotation that had been started, here or on another replica.
    started: bool
    encrypted_again: int


def prepare(deployment: Deployment) -> str:
    """Makes the next key, unless there is one. Returns its fingerprint."""
    settings = deployment.settings
    _check_owner(settings)
    if not next_secret(settings):
        if settings.secret_key:
            raise InputError(
                f"The key is in the settings. Set ENCAMINHA_NEXT_SECRET_KEY to {SHORTEST_KEY} or more random "
                "characters, here and for every `serve`, restart those, and run `encaminha keys rotate`."
            )
        write_new_key(settings.data_dir / NEXT_KEY_FILE)
        _sync_folder(settings)
    if len(next_secret(settings)) < SHORTEST_KEY:
        raise InputError(f"The next key must have {SHORTEST_KEY} or more random characters. Replace or remove it.")
    return Keys(next_secret(settings)).fingerprint


def rotate(deployment: Deployment) -> Rotated:
    settings = deployment.settings
    if not (deployment.database.is_sqlite or settings.secret_key or next_secret(settings)):
        raise InputError(
            "Other machines may use this database, and each needs the new key first. "
            f"Run `encaminha keys prepare`, and copy {NEXT_KEY_FILE} to each."
        )
    fingerprint = prepare(deployment)
    secret = next_secret(settings)
    with deployment.write() as work:
        if started := work.keys.secret != secret:
            _switch(work, secret)
    count = sum(_encrypt_again(deployment, _column(name), purpose) for name, purpose in protected.ENCRYPTED.items())
    _install(settings, secret)
    return Rotated(fingerprint, started, count)


def _switch(work: Work, secret: str) -> None:
    old = work.keys
    if any(keys.secret == secret for keys in old.generations):
        raise InputError(f"The next key has been used before. Remove {NEXT_KEY_FILE}, or set another.")
    work.keys = new = old.followed_by(secret)
    work.facts.key_fingerprint, work.facts.former_keys = new.fingerprint, new.sealed_former
    for derived in protected.DERIVED:
        derived.recompute(work, old)
    for column in map(_column, protected.LASTING_HASHES):
        rows = work.session.execute(select(*column.table.primary_key, column).where(column != "")).all()
        for batch in in_batches(rows):
            _store(work, column, [(*key, new.rehash(value)) for *key, value in batch])


def _encrypt_again(deployment: Deployment, column: Column[Any], purpose: str) -> int:
    primary_key = list(column.table.primary_key)
    # Files are read one at a time.
    size = 1 if isinstance(column.type, LargeBinary) else _ROWS_A_WRITE
    ordered = select(*primary_key, column).order_by(*primary_key).limit(size)
    query, count = ordered, 0
    while True:
        with deployment.read() as work:
            rows = work.session.execute(query).all()
            outdated = any(_is_outdated(work.keys, purpose, row[-1]) for row in rows)
        if outdated:
            # Read again under the lock, since a row may have been changed or erased meanwhile.
            with deployment.write() as work:
                rows = work.session.execute(query).all()
                stale = [row for row in rows if _is_outdated(work.keys, purpose, row[-1])]
                _store(work, column, [(*key, _again(work.keys, purpose, value)) for *key, value in stale])
            count += len(stale)
            time.sleep(_BREATH_SECONDS)
        if not rows:
            return count
        query = ordered.where(tuple_(*primary_key) > tuple(rows[-1][:-1]))


def _is_outdated(keys: Keys, purpose: str, value: Any) -> bool:
    sealed = value.get("sealed", "") if isinstance(value, dict) else value
    return bool(sealed) and not keys.is_current(purpose, sealed)


def _again(keys: Keys, purpose: str, value: Any) -> Any:
    """A value that no key opens is left: it is damaged, or an upload from before those were encrypted."""
    if isinstance(value, dict):
        return {**value, "sealed": _again(keys, purpose, value["sealed"])}
    try:
        if isinstance(value, bytes):
            return keys.encrypt_bytes(purpose, keys.decrypt_bytes(purpose, value))
        return keys.encrypt(purpose, keys.decrypt(purpose, value))
    except InvalidToken:
        return value


def _store(work: Work, column: Column[Any], rows: Sequence[tuple[Any, ...]]) -> None:
    """Each row is its primary key, and then the column's new value."""
    primary_key = list(column.table.primary_key)
    names = [*(f"key_{part.name}" for part in primary_key), "new_value"]
    statement = update(column.table).where(*(part == bindparam(f"key_{part.name}") for part in primary_key))
    if rows:
        values = [dict(zip(names, row, strict=True)) for row in rows]
        work.session.connection().execute(statement.values({column: bindparam("new_value")}), values)


def _column(name: str) -> Column[Any]:
    table, _, column = name.partition(".")
    return all_tables().tables[table].columns[column]


def _install(settings: Settings, secret: str) -> None:
    """Last of all, since a next key that is already in force is what tells of a rotation left unfinished."""
    if settings.secret_key:
        return
    if (old := usual_secret(settings)) != secret:
        for name, content in ((PREVIOUS_KEY_FILE, old), (KEY_FILE, secret)):
            with whole_file(settings.data_dir / name) as file:
                file.write(content.encode())
    _sync_folder(settings)
    if not settings.next_secret_key:
        (settings.data_dir / NEXT_KEY_FILE).unlink(missing_ok=True)


def _check_owner(settings: Settings) -> None:
    path = settings.data_dir / KEY_FILE
    if os.name == "posix" and not settings.secret_key and path.exists() and path.stat().st_uid != os.geteuid():
        raise InputError(f"Run this as the user that owns {path}, or the service could not read the new key.")


def _sync_folder(settings: Settings) -> None:
    """Or a power cut could take a key's file away after the database had come to depend on it."""
    if os.name == "posix":
        folder = os.open(settings.data_dir, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
