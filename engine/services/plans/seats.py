"""A state's towns, as the choice of seats needs them."""

from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlmodel import select

from config.settings import Settings
from engine.errors import InputError
from engine.network.distances import Distances
from engine.network.places import Municipality, Places
from engine.runtime.deployment import Deployment, NotSetUp
from engine.runtime.highways import road_source
from engine.runtime.municipalities import shipped_municipalities
from engine.store.tables.network import Offer

WHOLE_COUNTRY = "BR"
ROWS_AT_ONCE = 256
"""All Brazil in one table would need four times its size for the arithmetic."""


@dataclass(frozen=True, eq=False)
class State:
    towns: list[Municipality]
    km: NDArray[np.float64]
    """One way, from each town (down) to each town (across)."""
    estimated: bool
    """Whether any of the distances is an estimate."""
    procedures: list[int] | None
    """How many different procedures each town offers. None without a database."""


def load_state(settings: Settings, uf: str) -> State:
    """From the deployment if there is one, and otherwise from the table that ships."""
    try:
        deployment = Deployment.open(settings)
    except NotSetUp:
        places = Places(shipped_municipalities())
        return _state(uf, places, Distances(places, highways=road_source(settings)), None)
    with closing(deployment), deployment.read() as work:
        network = work.network
        offers = work.session.exec(select(Offer.ibge, Offer.procedure).distinct())
        offered = Counter(ibge for ibge, _ in offers)
    return _state(uf, network.places, network.distances, offered)


def _state(uf: str, places: Iterable[Municipality], distances: Distances, offered: Counter[int] | None) -> State:
    wanted = uf.strip().upper()
    towns = sorted((town for town in places if wanted in (town.uf, WHOLE_COUNTRY)), key=lambda town: town.ibge)
    if not towns:
        known = ", ".join(sorted({town.uf for town in places}))
        raise InputError(f"There is no state {uf!r}. Give one of {known}, or {WHOLE_COUNTRY} for all Brazil.")
    codes = [town.ibge for town in towns]
    km, estimated = np.empty((len(codes), len(codes))), False
    for first in range(0, len(codes), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        block = distances.table(codes[rows], codes)
        km[rows], estimated = block.km, estimated or bool(block.estimated.any())
    procedures = None if offered is None else [offered[code] for code in codes]
    return State(towns, km, estimated, procedures)
