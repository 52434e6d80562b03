"""The deployment's secret, which lives outside the database, and what is derived from it."""

import base64
import hashlib
import hmac
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from config.settings import Settings
from engine.errors import InputError

if TYPE_CHECKING:
    from cryptography.fernet import Fernet

KEY_FILE = "secret.key"


def digest(token: str) -> str:
    """What is stored in place of a random token."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class Keys:
    def __init__(self, secret: str) -> None:
        self.secret = secret
        self._ciphers: dict[str, Fernet] = {}

    @classmethod
    def create(cls, settings: Settings) -> "Keys":
        """The configured key, or else the data folder's, which is made if there is none."""
        if not settings.secret_key and not _key_path(settings).exists():
            _write_new_key(_key_path(settings))
        if not (secret := _read_secret(settings)):
            raise InputError(
                f"The secret key is blank. For a new one, delete {_key_path(settings)} and unset ENCAMINHA_SECRET_KEY."
            )
        return cls(secret)

    @classmethod
    def load(cls, settings: Settings, fingerprint: str) -> "Keys":
        keys = cls(_read_secret(settings))
        if keys.fingerprint != fingerprint:
            raise InputError(
                f"This database's secret key is not here. Put its {KEY_FILE} in {settings.data_dir}, or set "
                "ENCAMINHA_SECRET_KEY to that file's text. Every backup holds a copy."
            )
        return keys

    @property
    def fingerprint(self) -> str:
        return self.sign("fingerprint", "")

    def sign(self, purpose: str, text: str) -> str:
        """22 URL-safe characters that only this deployment can make. Compare with `hmac.compare_digest`."""
        mac = hmac.digest(self._derive(purpose), text.encode(errors="replace"), "sha256")
        return base64.urlsafe_b64encode(mac[:16]).decode().rstrip("=")

    def encrypt(self, purpose: str, text: str) -> str:
        return self._cipher(purpose).encrypt(text.encode()).decode()

    def decrypt(self, purpose: str, sealed: str) -> str:
        return self._cipher(purpose).decrypt(sealed).decode()

    def encrypt_bytes(self, purpose: str, content: bytes) -> bytes:
        """For files, which are stored without the third that Base64 adds."""
        return base64.urlsafe_b64decode(self._cipher(purpose).encrypt(content))

    def decrypt_bytes(self, purpose: str, sealed: bytes) -> bytes:
        return self._cipher(purpose).decrypt(base64.urlsafe_b64encode(sealed))

    def _cipher(self, purpose: str) -> "Fernet":
        from cryptography.fernet import Fernet

        if purpose not in self._ciphers:
            self._ciphers[purpose] = Fernet(base64.urlsafe_b64encode(self._derive(purpose)))
        return self._ciphers[purpose]

    def _derive(self, purpose: str) -> bytes:
        return hmac.digest(self.secret.encode(), purpose.encode(), "sha256")


def _key_path(settings: Settings) -> Path:
    return settings.data_dir / KEY_FILE


def _write_new_key(path: Path) -> None:
    try:
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(32))
            draft.flush()
            os.fsync(draft.fileno())
            # A link appears whole or not at all, and never replaces a key.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    except OSError as error:
        raise InputError(
            f"Can't create {path}: {error.strerror}. Set ENCAMINHA_DATA_DIR to a folder of your own on a local disk, "
            "or ENCAMINHA_SECRET_KEY to 32 or more random characters."
        ) from None


def _read_secret(settings: Settings) -> str:
    if settings.secret_key:
        return settings.secret_key.get_secret_value().strip()
    path = _key_path(settings)
    try:
        # An editor may have added a byte-order mark or a line's end.
        return path.read_text(encoding="utf-8-sig", errors="replace").strip()
    except FileNotFoundError:
        return ""
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror}. Run this as the user that owns it.") from None
