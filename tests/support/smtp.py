"""A real SMTP server on loopback, and a certificate for it."""

import ipaddress
import ssl
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.ports import free_port


def parse_email(content):
    return message_from_bytes(content, policy=policy.default)


def part_of(message, kind):
    """The "plain" or "html" text."""
    return message.get_body((kind,)).get_content()


def attachment_of(message, ending):
    (found,) = (part for part in message.iter_attachments() if part.get_filename().endswith(ending))
    return found.get_content()


class Mailbox:
    def __init__(self):
        self.port = free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"
        # Each letter's recipient, its bytes and whether it came encrypted.
        self.letters = []
        # By address, a reply to give instead of taking the letter, or a coroutine function to wait for first.
        self.refusals, self.delays = {}, {}
        self.limit(0, None, "")

    def limit(self, letters, stage, reply):
        """From now on it lets so many pass the stage (MAIL, RCPT or DATA), and gives the reply to the rest."""
        self._room, self._stage, self._reply = letters, stage, reply

    def _over_the_limit(self, stage):
        self._room -= stage == self._stage
        return stage == self._stage and self._room < 0

    @property
    def recipients(self):
        return [address for address, _, _ in self.letters]

    def to(self, address):
        return [parse_email(content) for recipient, content, _ in self.letters if recipient == address]

    async def handle_MAIL(self, server, session, envelope, address, options):
        if self._over_the_limit("MAIL"):
            return self._reply
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self._over_the_limit("RCPT"):
            return self._reply
        if address in self.delays:
            await self.delays[address]()
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self._over_the_limit("DATA"):
            return self._reply
        encrypted = server.transport.get_extra_info("ssl_object") is not None
        self.letters += [(address, envelope.content, encrypted) for address in envelope.rcpt_tos]
        return "250 OK"


@contextmanager
def smtp_server(**options):
    """The options are aiosmtpd's: `tls_context` offers STARTTLS, and `ssl_context` is smtps."""
    mailbox = Mailbox()
    controller = Controller(mailbox, hostname="127.0.0.1", port=mailbox.port, ready_timeout=30, **options)
    controller.start()
    try:
        yield mailbox
    finally:
        controller.stop()


def certificate(folder):
    """A server's context for 127.0.0.1, and the file that a client must trust."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "test")])
    signed = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(days=1), now + timedelta(days=1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]), False)
        .sign(key, hashes.SHA256())
    )
    pem, path = serialization.Encoding.PEM, folder / "server.pem"
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(signed.public_bytes(pem) + private)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    return context, path
