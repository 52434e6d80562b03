"""Email: over SMTP where ENCAMINHA_SMTP_URL names a server, and into .eml files where it doesn't."""

import asyncio
import ipaddress
import ssl
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from email import policy
from email.message import EmailMessage
from email.utils import format_datetime, formataddr, parseaddr
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import aiosmtplib

from bot.channels.smtp_replies import Blame, blame_for
from config.settings import Settings
from engine.errors import InputError, Phrase
from engine.referrals.privacy import one_line

MAIL_FOLDER = "mail"
REPLY_SECONDS = 30
DELIVERY_SECONDS = 120
_LONGEST_SUBJECT = 200
# Raw headers stay as they are, since refolding would encode a long List-Unsubscribe address and break it.
_POLICY = policy.SMTP.clone(cte_type="7bit", refold_source="none")


class Attachment(NamedTuple):
    name: str
    media_type: str
    content: bytes


@dataclass(frozen=True)
class Letter:
    # The same at every try, so that a mailbox can tell a repeat. It also names the .eml file.
    key: str
    to: str
    subject: str
    text: str
    html: str
    attachments: tuple[Attachment, ...]
    unsubscribe_url: str
    date: datetime


class Undelivered(Exception):
    """This letter was not taken. Trying again is pointless if the failure is permanent."""

    def __init__(self, reason: str, *, permanent: bool = False, vague: bool = False) -> None:
        super().__init__(reason)
        self.permanent = permanent
        # The reply did not say whether the recipient or the server is the cause.
        self.vague = vague


class ServerUnusable(Exception):
    """The failure has nothing to do with the recipient."""


@dataclass(frozen=True)
class _Server:
    host: str
    port: int
    tls_at_once: bool
    user: str
    password: str = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> "_Server":
        with suppress(ValueError):
            parts = urlsplit(url.strip())
            if parts.scheme in ("smtp", "smtps") and parts.hostname and "@" not in url.partition(parts.netloc)[2]:
                secure = parts.scheme == "smtps"
                login = unquote(parts.username or ""), unquote(parts.password or "")
                return cls(parts.hostname, parts.port or (465 if secure else 587), secure, *login)
        raise InputError(
            "ENCAMINHA_SMTP_URL must be smtp://HOST:PORT or smtps://USER:PASSWORD@HOST. "
            "In the password, write / as %2F, # as %23 and ? as %3F."
        )


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Mailer:
    def __init__(self, settings: Settings) -> None:
        """Raises `InputError` if the mail settings can't be used."""
        self._server = _Server.parse(settings.smtp_url.get_secret_value()) if settings.smtp_url else None
        self.folder: Path = settings.data_dir / MAIL_FOLDER
        self._name, self._sender = parseaddr(" ".join(settings.mail_from.split()))
        if not (self._sender.isascii() and all(self._sender.partition("@"))):
            raise InputError("ENCAMINHA_MAIL_FROM must be an address, such as Encaminha <encaminha@example.org>.")

    def __str__(self) -> str:
        return f"{self._server.host}:{self._server.port}" if self._server else str(self.folder)

    async def send(self, letter: Letter) -> None:
        message = await asyncio.to_thread(self._encode, letter)
        if self._server is None:
            await asyncio.to_thread(self._save, letter.key, message)
            return
        client = await self._connect(self._server)
        try:
            await self._hand_over(client, letter.to, message)
            with suppress(aiosmtplib.SMTPException, OSError):
                await client.quit(timeout=2)
        finally:
            client.close()

    async def check(self, recipient: str | None = None) -> None:
        """Goes as far as naming a recipient, by default the sender itself, and sends nothing. Raises as `send` does."""
        if self._server:
            client = await self._connect(self._server)
            try:
                await self._hand_over(client, recipient or self._sender, None)
                with suppress(aiosmtplib.SMTPException, OSError):
                    await client.rset(timeout=2)
                    await client.quit(timeout=2)
            finally:
                client.close()

    async def _connect(self, server: _Server) -> aiosmtplib.SMTP:
        # Nothing leaves the machine on loopback, where a relay's certificate would not name it anyway.
        upgrade = not server.tls_at_once and not is_loopback(server.host)
        client = aiosmtplib.SMTP(
            hostname=server.host,
            port=server.port,
            use_tls=server.tls_at_once,
            start_tls=False,
            timeout=REPLY_SECONDS,
        )
        try:
            await client.connect()
            if upgrade or server.user:
                await client.ehlo()
            hides_login = bool(server.user) and not server.tls_at_once and not client.supports_extension("auth")
            if upgrade and not client.supports_extension("starttls"):
                raise ServerUnusable(
                    Phrase("{server} doesn't offer STARTTLS. Use its TLS port, with smtps://.", server=self)
                )
            if upgrade or (hides_login and client.supports_extension("starttls")):
                await client.starttls()
            if server.user:
                await client.login(server.user, server.password)
        except BaseException as fault:
            client.close()
            if isinstance(fault, aiosmtplib.SMTPException | ssl.SSLError | OSError | UnicodeError):
                raise ServerUnusable(
                    Phrase("Can't use {server}: {reply}.", server=self, reply=_words(fault)).hint(
                        "Check ENCAMINHA_SMTP_URL."
                    )
                ) from None
            raise
        return client

    async def _hand_over(self, client: aiosmtplib.SMTP, to: str, message: bytes | None) -> None:
        sender_taken = False
        try:
            async with asyncio.timeout(DELIVERY_SECONDS):
                await client.mail(self._sender)
                sender_taken = True
                await client.rcpt(to)
                if message is not None:
                    await client.data(message, timeout=DELIVERY_SECONDS)
        except aiosmtplib.SMTPSenderRefused as fault:
            refusal = Phrase("{server} refused the sender: {reply}.", server=self, reply=_words(fault))
            advice = "Check ENCAMINHA_MAIL_FROM and ENCAMINHA_SMTP_URL."
            raise ServerUnusable(refusal.hint(advice) if fault.code >= 500 else refusal) from None
        except aiosmtplib.SMTPResponseException as fault:
            blame = blame_for(fault.code, fault.message) if sender_taken else Blame.SERVER
            if blame is Blame.SERVER:
                refusal = Phrase("{server} takes no mail now: {reply}.", server=self, reply=_words(fault))
                raise ServerUnusable(refusal) from None
            raise Undelivered(_words(fault), permanent=fault.code >= 500, vague=blame is Blame.UNCLEAR) from None
        except (aiosmtplib.SMTPException, OSError) as fault:
            raise ServerUnusable(Phrase("Can't use {server}: {reply}.", server=self, reply=_words(fault))) from None

    def _save(self, key: str, message: bytes) -> None:
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft = self.folder / f".{key}.part"
            draft.write_bytes(message)
            draft.replace(self.folder / f"{key}.eml")
        except OSError as fault:
            raise ServerUnusable(f"Can't write to {self.folder}: {fault.strerror}.") from None

    def _encode(self, letter: Letter) -> bytes:
        message = EmailMessage(_POLICY)
        message["From"] = formataddr((self._name, self._sender))
        message["To"] = letter.to
        # "=?" would start an encoded word, through which a name could become another header.
        message["Subject"] = one_line(letter.subject, _LONGEST_SUBJECT).replace("=?", "= ?")
        message["Date"] = format_datetime(letter.date)
        message["Auto-Submitted"] = "auto-generated"
        message.set_raw("Message-ID", f"<{letter.key}@{self._sender.rpartition('@')[2]}>")
        if letter.unsubscribe_url.isascii():
            message.set_raw("List-Unsubscribe", f"<{letter.unsubscribe_url}>")
            # RFC 8058 allows one click only over https.
            if letter.unsubscribe_url.startswith("https://"):
                message["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
        message.set_content(letter.text, cte="quoted-printable")
        message.add_alternative(letter.html, subtype="html", cte="quoted-printable")
        for name, media_type, content in letter.attachments:
            maintype, subtype = media_type.split("/")
            message.add_attachment(content, maintype=maintype, subtype=subtype, filename=name)
        return message.as_bytes()


def _words(fault: BaseException) -> str:
    if isinstance(fault, aiosmtplib.SMTPResponseException):
        return f"{fault.code} {fault.message}".rstrip(".")
    return str(fault).rstrip(".") or "no answer in time"
