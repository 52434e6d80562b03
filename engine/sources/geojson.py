"""Municipal boundaries in GeoJSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

from engine.errors import Phrase, on_terminal
from engine.sources import limits
from engine.sources.decoding import decode_lines, wide_encoding
from engine.sources.files import Source
from engine.sources.headers import header_key

Polygons = list[list[list[list[float]]]]

# As IBGE's meshes and API, geobr and the common copies name the code.
_CODE_PROPERTIES = [
    header_key(name)
    for name in (
        *("ibge", "ibge7", "cd_mun", "cd_geocmu", "codarea", "code_muni", "código ibge", "código município"),
        *("geocódigo", "geocode", "ibge6", "código", "code", "id"),
    )
]
_CODE = re.compile(r"([0-9]{6,7})(\.0)?")
# About a metre.
_DECIMALS = 5


def read_boundaries(source: Source) -> Iterator[tuple[int, int, Polygons]]:
    """Each feature's position, IBGE code and shape, as a MultiPolygon's coordinates."""
    for position, feature in enumerate(_features(source), 1):
        if not isinstance(feature, dict) or (code := _code(feature)) is None:
            source.problems.add(position, "properties", Phrase("No property holds an IBGE code. Add one named ibge."))
            continue
        try:
            yield position, code, _polygons(feature["geometry"])
        except (KeyError, TypeError, ValueError):
            source.problems.add(
                position,
                "geometry",
                Phrase(
                    "It is not a polygon in Brazil's longitudes and latitudes. "
                    "Export it in SIRGAS 2000 (EPSG:4674) or WGS 84."
                ),
            )
    source.problems.raise_if_any()


def _features(source: Source) -> list[Any]:
    content = source.read(limits.GEOJSON_BYTES)
    try:
        encoding = wide_encoding(content)
        document = json.loads(content.decode(encoding) if encoding else decode_lines(content))
    except (ValueError, RecursionError) as error:
        raise source.problems.fatal(
            Phrase("It is not JSON{cause}. Export the boundaries as GeoJSON.", cause=on_terminal(f" ({error})"))
        ) from None
    if isinstance(document, dict) and document.get("type") == "Feature":
        return [document]
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise source.problems.fatal(Phrase("It is not a FeatureCollection. Export the boundaries as GeoJSON."))
    return features


def _code(feature: dict[str, Any]) -> int | None:
    given = feature.get("properties")
    properties = {"id": feature.get("id")}
    properties |= {header_key(name): value for name, value in given.items()} if isinstance(given, dict) else {}
    for name in (*_CODE_PROPERTIES, *(name for name in properties if "ibge" in name)):
        if code := _CODE.fullmatch(str(properties.get(name)).strip()):
            return int(code[1])
    return None


def _polygons(geometry: Any) -> Polygons:
    coordinates = geometry["coordinates"]
    polygons = {"Polygon": [coordinates], "MultiPolygon": coordinates}[geometry["type"]]
    shape = [[[_point(*point) for point in ring] for ring in polygon] for polygon in polygons]
    if not shape or not all(polygon and all(len(ring) >= 3 for ring in polygon) for polygon in shape):
        raise ValueError("no area")
    return shape


def _point(lon: float, lat: float, *_height: float) -> list[float]:
    if not limits.in_brazil(lat, lon):
        raise ValueError("not in Brazil")
    return [round(lon, _DECIMALS), round(lat, _DECIMALS)]
