"""The imported outlines of towns, for maps."""

import json

import numpy as np
from numpy.typing import NDArray
from sqlmodel import select

from engine.runtime.deployment import Work
from engine.store.tables.network import Boundary

# Rows of longitude and latitude.
Ring = NDArray[np.float64]


def outlines(work: Work) -> dict[int, list[Ring]]:
    """The outer ring of each part of each of the network's towns that has a boundary."""
    towns = work.network.towns
    return {
        ibge: [np.array(polygon[0], dtype=np.float64) for polygon in json.loads(polygons)]
        for ibge, polygons in work.session.exec(select(Boundary.ibge, Boundary.polygons))
        if ibge in towns
    }
