"""A backup's file: a zip of manifest.json, tables/NAME.jsonl (a JSON array a row), the key and the settings."""

import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import AwareDatetime, BaseModel
from sqlalchemy import Table

from engine.errors import InputError
from engine.runtime.whole_file import whole_file
from engine.services.operations.backup.encryption import MAGIC, decrypting, encrypting
from engine.store import schema
from engine.store.dump import Dump, Row, as_line

_MANIFEST = "manifest.json"
_LARGEST_SMALL_FILE = 10_000_000
_BYTES_AT_A_TIME = 250_000
_UNREADABLE = (BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


class Manifest(BaseModel):
    format: str
    made_at: AwareDatetime
    columns: dict[str, list[str]]
    rows: dict[str, int]


class _Format(BaseModel):
    """All that a later release's manifest is sure to have."""

    format: str


def write_archive(path: Path, dump: Dump, manifest: Manifest, files: dict[str, bytes], passphrase: str = "") -> None:
    """Fills in the manifest's tables."""
    with (
        whole_file(path) as file,
        encrypting(file, passphrase) if passphrase else nullcontext(file) as stream,
        ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=3) as archive,
    ):
        for table in dump.tables:
            count, pending = 0, bytearray()
            with archive.open(f"tables/{table.name}.jsonl", "w", force_zip64=True) as member:
                for row in dump.rows(table):
                    count += 1
                    pending += as_line(row)
                    if len(pending) >= _BYTES_AT_A_TIME:
                        member.write(pending)
                        pending.clear()
                member.write(pending)
            manifest.columns[table.name], manifest.rows[table.name] = table.columns.keys(), count
        for name, content in files.items():
            archive.writestr(name, content)
        archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


class Archive:
    def __init__(self, path: Path, members: ZipFile) -> None:
        self.path, self._members = path, members
        with _reading(path):
            text = self.file(_MANIFEST) or b""
            version = _Format.model_validate_json(text).format
            if version not in schema.known_versions():
                raise InputError(
                    f"This backup has format {version}, from a newer Encaminha; this one knows up to "
                    f"{schema.known_versions()[-1]}. Install the newer release to restore it."
                )
            self.manifest = Manifest.model_validate_json(text)
            if members.testzip():
                raise BadZipFile

    def file(self, name: str) -> bytes | None:
        if name not in self._members.namelist():
            return None
        with self._members.open(name) as member:
            return member.read(_LARGEST_SMALL_FILE)

    def rows(self, table: Table) -> Iterator[Row]:
        with _reading(self.path), self._members.open(f"tables/{table.name}.jsonl") as member:
            if self.manifest.columns[table.name] != table.columns.keys():
                raise BadZipFile
            count = 0
            for line in member:
                count += 1
                yield json.loads(line)
            if count != self.manifest.rows[table.name]:
                raise BadZipFile


@contextmanager
def open_archive(path: Path, passphrase: Callable[[], str] = str) -> Iterator[Archive]:
    """Refuses one that is damaged, or from a newer release. The passphrase is asked for only if it is encrypted."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Name one that `encaminha backup` made.")
    with ExitStack() as stack:
        with _reading(path):
            # Opened here, since ZipFile would keep its own file open for a table that was left half read.
            file: BinaryIO = stack.enter_context(path.open("rb"))
            is_encrypted = file.read(len(MAGIC)) == MAGIC
        typed = passphrase() if is_encrypted else ""
        with _reading(path):
            members = stack.enter_context(ZipFile(decrypting(file, typed) if is_encrypted else file))
        yield Archive(path, members)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise InputError(f"Can't read {path}. Only a backup's owner may: run this as that user.") from None
    except _UNREADABLE:
        raise InputError(
            f"{path} is damaged, or is not an Encaminha backup. Nothing was changed. Try another copy."
        ) from None
