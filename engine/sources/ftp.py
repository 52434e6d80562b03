"""Anonymous FTP from a server that often stalls and drops connections."""

import ftplib
import re
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

from engine.errors import InputError
from engine.sources import limits
from engine.sources.files import Progress

T = TypeVar("T")

# Between failures in a row. Any progress starts the series again.
PAUSES_SECONDS = (1.0, 3.0, 10.0, 30.0)
_TIMEOUT_SECONDS = 60


class FtpServer:
    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            self._address = (parts.hostname or "", parts.port or 21)
        except ValueError:
            parts = urlsplit("")
        if parts.scheme != "ftp" or not parts.hostname or parts.username:
            raise InputError("The server must be an anonymous one, written ftp://HOST or ftp://HOST:PORT.")
        self._root = parts.path.rstrip("/")
        self._connection: ftplib.FTP | None = None

    def names(self, folder: str) -> list[str]:
        """Empty, if there is no such folder."""

        def listing(ftp: ftplib.FTP) -> list[str]:
            try:
                ftp.cwd(self._root + folder)
                return [re.split(r"[/\\]", name)[-1] for name in ftp.nlst()]
            except ftplib.error_perm:
                return []

        return self._retrying(listing, folder)

    def fetch(self, folder: str, name: str, into: Path, progress: Progress) -> Path:
        """Goes on from where an earlier attempt or run stopped, unless the server's file has changed since."""
        remote, target = f"{self._root}{folder}/{name}", into / name

        def transfer(ftp: ftplib.FTP) -> Path:
            ftp.voidcmd("TYPE I")
            size = ftp.size(remote) or 0
            if size > limits.FILE_BYTES:
                raise InputError(f"{name} is past the limit of {limits.in_words(limits.FILE_BYTES)} for a file.")
            _forget_if_changed(target, f"{size} {_modified(ftp, remote)}")
            with target.open("ab") as file:

                def keep(block: bytes) -> None:
                    if file.tell() + len(block) > size:
                        file.truncate(0)
                        raise InputError(f"The server sent more of {name} than its size. Try again later.")
                    try:
                        file.write(block)
                    except OSError as error:
                        raise InputError(f"Can't write to {into}: {error.strerror}. Free some space.") from None
                    progress(file.tell() / size)

                if file.tell() and file.tell() < size and not _resumes(ftp):
                    file.truncate(file.seek(0))
                if file.tell() < size:
                    ftp.retrbinary(f"RETR {remote}", keep, blocksize=1 << 16, rest=file.tell() or None)
                if file.tell() < size:
                    raise EOFError("the transfer was cut short")
            return target

        return self._retrying(transfer, name, done=lambda: target.stat().st_size if target.exists() else 0)

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    def _retrying(self, action: Callable[[ftplib.FTP], T], what: str, done: Callable[[], int] = int) -> T:
        pauses, furthest = iter(PAUSES_SECONDS), done()
        while True:
            try:
                return action(self._connected())
            except ftplib.all_errors as error:
                self.close()
                if done() > furthest:
                    pauses, furthest = iter(PAUSES_SECONDS), done()
                if isinstance(error, ftplib.error_perm) or (pause := next(pauses, None)) is None:
                    raise InputError(
                        f"Can't get {what} from {self._address[0]}: {str(error) or 'it closed the connection'}. "
                        "Check that FTP is allowed out of this network, and run this again: it resumes."
                    ) from None
                time.sleep(pause)

    def _connected(self) -> ftplib.FTP:
        if self._connection is None:
            # DATASUS's folders hold names that aren't UTF-8.
            self._connection = ftplib.FTP(timeout=_TIMEOUT_SECONDS, encoding="latin-1")
            self._connection.connect(*self._address)
            self._connection.login()
        return self._connection


def discard(target: Path) -> None:
    target.unlink(missing_ok=True)
    _version_file(target).unlink(missing_ok=True)


def _forget_if_changed(target: Path, version: str) -> None:
    noted = _version_file(target)
    if not noted.exists() or noted.read_text("utf-8") != version:
        discard(target)
        noted.write_text(version, "utf-8")


def _version_file(target: Path) -> Path:
    return target.with_name(f"{target.name}.version")


def _modified(ftp: ftplib.FTP, remote: str) -> str:
    with suppress(ftplib.error_perm):
        return ftp.sendcmd(f"MDTM {remote}")
    return ""


def _resumes(ftp: ftplib.FTP) -> bool:
    with suppress(ftplib.error_perm):
        return bool(ftp.sendcmd("REST 0"))
    return False
