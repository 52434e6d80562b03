"""The registry's HTTP interface. No error quotes an answer, which may repeat the patient's document number."""

import asyncio
import json
import re
import ssl
import time
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import aiohttp

from bot.channels.http import json_object, proxy_for
from bot.registry.certificate import load_credential, trusting
from config.settings import Settings
from engine.errors import InputError
from engine.services.export.rira.bundle import identifier_system
from engine.services.export.rira.sending import Listing
from engine.services.patients.patient import bare, is_cns

ANSWER_SECONDS = 30.0
_CONNECT_SECONDS = 10
_LONGEST_TOKEN_SECONDS = 1800
# A token is renewed when this share of its life has passed.
_RENEWED_AT = 0.9
_CODE = re.compile(r"\b[A-Z]{2,5}-[A-Z]{2,5}[0-9]{1,5}\b")
_ID = re.compile(r"[A-Za-z0-9.-]{1,100}")
_LOCATION = re.compile(rf"/(?:Bundle|Composition)/({_ID.pattern})(?:/_history/[^/]+)?/?$")
_NOT_ABOUT_THE_DOCUMENT = (401, 404, 405, 407, 429)


class Unavailable(InputError):
    """The registry can't be used now, and took nothing."""


class Uncertain(InputError):
    """It may have taken the document."""


class Refused(Exception):
    def __init__(self, code: str) -> None:
        self.code = code


class _Answer(NamedTuple):
    status: int
    location: str
    body: bytes


def settings_fault(settings: Settings) -> str:
    needed = ("rnds_requester_id", "rnds_service_url", "rnds_auth_url", "rnds_certificate", "rnds_professional_cns")
    if missing := [name for name in needed if not getattr(settings, name)]:
        return f"Sending to the registry needs {', '.join(missing)}."
    if any(urlsplit(url).scheme != "https" for url in (settings.rnds_service_url, settings.rnds_auth_url)):
        return "rnds_service_url and rnds_auth_url must be https addresses."
    return "" if is_cns(_professional(settings)) else "rnds_professional_cns is not a valid CNS."


class Client:
    """It can be used again after `close`, and keeps its token."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._session: aiohttp.ClientSession | None = None
        self._trust: ssl.SSLContext | None = None
        self._token, self._renew_at = "", 0.0
        self._renewing = asyncio.Lock()

    async def look_up(self, identifier: str) -> Listing:
        query = {"system": identifier_system(self._settings), "value": identifier, "docType": "RA"}
        try:
            answer = await self._call("GET", "/identifier", params=query)
        except Uncertain as error:
            raise Unavailable(str(error)) from None
        # A bare 404 may be a wrong address, and taking it for an empty list could double a document.
        is_outcome = (json_object(answer.body) or {}).get("resourceType") == "OperationOutcome"
        if answer.status == HTTPStatus.NO_CONTENT or (answer.status == HTTPStatus.NOT_FOUND and is_outcome):
            return Listing("", frozenset())
        if answer.status != HTTPStatus.OK:
            raise Unavailable(f"The registry answered a look-up with {_code(answer)}.")
        try:
            return _listing(json.loads(answer.body))
        except (ValueError, LookupError, TypeError, AttributeError):
            raise Unavailable("The registry's answer to a look-up was not a list of documents.") from None

    async def create(self, bundle: dict[str, Any]) -> str:
        """Returns the registry's id for it."""
        answer = await self._call("POST", "/fhir/r4/Bundle", data=json.dumps(bundle).encode())
        if answer.status in (HTTPStatus.OK, HTTPStatus.CREATED) and (found := _LOCATION.search(answer.location)):
            return found[1]
        if answer.status in _NOT_ABOUT_THE_DOCUMENT:
            raise Unavailable(f"The registry answered a document with {_code(answer)}.")
        if 400 <= answer.status < 500 and answer.status != HTTPStatus.REQUEST_TIMEOUT:
            raise Refused(_code(answer))
        raise Uncertain(f"The registry answered {_code(answer)}, and named no document.")

    async def close(self) -> None:
        session, self._session = self._session, None
        if session:
            await session.close()

    async def _call(self, method: str, path: str, **content: Any) -> _Answer:
        token = ""
        for _ in range(2):
            token = await self._valid_token(refused=token)
            headers = {
                "X-Authorization-Server": f"Bearer {token}",
                "Authorization": _professional(self._settings),
                "Content-Type": "application/fhir+json",
            }
            url = f"{self._settings.rnds_service_url}{path}"
            answer = await self._request(method, url, ssl=self._trust, headers=headers, **content)
            if answer.status != HTTPStatus.UNAUTHORIZED:
                break
        return answer

    async def _valid_token(self, refused: str) -> str:
        async with self._renewing:
            if self._token == refused or time.monotonic() >= self._renew_at:
                try:
                    await self._renew()
                except InputError as error:
                    raise Unavailable(f"No token. {error}") from None
            return self._token

    async def _renew(self) -> None:
        if fault := settings_fault(self._settings):
            raise InputError(fault)
        self._trust = self._trust or await asyncio.to_thread(trusting, self._settings)
        credential = await asyncio.to_thread(load_credential, self._settings)
        answer = await self._request("GET", f"{self._settings.rnds_auth_url}/api/token", ssl=credential.context)
        body = json_object(answer.body) or {}
        token, milliseconds = body.get("access_token"), body.get("expires_in")
        if answer.status != HTTPStatus.OK or not isinstance(token, str) or not re.fullmatch("[!-~]+", token):
            raise InputError(f"The registry answered {_code(answer)}. Check that this certificate is the credential's.")
        seconds = milliseconds / 1000 if isinstance(milliseconds, int | float) else _LONGEST_TOKEN_SECONDS
        self._token, self._renew_at = token, time.monotonic() + min(seconds, _LONGEST_TOKEN_SECONDS) * _RENEWED_AT

    async def _request(self, method: str, url: str, **options: Any) -> _Answer:
        self._session = self._session or aiohttp.ClientSession()
        timeout = aiohttp.ClientTimeout(total=ANSWER_SECONDS, connect=_CONNECT_SECONDS)
        try:
            async with self._session.request(
                method, url, timeout=timeout, proxy=proxy_for(url), allow_redirects=False, **options
            ) as response:
                location = response.headers.get("Location") or response.headers.get("Content-Location", "")
                return _Answer(response.status, location, await response.read())
        except aiohttp.ClientConnectorCertificateError:
            raise Unavailable("The registry's own certificate is not trusted here. See rnds_ca_file.") from None
        except (aiohttp.ClientConnectorError, aiohttp.ConnectionTimeoutError) as error:
            raise Unavailable(f"No connection to the registry ({type(error).__name__}).") from None
        except (aiohttp.ClientError, TimeoutError) as error:
            raise Uncertain(f"No answer from the registry ({type(error).__name__}).") from None


def _professional(settings: Settings) -> str:
    return bare(settings.rnds_professional_cns.get_secret_value()) if settings.rnds_professional_cns else ""


def _code(answer: _Answer) -> str:
    found = _CODE.search(answer.body.decode(errors="replace"))
    return found[0] if found else f"HTTP {answer.status}"


def _listing(documents: object) -> Listing:
    if not isinstance(documents, list) or not all(_ID.fullmatch(document["id"]) for document in documents):
        raise ValueError
    replaced = {link["targetReference"]["id"] for document in documents for link in document.get("relatesTo") or ()}
    final = [each for each in documents if each["status"] == "final" and each["id"] not in replaced]
    current = max(final, key=lambda document: str(document.get("date")))["id"] if final else ""
    return Listing(current, frozenset(replaced | {document["id"] for document in documents}))
