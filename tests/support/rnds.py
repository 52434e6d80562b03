"""A strict stand-in for the national registry, on loopback, written from its guide. It is not the real one."""

import asyncio
import ipaddress
import secrets
import ssl
from collections import defaultdict
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta

from aiohttp import web
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import (
    BestAvailableEncryption,
    Encoding,
    NoEncryption,
    PrivateFormat,
    pkcs12,
)

from tests.support.rira_rules import broken_rules, stage_of

PROFESSIONAL, PASSWORD, REQUESTER = "898000000000002", "senha do certificado", "12345"
SYSTEM = f"http://www.saude.gov.br/fhir/r4/NamingSystem/BRRNDS-{REQUESTER}"
_FOLLOWERS = {"clerk", "neighbour", "regional", "distant", "regulator", "admin"}
# Who gets past each of the console's routes, for a case of Agudo. tests/registry/test_registry_pages.py tries them.
REGISTRY_ROUTES = {
    "GET /registro": _FOLLOWERS,
    "POST /registro/reenviar": _FOLLOWERS,
    "GET /registro/casos/{code}": {"clerk"},
    "POST /registro/casos/{code}": {"clerk"},
}


def certificate(name, issuer=None, days=365):
    """With its key. One with no issuer is an authority."""
    key, subject = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={name}")
    signer, signed_by, now = *((issuer[0], issuer[1].subject) if issuer else (key, subject)), datetime.now(UTC)
    ends = now + timedelta(days=days)
    builder = x509.CertificateBuilder(
        signed_by, subject, key.public_key(), x509.random_serial_number(), now - timedelta(days=9), ends
    )
    for extension, critical in (
        (x509.BasicConstraints(ca=not issuer, path_length=None), True),
        (x509.KeyUsage(True, False, False, False, False, not issuer, False, False, False), True),
        (x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False),
        (x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), False),
        (x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]), False),
    ):
        builder = builder.add_extension(extension, critical)
    return key, builder.sign(signer, hashes.SHA256())


def as_pem(key, *chain):
    parts = [each.public_bytes(Encoding.PEM) for each in chain]
    return b"".join(parts) + key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())


class Registry:
    def __init__(self):
        self.authority = certificate("Authority")
        # By identifier: each document's id, its bundle, and the id that it replaced.
        self.chains = defaultdict(list)
        self.tokens, self.tokens_given, self.token_milliseconds = set(), 0, 1_800_000
        # What befalls the next documents: a status, "stored-" and a status, "hang" or "stored-hang".
        self.faults = []
        self.posts, self.violations, self.settings = 0, [], {}
        self.released = asyncio.Event()
        self._uncertain = set()

    def stages(self, code):
        return [stage_of(bundle) for _, bundle, _ in self.chain(code)]

    def chain(self, code):
        return next((chain for name, chain in self.chains.items() if name.startswith(code)), [])

    async def token(self, _request):
        self.tokens.add(token := secrets.token_hex())
        self.tokens_given += 1
        return web.json_response({"access_token": token, "expires_in": self.token_milliseconds})

    async def look_up(self, request):
        self._admit(request)
        self._expect(request.query["system"] == SYSTEM and request.query["docType"] == "RA", "a wrong look-up")
        self._uncertain.discard(request.query["value"])
        chain = self.chains.get(request.query["value"], [])
        return web.json_response(
            [
                {"id": own, "status": "final" if own == chain[-1][0] else "entered-in-error"}
                | ({"relatesTo": [{"code": "replaces", "targetReference": {"id": replaced}}]} if replaced else {})
                for own, _, replaced in chain
            ]
        )

    async def create(self, request):
        self._admit(request)
        bundle = await request.json()
        name, composition = bundle["identifier"]["value"], bundle["entry"][0]["resource"]
        replaced = [each["targetReference"]["reference"] for each in composition.get("relatesTo", [])]
        chain, fault = self.chains[name], str(self.faults.pop(0)) if self.faults else "stored-201"
        self._expect(request.content_type == "application/fhir+json", "a wrong content type")
        self._expect(not broken_rules(bundle) and bundle["identifier"]["system"] == SYSTEM, "a broken rule")
        self._expect(name not in self._uncertain, "sent again with no look-up")
        self._expect(replaced == [f"Composition/{own}" for own, _, _ in chain[-1:]], "the chain is forked")
        if fault.startswith("stored-"):
            chain.append((f"{secrets.token_hex(8)}-r0a1", bundle, chain[-1][0] if chain else ""))
        self.posts += 1
        if fault == "stored-201":
            return web.Response(status=201, headers={"Location": f"{request.url}/{chain[-1][0]}/_history/1"})
        self._uncertain.add(name)
        if fault.endswith("hang"):
            await self.released.wait()
            return web.Response(status=504)
        issue = {"diagnostics": f"(EHR-ERR793) Cidadão {composition['subject']['identifier']['value']}"}
        return web.json_response({"resourceType": "OperationOutcome", "issue": [issue]}, status=int(fault[-3:]))

    def _admit(self, request):
        if request.headers.get("X-Authorization-Server", "").removeprefix("Bearer ") not in self.tokens:
            raise web.HTTPUnauthorized
        self._expect(request.headers.get("Authorization") == PROFESSIONAL, "no professional")

    def _expect(self, holds, violation):
        if not holds:
            self.violations.append(violation)
            raise web.HTTPUnprocessableEntity


@asynccontextmanager
async def running_registry(folder):
    """Its `settings` lead to it. Only the server of tokens asks for the client's certificate."""
    registry = Registry()
    (authority := folder / "authority.pem").write_bytes(registry.authority[1].public_bytes(Encoding.PEM))
    (server := folder / "server.pem").write_bytes(as_pem(*certificate("Registry", registry.authority)))
    own = certificate("Secretaria", registry.authority)
    a1 = pkcs12.serialize_key_and_certificates(b"a1", *own, None, BestAvailableEncryption(PASSWORD.encode()))
    (folder / "a1.pfx").write_bytes(a1)
    routes = {
        ssl.CERT_REQUIRED: [web.get("/api/token", registry.token)],
        ssl.CERT_NONE: [web.get("/api/identifier", registry.look_up), web.post("/api/fhir/r4/Bundle", registry.create)],
    }
    runners = []
    for mode, served in routes.items():
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=authority)
        context.load_cert_chain(server)
        context.verify_mode = mode
        (app := web.Application()).add_routes(served)
        runners.append(runner := web.AppRunner(app, access_log=None, shutdown_timeout=1))
        await runner.setup()
        await web.TCPSite(runner, "127.0.0.1", 0, ssl_context=context).start()
    auth, service = (f"https://127.0.0.1:{runner.addresses[0][1]}" for runner in runners)
    registry.settings = {
        "rnds_requester_id": REQUESTER,
        "rnds_auth_url": auth,
        "rnds_service_url": f"{service}/api",
        "rnds_certificate": str(folder / "a1.pfx"),
        "rnds_certificate_password": PASSWORD,
        "rnds_ca_file": str(authority),
        "rnds_professional_cns": PROFESSIONAL,
    }
    try:
        yield registry
    finally:
        registry.released.set()
        for runner in runners:
            await runner.cleanup()
    assert not registry.violations
