"""A backup encrypted with a passphrase. It is written and read in pieces, and never lies on a disk in clear.

The file is `MAGIC`, a salt of 16 bytes, and then the zip in pieces of 64 KiB, each under AES-256-GCM. The key comes
from scrypt. A piece's nonce is its number and whether it is the last, so none can be moved or cut off unnoticed.
"""

import io
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, cast

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from engine.errors import InputError

MAGIC = b"encaminha encrypted backup 1\n"
SHORTEST_PASSPHRASE = 12
_SALT, _PIECE, _TAG = 16, 1 << 16, 16
_HEADER, _STORED_PIECE = len(MAGIC) + _SALT, _PIECE + _TAG


@contextmanager
def encrypting(file: BinaryIO, passphrase: str) -> Iterator[BinaryIO]:
    if len(passphrase.strip()) < SHORTEST_PASSPHRASE:
        raise InputError(f"A backup's passphrase needs at least {SHORTEST_PASSPHRASE} characters. Use several words.")
    salt = secrets.token_bytes(_SALT)
    file.write(MAGIC + salt)
    writer = _Writer(file, _cipher(passphrase, salt))
    yield cast(BinaryIO, writer)
    writer.seal(last=True)


def decrypting(file: BinaryIO, passphrase: str) -> BinaryIO:
    """Reading raises `ValueError` where the file is damaged."""
    file.seek(len(MAGIC))
    reader = _Reader(file, _cipher(passphrase, file.read(_SALT)))
    try:
        reader.read(1)
    except ValueError:
        raise InputError("That is not this backup's passphrase, or the file is damaged. Nothing was changed.") from None
    reader.seek(0)
    return io.BufferedReader(reader, _PIECE)


def _cipher(passphrase: str, salt: bytes) -> AESGCM:
    # Keyboards differ in how they compose an accent.
    typed = unicodedata.normalize("NFKC", passphrase).strip().encode(errors="surrogateescape")
    return AESGCM(Scrypt(salt, length=32, n=2**16, r=8, p=2).derive(typed))


def _nonce(number: int, *, last: bool) -> bytes:
    return number.to_bytes(11) + bytes([last])


class _Writer(io.RawIOBase):
    def __init__(self, file: BinaryIO, cipher: AESGCM) -> None:
        self._file, self._cipher = file, cipher
        self._pending, self._number = bytearray(), 0

    def writable(self) -> bool:
        return True

    def write(self, content: Any) -> int:
        self._pending += content
        while len(self._pending) > _PIECE:
            self.seal(last=False)
        return len(content)

    def seal(self, *, last: bool) -> None:
        self._file.write(self._cipher.encrypt(_nonce(self._number, last=last), self._pending[:_PIECE], None))
        del self._pending[:_PIECE]
        self._number += 1


class _Reader(io.RawIOBase):
    def __init__(self, file: BinaryIO, cipher: AESGCM) -> None:
        self._file, self._cipher, self._position = file, cipher, 0
        stored = file.seek(0, io.SEEK_END) - _HEADER
        self._pieces = max(-(-stored // _STORED_PIECE), 1)
        self._size = stored - self._pieces * _TAG

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max((0, self._position, self._size)[whence] + offset, 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        number, start = divmod(self._position, _PIECE)
        if number >= self._pieces:
            return 0
        self._file.seek(_HEADER + number * _STORED_PIECE)
        try:
            nonce = _nonce(number, last=number == self._pieces - 1)
            part = self._cipher.decrypt(nonce, self._file.read(_STORED_PIECE), None)[start : start + len(buffer)]
        except InvalidTag:
            raise ValueError from None
        buffer[: len(part)] = part
        self._position += len(part)
        return len(part)
