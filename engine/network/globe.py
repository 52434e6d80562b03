"""Straight lines on the Earth."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> NDArray[np.float64]:
    lat_a, lon_a, lat_b, lon_b = (np.radians(degrees) for degrees in (lat_a, lon_a, lat_b, lon_b))
    haversine = np.sin((lat_b - lat_a) / 2) ** 2 + np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_b - lon_a) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)))


def in_space(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rows of (lat, lon) as kilometres from the Earth's centre, where a short distance is a straight line."""
    lat, lon = np.radians(degrees).T
    directions = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(EARTH_RADIUS_KM * directions)
