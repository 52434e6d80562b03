"""python-telegram-bot's `Bot`, over aiohttp."""

import os
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import aiohttp
from telegram import Bot
from telegram.error import NetworkError, RetryAfter, TimedOut
from telegram.request import BaseRequest, RequestData
from yarl import URL

from config.settings import Settings

# The library's switch for the type that its next version will use. Without it, reading a 429 warns.
os.environ.setdefault("PTB_TIMEDELTA", "1")

ANSWER_SECONDS = 10
UPDATE_KINDS = ("message", "edited_message", "callback_query")
_CONNECT_SECONDS = 5
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class NotConnected(NetworkError):
    """The request never left, so sending it again can't repeat anything."""

    __slots__ = ()


class Transport(BaseRequest):
    """In place of the library's httpx pool, whose cost for each request grows with the number of open connections.

    `TimedOut` is raised for every request that left and got no answer. No error quotes the address, which holds
    the token.
    """

    def __init__(self, url: str) -> None:
        scheme, host = urlsplit(url).scheme, urlsplit(url).hostname or ""
        self._proxy = None if host in _LOOPBACK or proxy_bypass(host) else getproxies().get(scheme)
        self._session: aiohttp.ClientSession | None = None

    @property
    def read_timeout(self) -> float:
        return ANSWER_SECONDS

    async def initialize(self) -> None:
        # The sender limits its own requests, so none waits here behind a slow one.
        self._session = self._session or aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0))

    async def shutdown(self) -> None:
        session, self._session = self._session, None
        if session:
            await session.close()

    async def do_request(
        self,
        url: str,
        method: str,
        request_data: RequestData | None = None,
        read_timeout: object = None,
        write_timeout: object = None,
        connect_timeout: object = None,
        pool_timeout: object = None,
    ) -> tuple[int, bytes]:
        if self._session is None:
            raise NotConnected("The connection is closed")
        form = _form(request_data or RequestData())
        seconds = read_timeout if isinstance(read_timeout, int | float) else ANSWER_SECONDS
        timeout = aiohttp.ClientTimeout(total=seconds, connect=_CONNECT_SECONDS)
        try:
            async with self._session.request(
                method, url, data=form, timeout=timeout, proxy=self._proxy, allow_redirects=False
            ) as response:
                return response.status, await response.read()
        except (aiohttp.ClientConnectorError, aiohttp.ConnectionTimeoutError, aiohttp.InvalidURL) as error:
            raise NotConnected(f"No connection ({type(error).__name__})") from None
        except (aiohttp.ClientError, TimeoutError) as error:
            raise TimedOut(f"No answer ({type(error).__name__})") from None


def _form(request: RequestData) -> aiohttp.FormData | aiohttp.BytesPayload:
    if not request.contains_files:
        # FormData's own quoting of accents and emoji is a third of a request's cost.
        query = URL.build(query=request.json_parameters).raw_query_string
        return aiohttp.BytesPayload(query.encode(), content_type="application/x-www-form-urlencoded")
    form = aiohttp.FormData(request.json_parameters)
    for field, (name, content, kind) in request.multipart_data.items():
        form.add_field(field, content, filename=name, content_type=kind)
    return form


class Client(Bot):
    """Call `request.initialize()` first, and `request.shutdown()` last. Neither needs Telegram to be up."""

    __slots__ = ()

    @classmethod
    def of(cls, settings: Settings) -> "Client":
        assert settings.telegram_token
        transport = Transport(settings.telegram_api_url)
        token = settings.telegram_token.get_secret_value().strip()
        return cls(token, f"{settings.telegram_api_url}/bot", request=transport, get_updates_request=transport)

    async def unparsed(self, method: str, parameters: dict[str, Any]) -> object:
        """Making the library's objects of a message and its answer costs more than sending it."""
        return await self._post(method, parameters)

    async def unparsed_updates(self, offset: int | None, seconds: int) -> list[dict[str, Any]]:
        """`get_updates` fails on the whole batch if it can't read one update, and would so fail for ever."""
        parameters = {"offset": offset, "timeout": seconds, "allowed_updates": UPDATE_KINDS}
        return list(await self._post("getUpdates", parameters, read_timeout=seconds + ANSWER_SECONDS))


def seconds_to_wait(error: RetryAfter) -> float:
    wait = error.retry_after
    return wait.total_seconds() if isinstance(wait, timedelta) else wait
