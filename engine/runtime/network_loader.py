"""From tables to the network that the rules read."""

from collections import defaultdict
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement
from sqlmodel import Session, col, select

from config.settings import Settings
from engine.network.catalogue import Care, Catalogue, Procedure
from engine.network.distances import Distances
from engine.network.network import Facility, Network
from engine.network.options import Destination
from engine.network.places import Municipality, Places
from engine.network.regions import Hierarchy, Level, Region
from engine.network.scope import Scope, ScopeKind
from engine.runtime.highways import road_source
from engine.runtime.municipalities import shipped_municipalities
from engine.store.tables.network import (
    DistanceRow,
    FacilityRow,
    MunicipalityRow,
    Offer,
    ProcedureRow,
    RegionRow,
    RegionTown,
    Road,
    Specialty,
)
from engine.store.tables.plans import Plan


def load_network(session: Session, settings: Settings) -> Network:
    imported = (Municipality(**row.model_dump()) for row in session.exec(select(MunicipalityRow)))
    places = Places(chain(shipped_municipalities(), imported))
    in_force = dict(session.exec(select(Plan.kind, Plan.id).where(Plan.in_force)).all())
    regions = _regions_by_plan(session)
    adopted = regions[in_force["division"]] if "division" in in_force else []
    return Network(
        places=places,
        hierarchy=Hierarchy(regions[None]).redrawn(adopted),
        regions={Scope(ScopeKind(region.level), region.code): region for region in chain(*regions.values())},
        distances=Distances(
            places,
            pairs=_kilometres(session, DistanceRow, ~col(DistanceRow.estimated)),
            roads=_kilometres(session, Road),
            estimates=_kilometres(session, DistanceRow, col(DistanceRow.estimated).is_(True)),
            highways=road_source(settings),
        ),
        catalogue=_catalogue(session),
        facilities={
            Destination(row.ibge, row.cnes): Facility(row.name, row.phone, row.address)
            for row in session.exec(select(FacilityRow))
        },
        destinations=frozenset(Destination(*row) for row in session.exec(select(Offer.ibge, Offer.cnes).distinct())),
        offered=frozenset(Care(*row) for row in session.exec(select(Offer.procedure, Offer.cbo).distinct())),
    )


def _regions_by_plan(session: Session) -> dict[int | None, list[Region]]:
    ever_in_force = col(RegionRow.plan_id).is_(None) | col(RegionRow.plan_id).in_(
        select(Plan.id).where(col(Plan.adopted_at).is_not(None))
    )
    towns: dict[int, set[int]] = defaultdict(set)
    members = select(RegionTown.region_id, RegionTown.ibge).join(RegionRow).where(ever_in_force)
    for region_id, ibge in session.exec(members):
        towns[region_id].add(ibge)
    regions: dict[int | None, list[Region]] = defaultdict(list)
    for row in session.exec(select(RegionRow).where(ever_in_force).order_by(RegionRow.code)):
        regions[row.plan_id].append(
            Region(Level(row.level), row.code, row.name, frozenset(towns[row.id]), row.seat_ibge)
        )
    return regions


def _kilometres(
    session: Session, table: type[DistanceRow] | type[Road], *only: ColumnElement[bool]
) -> NDArray[np.float64]:
    rows = session.connection().execute(select(table.from_ibge, table.to_ibge, table.km).where(*only))
    return np.fromiter(chain.from_iterable(rows), dtype=np.float64)


def _catalogue(session: Session) -> Catalogue:
    procedures = (
        Procedure(
            code=row.code,
            name=row.name,
            complexity=row.complexity,
            group=row.group_name,
            instruments=tuple(filter(None, row.instruments.split("|"))),
            value_cents=row.value_cents,
            retired=row.retired,
            legacy_codes=tuple(filter(None, row.legacy_codes.split("|"))),
        )
        for row in session.connection().execute(select(ProcedureRow))
    )
    return Catalogue(procedures, dict(session.exec(select(Specialty.cbo, Specialty.name)).all()))
