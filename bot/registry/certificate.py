"""The deployment's ICP-Brasil A1 certificate, with which it asks for tokens."""

import secrets
import ssl
import tempfile
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat, pkcs12

from config.settings import Settings
from engine.errors import InputError

_LARGEST = 1_000_000


class Credential(NamedTuple):
    context: ssl.SSLContext
    expires_at: datetime


def trusting(settings: Settings) -> ssl.SSLContext:
    context = ssl.create_default_context()
    try:
        if settings.rnds_ca_file:
            context.load_verify_locations(settings.rnds_ca_file.expanduser())
    except OSError:
        raise InputError(f"Can't read PEM certificates from rnds_ca_file, {settings.rnds_ca_file}.") from None
    return context


def load_credential(settings: Settings) -> Credential:
    """Read afresh for each token, so that the yearly renewal needs no restart."""
    path, password = Path(settings.rnds_certificate or "").expanduser(), settings.rnds_certificate_password
    context = trusting(settings)
    try:
        with path.open("rb") as file:
            key, chain = _parse(file.read(_LARGEST), password.get_secret_value().encode() if password else None)
        _present(context, key, chain)
    except (ValueError, TypeError, UnsupportedAlgorithm, ssl.SSLError):
        raise InputError(
            f"{path} does not open as a certificate with its private key, in PKCS#12 or PEM. "
            "Check the file, and rnds_certificate_password."
        ) from None
    except OSError as error:
        raise InputError(f"Can't read rnds_certificate, {path}: {error.strerror}.") from None
    return Credential(context, chain[0].not_valid_after_utc)


def _parse(content: bytes, password: bytes | None) -> tuple[PrivateKeyTypes, list[x509.Certificate]]:
    """The key's own certificate comes first."""
    key: PrivateKeyTypes | None
    if b"-----BEGIN" in content:
        key = serialization.load_pem_private_key(content, password if b"ENCRYPTED" in content else None)
        chain = x509.load_pem_x509_certificates(content)
    else:
        key, own, others = pkcs12.load_key_and_certificates(content, password)
        chain = [own, *others] if own else []
    if key is None or not chain:
        raise ValueError
    public = key.public_key()
    return key, sorted(chain, key=lambda certificate: certificate.public_key() != public)


def _present(context: ssl.SSLContext, key: PrivateKeyTypes, chain: list[x509.Certificate]) -> None:
    # `ssl` reads keys only from files. This one's password never leaves memory.
    password = secrets.token_hex(32).encode()
    locked = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, serialization.BestAvailableEncryption(password))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "credential.pem")
        file.write_bytes(locked + b"".join(certificate.public_bytes(Encoding.PEM) for certificate in chain))
        context.load_cert_chain(file, password=password)
