"""The HTTP client that every channel calls its provider with."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import aiohttp

from bot.channels.contract import ChannelError, Trouble

ANSWER_SECONDS = 10
_CONNECT_SECONDS = 5
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class Answer(NamedTuple):
    status: int
    # Empty if it was not a JSON object, as a proxy's error page is not.
    body: dict[str, Any]


class Http:
    """No error quotes the address or the answer, since either may hold the token."""

    def __init__(self, base_url: str, headers: Mapping[str, str] | None = None) -> None:
        self._base_url, self._headers = base_url, headers
        self._proxy = proxy_for(base_url)
        self._session: aiohttp.ClientSession | None = None

    async def call(self, method: str, path: str, *, seconds: float | None = None, **content: Any) -> Answer:
        """`content` is aiohttp's `json`, `data` or `params`."""
        # The dispatcher limits its own requests, so none waits here behind a slow one.
        self._session = self._session or aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0), headers=self._headers
        )
        timeout = aiohttp.ClientTimeout(total=seconds or ANSWER_SECONDS, connect=_CONNECT_SECONDS)
        try:
            async with self._session.request(
                method, self._base_url + path, timeout=timeout, proxy=self._proxy, allow_redirects=False, **content
            ) as response:
                return Answer(response.status, json_object(await response.read()) or {})
        except (aiohttp.ClientConnectorError, aiohttp.ConnectionTimeoutError, ValueError) as error:
            raise ChannelError(Trouble.DOWN, f"No connection ({type(error).__name__})") from None
        except (aiohttp.ClientError, TimeoutError) as error:
            raise ChannelError(Trouble.UNANSWERED, f"No answer ({type(error).__name__})") from None

    async def close(self) -> None:
        session, self._session = self._session, None
        if session:
            await session.close()


def proxy_for(url: str) -> str | None:
    host = urlsplit(url).hostname or ""
    return None if host in _LOOPBACK or proxy_bypass(host) else getproxies().get(urlsplit(url).scheme)


def json_object(body: bytes) -> dict[str, Any] | None:
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        return None
    return document if isinstance(document, dict) else None
