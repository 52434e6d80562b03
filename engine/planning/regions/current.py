"""Today's division, measured as a proposal is. Its regions may have no seat, overlap, or leave towns out."""

from dataclasses import replace

import numpy as np

from engine.network.regions import Level, Region
from engine.planning.regions.division import CurrentLevel
from engine.planning.regions.territory import Indices, Territory

# A level that places fewer of the towns than this is a sample, and its kilometres would mislead.
LEAST_PLACED = 0.9


def current_seats(territory: Territory, level: Level) -> dict[Region, int]:
    """Today's regions and their seats. Empty if today's division lacks the level."""
    regions = [region for region in territory.hierarchy.at(level) if not region.towns.isdisjoint(territory.position)]
    placed = territory.positions(town for region in regions for town in region.towns)
    if len(placed) < LEAST_PLACED * len(territory.towns):
        return {}
    return {region: _seat(region, territory) for region in regions}


def seat_of_each_town(territory: Territory, level: Level) -> Indices:
    """As positions, with -1 for a town in no region. A town in several takes the nearest of their seats."""
    seat_of = np.full(len(territory.towns), -1, dtype=np.intp)
    for region, ibge in current_seats(territory, level).items():
        seat, towns = territory.position[ibge], territory.positions(region.towns)
        nearer = (seat_of[towns] < 0) | (territory.km[towns, seat] < territory.km[towns, seat_of[towns]])
        seat_of[towns[nearer]] = seat
    return seat_of


def measure_current(territory: Territory, level: Level) -> CurrentLevel | None:
    seats = current_seats(territory, level)
    if not seats:
        return None
    to_seats = territory.km[:, [territory.position[seat] for seat in seats.values()]]
    inside = np.zeros(to_seats.shape, dtype=bool)
    in_pieces = []
    for column, region in enumerate(seats):
        members = territory.positions(region.towns)
        inside[members, column] = True
        if territory.borders.pieces(members).any():
            in_pieces.append(region.name)
    memberships = inside.sum(axis=1)
    km = np.where(inside | (memberships == 0)[:, None], to_seats, np.inf).min(axis=1)
    return CurrentLevel(
        regions=len(seats),
        total_km=round(float(km.sum()), 3),
        mean_km=round(territory.per_resident(km), 3),
        assumed_seats=sum(seat != region.seat for region, seat in seats.items()),
        overlapping=int((memberships > 1).sum()),
        unplaced=int((memberships == 0).sum()),
        non_contiguous=tuple(in_pieces),
    )


def _seat(region: Region, territory: Territory) -> int:
    """Among the territory's towns, since a region may reach beyond it."""
    seat = region.seat if region.seat in territory.position else None
    return replace(region, towns=region.towns.intersection(territory.position), seat=seat).likely_seat(territory.places)
