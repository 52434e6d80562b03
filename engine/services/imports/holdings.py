"""What the network holds of each kind. An import reads it before and after it writes, and reports the difference."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select
from sqlmodel import col

from engine.errors import Phrase, joined
from engine.network.catalogue import Care
from engine.network.network import Network
from engine.network.options import Destination
from engine.network.regions import Level
from engine.runtime.deployment import Work
from engine.services.network.decisions import OfferKey
from engine.store.tables.capacity import Pool
from engine.store.tables.network import Boundary, FacilityRow, Offer, ProcedureRow, RegionRow, RegionTown, Road
from engine.store.tables.production import AgreedReference, Demand

LEVELS = {
    Level.MICRO: Phrase("micro-region"),
    Level.REGION: Phrase("health region"),
    Level.MACRO: Phrase("macro-region"),
}


@dataclass(frozen=True)
class Holding:
    what: Phrase
    # Each thing's value, by its key. Both are tuples.
    read: Callable[[Work], Mapping[Any, Any]]
    # These take the network, then the parts of a key or of a value.
    name: Callable[..., str]
    show: Callable[..., str]


def keyed(work: Work, key: tuple[Any, ...], value: tuple[Any, ...], *only: Any) -> dict[Any, Any]:
    rows = work.session.connection().execute(select(*key, *value).where(*only))
    return {row[: len(key)]: row[len(key) :] for row in rows}


def offer_name(network: Network, *offer: Any) -> str:
    code, cbo, ibge, cnes = offer
    return f"{network.destination_name(Destination(ibge, cnes))}: {network.catalogue.name(Care(code, cbo))}"


def offer_names(network: Network, offers: set[OfferKey]) -> list[str]:
    return [offer_name(network, *offer) for offer in offers]


def subject_name(network: Network, subject: str) -> str:
    """Of a procedure's key, or of a pool that several share."""
    care = Care.parse(subject)
    return network.catalogue.name(care) if care.code in network.catalogue.procedures else subject


def pool_name(network: Network, ibge: int, cnes: str, name: str) -> str:
    return f"{network.destination_name(Destination(ibge, cnes))}: {subject_name(network, name)}"


def slots_text(slots: int, period: str) -> Phrase:
    return Phrase("{slots:,} a week", slots=slots) if period == "week" else Phrase("{slots:,} a month", slots=slots)


def _town(network: Network, ibge: int) -> str:
    return str(network.places[ibge])


def _town_and_subject(network: Network, subject: str, ibge: int) -> str:
    return f"{_town(network, ibge)}: {subject_name(network, subject)}"


def _texts(_: Network, *texts: object) -> str:
    return joined(filter(None, texts), " · ")


def _offer(_: Network, code: str, cbo: str, pool: str, declared: bool) -> str:
    shared = "" if pool == str(Care(code, cbo)) else Phrase("shares the slots of {pool}", pool=pool)
    return shared or (Phrase("declared offer") if declared else Phrase("inferred from production"))


def _regions_of_towns(work: Work) -> dict[Any, Any]:
    query = select(col(RegionTown.ibge), col(RegionRow.level), col(RegionRow.name)).join(RegionRow)
    return _gathered(work, query.where(col(RegionRow.plan_id).is_(None)))


def _references(work: Work) -> dict[Any, Any]:
    return _gathered(
        work, select(col(AgreedReference.subject), col(AgreedReference.ibge), col(AgreedReference.centre_ibge))
    )


def _gathered(work: Work, query: Any) -> dict[Any, Any]:
    """The last column's values, by the other columns."""
    found = defaultdict(list)
    for row in work.session.connection().execute(query):
        found[row[:-1]].append(row[-1])
    return {key: tuple(sorted(values)) for key, values in found.items()}


OFFERS = Holding(
    Phrase("Offers"),
    lambda work: keyed(
        work,
        (Offer.procedure, Offer.cbo, Offer.ibge, Offer.cnes),
        (Offer.procedure, Offer.cbo, Offer.pool, Offer.declared),
    ),
    offer_name,
    _offer,
)
CAPACITIES = Holding(
    Phrase("Capacities"),
    lambda work: keyed(
        work, (Pool.ibge, Pool.cnes, Pool.name), (Pool.slots, Pool.period), col(Pool.slots).is_not(None)
    ),
    pool_name,
    lambda _, slots, period: slots_text(slots, period),
)
FACILITIES = Holding(
    Phrase("Facilities"),
    lambda work: keyed(
        work, (FacilityRow.ibge, FacilityRow.cnes), (FacilityRow.name, FacilityRow.phone, FacilityRow.address)
    ),
    lambda network, ibge, cnes: _texts(network, _town(network, ibge), cnes and f"CNES {cnes}"),
    _texts,
)
REGIONS = Holding(
    Phrase("Towns' regions"),
    _regions_of_towns,
    lambda network, ibge, level: joined([_town(network, ibge), LEVELS[level]]),
    _texts,
)
MUNICIPALITIES = Holding(
    Phrase("Municipalities"),
    lambda work: {(town.ibge,): (town.name, town.population, town.lat, town.lon) for town in work.network.places},
    lambda _, ibge: str(ibge),
    lambda _, name, people, lat, lon: Phrase(
        "{name}, {people:,} people, at {lat} {lon}", name=name, people=people, lat=lat, lon=lon
    ),
)
PROCEDURES = Holding(
    Phrase("Procedures"),
    lambda work: keyed(
        work,
        (ProcedureRow.code,),
        (ProcedureRow.name, ProcedureRow.group_name, ProcedureRow.complexity, ProcedureRow.retired),
    ),
    lambda _, code: code,
    lambda network, name, group, complexity, retired: _texts(
        network,
        name,
        group,
        complexity and Phrase("complexity {level}", level=complexity),
        retired and Phrase("retired from SIGTAP"),
    ),
)
DEMAND = Holding(
    Phrase("Demand"),
    lambda work: {
        key: (round(count, 6),) for key, (count,) in keyed(work, (Demand.subject, Demand.ibge), (Demand.count,)).items()
    },
    _town_and_subject,
    lambda _, count: Phrase("{count:,.1f} a month", count=count),
)
REFERENCES = Holding(
    Phrase("Agreed references"),
    _references,
    _town_and_subject,
    lambda network, *centres: _texts(network, *(_town(network, ibge) for ibge in centres)),
)
ROADS = Holding(
    Phrase("Roads"),
    lambda work: keyed(work, (Road.from_ibge, Road.to_ibge), (Road.km,)),
    lambda network, one, other: f"{_town(network, one)} – {_town(network, other)}",
    lambda _, km: Phrase("{km:,.1f} km", km=km),
)
BOUNDARIES = Holding(
    Phrase("Boundaries"),
    lambda work: {key: (hash(shape),) for key, shape in keyed(work, (Boundary.ibge,), (Boundary.polygons,)).items()},
    _town,
    lambda _, __: "",
)
