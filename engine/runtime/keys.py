"""The deployment's secret, which lives outside the database, and what is derived from it."""

import base64
import hashlib
import hmac
import json
import os
import secrets
import tempfile
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import SecretStr

from config.settings import Settings
from engine.errors import InputError

if TYPE_CHECKING:
    from cryptography.fernet import Fernet

KEY_FILE = "secret.key"
NEXT_KEY_FILE, PREVIOUS_KEY_FILE = f"{KEY_FILE}.next", f"{KEY_FILE}.previous"
SHORTEST_KEY = 32
_FORMER = "former-keys"


def digest(token: str) -> str:
    """What is stored in place of a random token."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class Keys:
    def __init__(self, secret: str, sealed_former: str = "") -> None:
        self.secret = secret
        # The secrets that this one replaced, encrypted with it, as the database keeps them.
        self.sealed_former = sealed_former
        self._ciphers: dict[str, Fernet] = {}

    @classmethod
    def create(cls, settings: Settings) -> "Keys":
        """The configured key, or else the data folder's, which is made if there is none."""
        if not settings.secret_key and not _key_path(settings).exists():
            write_new_key(_key_path(settings))
        if not (secret := usual_secret(settings)):
            raise InputError(
                f"The secret key is blank. For a new one, delete {_key_path(settings)} and unset ENCAMINHA_SECRET_KEY."
            )
        return cls(secret)

    @classmethod
    def load(cls, settings: Settings, fingerprint: str, sealed_former: str = "") -> "Keys":
        """The database says which key is in force, so every process follows a rotation from its next transaction."""
        # The usual place is tried twice, since a rotation may move the next key there between two looks.
        for place in (usual_secret, next_secret, usual_secret, _previous_secret):
            if (keys := cls(place(settings), sealed_former)).fingerprint == fingerprint:
                return keys
        raise InputError(
            f"This database's secret key is not here. Put its {KEY_FILE} in {settings.data_dir}, or set "
            "ENCAMINHA_SECRET_KEY to that file's text. Every backup holds a copy."
        )

    def followed_by(self, secret: str) -> "Keys":
        return Keys(secret, Keys(secret).encrypt(_FORMER, json.dumps([keys.secret for keys in self.generations])))

    @cached_property
    def generations(self) -> "list[Keys]":
        """From the deployment's first key to this one."""
        former = json.loads(self._cipher(_FORMER).decrypt(self.sealed_former)) if self.sealed_former else []
        return [*map(Keys, former), self]

    @property
    def fingerprint(self) -> str:
        return self.sign("fingerprint", "")

    def sign(self, purpose: str, text: str) -> str:
        """22 URL-safe characters that only this key can make."""
        mac = hmac.digest(self._derive(purpose), text.encode(errors="replace"), "sha256")
        return base64.urlsafe_b64encode(mac[:16]).decode().rstrip("=")

    def has_signed(self, purpose: str, text: str, signature: str) -> bool:
        """With this key or a former one, since what was printed or mailed outlives a rotation."""
        offered = signature.encode(errors="replace")
        return any(hmac.compare_digest(offered, keys.sign(purpose, text).encode()) for keys in self.generations)

    def lasting_hash(self, purpose: str, text: str) -> str:
        """A keyed hash to store of a text that is not kept. A rotation carries it over with `rehash`."""
        first, *later = self.generations
        value = first.sign(purpose, text)
        for keys in later:
            value = keys.rehash(value)
        return value

    def rehash(self, value: str) -> str:
        return self.sign("rehash", value)

    def encrypt(self, purpose: str, text: str) -> str:
        return self._cipher(purpose).encrypt(text.encode()).decode()

    def decrypt(self, purpose: str, sealed: str) -> str:
        return self._open(purpose, sealed).decode()

    def encrypt_bytes(self, purpose: str, content: bytes) -> bytes:
        """For files, which are stored without the third that Base64 adds."""
        return base64.urlsafe_b64decode(self._cipher(purpose).encrypt(content))

    def decrypt_bytes(self, purpose: str, sealed: bytes) -> bytes:
        return self._open(purpose, base64.urlsafe_b64encode(sealed))

    def is_current(self, purpose: str, sealed: str | bytes) -> bool:
        """Whether it was encrypted with this key, and not a former one."""
        from cryptography.fernet import InvalidToken

        with suppress(InvalidToken):
            token = base64.urlsafe_b64encode(sealed) if isinstance(sealed, bytes) else sealed
            self._cipher(purpose).extract_timestamp(token)
            return True
        return False

    def _open(self, purpose: str, token: str | bytes) -> bytes:
        """While a rotation is under way, some values still have a former key."""
        from cryptography.fernet import InvalidToken, MultiFernet

        try:
            return self._cipher(purpose).decrypt(token)
        except InvalidToken:
            return MultiFernet([keys._cipher(purpose) for keys in self.generations]).decrypt(token)

    def _cipher(self, purpose: str) -> "Fernet":
        from cryptography.fernet import Fernet

        if purpose not in self._ciphers:
            self._ciphers[purpose] = Fernet(base64.urlsafe_b64encode(self._derive(purpose)))
        return self._ciphers[purpose]

    def _derive(self, purpose: str) -> bytes:
        return hmac.digest(self.secret.encode(), purpose.encode(), "sha256")


def _key_path(settings: Settings) -> Path:
    return settings.data_dir / KEY_FILE


def write_new_key(path: Path) -> None:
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


def usual_secret(settings: Settings) -> str:
    return _read_secret(settings.secret_key, _key_path(settings))


def next_secret(settings: Settings) -> str:
    return _read_secret(settings.next_secret_key, settings.data_dir / NEXT_KEY_FILE)


def _previous_secret(settings: Settings) -> str:
    """For a long read, such as a backup, that began before the rotation."""
    return _read_secret(None, settings.data_dir / PREVIOUS_KEY_FILE)


def _read_secret(setting: SecretStr | None, path: Path) -> str:
    if setting:
        return setting.get_secret_value().strip()
    try:
        # An editor may have added a byte-order mark or a line's end.
        return path.read_text(encoding="utf-8-sig", errors="replace").strip()
    except FileNotFoundError:
        return ""
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror}. Run this as the user that owns it.") from None
