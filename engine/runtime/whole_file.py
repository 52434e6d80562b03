"""Writing a file that appears whole or not at all, and that only its owner can read."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from engine.errors import InputError


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    try:
        # Renaming would put a file in the place of a device or a folder.
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Name one that is.")
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(prefix=".encaminha-", suffix=".partial", dir=path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                yield file
                file.flush()
                os.fsync(handle)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Can't write {path}: {error.strerror}. Check the folder's permissions and the free disk space."
        ) from None
