"""Road distances from the table service of an OSRM server."""

import json
import re
import time
from collections.abc import Iterator, Sequence
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

from engine.errors import InputError
from engine.network.places import Municipality
from engine.sources import limits
from engine.sources.problems import quoted

PAUSES_SECONDS = (1.0, 3.0, 10.0)
_TIMEOUT_SECONDS = 120
_BUSY = (429, 500, 502, 503, 504)
_BLAMED_POINT = re.compile(r"coordinate ([0-9]{1,4})")
_ANSWER_BYTES = 16 * limits.MEGABYTE
# OSRM moves each point to the nearest road, however far: a town outside its map gets the map's edge.
_FARTHEST_SNAP_METRES = 10_000

# From, to, kilometres and minutes.
Route = tuple[int, int, float, float | None]


class OsrmServer:
    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or parts.query or parts.username or not url.isascii() or " " in url:
            raise InputError("Give the OSRM server's address, such as http://localhost:5000.")
        self._url = url.rstrip("/")
        # Towns near which the server found no road. One of them makes it refuse a whole table.
        self._roadless: set[Municipality] = set()

    def routes(self, origins: Sequence[Municipality], destinations: Sequence[Municipality]) -> Iterator[Route]:
        """The pairs that have a route."""
        origins, destinations = (
            [town for town in side if town not in self._roadless] for side in (origins, destinations)
        )
        if not (origins and destinations):
            return
        answer, points = self._ask(origins, destinations), [*origins, *destinations]
        blamed = _BLAMED_POINT.search(str(answer.get("message")))
        if answer.get("code") == "NoSegment" and blamed and int(blamed[1]) < len(points):
            self._roadless.add(points[int(blamed[1])])
            yield from self.routes(origins, destinations)
        elif answer.get("code") in ("TooBig", "NoSegment") and len(points) > 2:
            for some_origins in _halves(origins):
                for some_destinations in _halves(destinations):
                    yield from self.routes(some_origins, some_destinations)
        elif answer.get("code") == "Ok":
            try:
                yield from _read(answer, origins, destinations)
            except (KeyError, TypeError, ValueError, AttributeError):
                raise InputError(f"{self._url} gave no table of distances. It needs OSRM 5.18 or newer.") from None
        elif answer.get("code") not in ("NoTable", "NoSegment"):
            said = quoted(f"{answer.get('code')}: {answer.get('message')}")
            raise InputError(f"{self._url} answered {said}. Check that it serves a driving map of these towns.")

    def _ask(self, origins: Sequence[Municipality], destinations: Sequence[Municipality]) -> dict[str, Any]:
        points = ";".join(f"{town.lon:.5f},{town.lat:.5f}" for town in (*origins, *destinations))
        positions = list(map(str, range(len(origins) + len(destinations))))
        url = (
            f"{self._url}/table/v1/driving/{points}?annotations=distance,duration"
            f"&sources={';'.join(positions[: len(origins)])}&destinations={';'.join(positions[len(origins) :])}"
        )
        try:
            answer = json.loads(self._get(url))
        except (ValueError, RecursionError):
            answer = None
        if not isinstance(answer, dict):
            raise InputError(f"{self._url} doesn't answer as OSRM does. Give its address with no /table/v1.")
        return answer

    def _get(self, url: str) -> bytes:
        pauses = iter(PAUSES_SECONDS)
        while True:
            try:
                with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
                    return bytes(response.read(_ANSWER_BYTES))
            except HTTPError as error:
                with error:
                    if error.code not in _BUSY:
                        # OSRM explains a refusal in the body.
                        return error.read(_ANSWER_BYTES)
                cause = f"HTTP {error.code}"
            except (OSError, HTTPException) as error:
                cause = str(getattr(error, "reason", error))
            if (pause := next(pauses, None)) is None:
                raise InputError(f"Can't reach {self._url}: {cause}. Check the address, and that it is running.")
            time.sleep(pause)


def _read(
    answer: dict[str, Any], origins: Sequence[Municipality], destinations: Sequence[Municipality]
) -> Iterator[Route]:
    off_the_map = {
        town.ibge
        for towns, side in ((origins, "sources"), (destinations, "destinations"))
        for town, point in zip(towns, answer.get(side) or (), strict=False)
        if point.get("distance", 0) > _FARTHEST_SNAP_METRES
    }
    for origin, metres_row, seconds_row in zip(origins, answer["distances"], answer["durations"], strict=True):
        for destination, metres, seconds in zip(destinations, metres_row, seconds_row, strict=True):
            on_the_map = off_the_map.isdisjoint((origin.ibge, destination.ibge))
            if on_the_map and metres is not None and 0 < metres <= 1000 * limits.LONGEST_TRIP_KM:
                yield origin.ibge, destination.ibge, metres / 1000, None if seconds is None else seconds / 60


def _halves(towns: Sequence[Municipality]) -> list[Sequence[Municipality]]:
    return [half for half in (towns[: len(towns) // 2], towns[len(towns) // 2 :]) if half]
