"""Who offers what, with what capacity, and who is enrolled to ask and to answer."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime

from sqlalchemy import ColumnElement, true
from sqlmodel import col, func, select

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.network.places import Municipality
from engine.network.scope import Scope
from engine.network.text import fold
from engine.referrals.access import Staff, allow
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, matcher, page_of, page_of_query
from engine.services.administration.facilities import is_known
from engine.services.capacity.board import Board, board, pool_title
from engine.services.capacity.ledger import closed_until
from engine.services.cases.visibility import at_own_destinations
from engine.services.people import rights
from engine.store.tables.capacity import Pool, PoolPeriod
from engine.store.tables.network import Offer
from engine.store.tables.people import Grant, Person

_MOST_BY_MEANING = 20


@dataclass(frozen=True)
class DestinationLine:
    destination: Destination
    name: str
    phone: str
    address: str
    offers: int
    # When any of its capacity was last declared.
    declared_at: datetime | None
    providers: list[str]
    closed_until: date | None


@dataclass(frozen=True)
class OfferLine:
    """One pool: a procedure, or several that share their slots."""

    title: str
    procedures: int
    # One of them, and whether anybody declared any.
    care: Care
    declared: bool
    # A month, from past production.
    estimated: int | None
    board: Board


@dataclass(frozen=True)
class TownLine:
    town: Municipality
    regions: list[str]
    requesters: list[str]


@dataclass(frozen=True)
class Coverage:
    destinations: int
    with_providers: int
    towns: int
    with_requesters: int


def coverage(work: Work, staff: Staff) -> Coverage:
    providers, requesters = _names(work, Role.PROVIDER), _names(work, Role.REQUESTER)
    destinations, towns = _visible_destinations(work, staff), _visible_towns(work, staff)
    return Coverage(
        len(destinations),
        sum(bool(_answering(providers, destination)) for destination in destinations),
        len(towns),
        sum(Scope.of_town(ibge) in requesters for ibge in towns),
    )


def destinations(work: Work, staff: Staff, search: str, page: int, *, unstaffed: bool = False) -> Page[DestinationLine]:
    matches, providers, network = matcher(search), _names(work, Role.PROVIDER), work.network
    found = [
        place
        for place in _visible_destinations(work, staff)
        if matches(network.destination_name(place), place.cnes) and not (unstaffed and _answering(providers, place))
    ]
    return page_of(_by_town(work, found), page).map(lambda place: _destination_line(work, place, providers))


def facilities_without_offers(work: Work, staff: Staff, search: str, page: int) -> Page[DestinationLine]:
    allow(rights.sees_network(staff))
    matches, providers, network = matcher(search), _names(work, Role.PROVIDER), work.network
    found = [
        place
        for place in network.facilities.keys() - network.destinations
        if rights.sees_destination(staff, place) and matches(network.destination_name(place), place.cnes)
    ]
    return page_of(_by_town(work, found), page).map(lambda place: _destination_line(work, place, providers))


def one_destination(work: Work, staff: Staff, destination: Destination) -> DestinationLine | None:
    if not (is_known(work, destination) and rights.sees_destination(staff, destination)):
        return None
    return _destination_line(work, destination, _names(work, Role.PROVIDER))


def offers(work: Work, staff: Staff, search: str, page: int, at: Destination | None = None) -> Page[OfferLine]:
    """The largest first."""
    allow(rights.sees_network(staff))
    towns = rights.managed_towns(staff)
    visible = (
        true() if towns is None else col(Offer.ibge).in_(towns) | at_own_destinations(staff, Offer.ibge, Offer.cnes)
    )
    estimated = func.sum(Offer.estimated_capacity)
    query = select(Offer.ibge, Offer.cnes, Offer.pool).add_columns(func.count(), estimated).where(visible)
    if at:
        query = query.where(col(Offer.ibge) == at.ibge, col(Offer.cnes) == at.cnes)
    if search:
        query = query.where(_offering(work, search))
    key = (col(Offer.ibge), col(Offer.cnes), col(Offer.pool))
    own_pool = (col(Pool.ibge) == Offer.ibge) & (col(Pool.cnes) == Offer.cnes) & (col(Pool.name) == Offer.pool)
    size = func.coalesce(func.max(Pool.slots), estimated, 0)
    query = query.outerjoin(Pool, own_pool).group_by(*key).order_by(size.desc(), *key)
    return page_of_query(work, query, page).map(lambda row: _offer_line(work, row))


def towns(work: Work, staff: Staff, search: str, page: int, *, unstaffed: bool = False) -> Page[TownLine]:
    allow(rights.manages(staff))
    matches, requesters, network = matcher(search), _names(work, Role.REQUESTER), work.network
    lines = (
        TownLine(
            network.places[ibge],
            [region.name for region in network.hierarchy.around(ibge)],
            requesters.get(Scope.of_town(ibge), []),
        )
        for ibge in _visible_towns(work, staff)
    )
    found = [
        line
        for line in lines
        if matches(line.town.name, line.town.ibge, *line.regions) and not (unstaffed and line.requesters)
    ]
    return page_of(sorted(found, key=lambda line: (fold(line.town.name), line.town.ibge)), page)


def _by_town(work: Work, places: list[Destination]) -> list[Destination]:
    network = work.network
    return sorted(places, key=lambda at: (fold(network.places[at.ibge].name), fold(network.destination_name(at)), at))


def _visible_destinations(work: Work, staff: Staff) -> list[Destination]:
    allow(rights.sees_network(staff))
    return [place for place in work.network.destinations if rights.sees_destination(staff, place)]


def _visible_towns(work: Work, staff: Staff) -> frozenset[int]:
    managed = rights.managed_towns(staff)
    return work.network.towns if managed is None else managed


def _names(work: Work, role: Role) -> dict[Scope, list[str]]:
    names = defaultdict(list)
    query = select(Grant.scope, Person.name).join(Person).where(Grant.role == role, col(Person.removed_at).is_(None))
    for scope, name in work.session.exec(query.order_by(col(Person.id))):
        names[Scope.parse(scope)].append(name)
    return dict(names)


def _answering(providers: dict[Scope, list[str]], place: Destination) -> list[str]:
    return [*providers.get(Scope.of_facility(place.cnes), []), *providers.get(Scope.of_town(place.ibge), [])]


def _destination_line(work: Work, place: Destination, providers: dict[Scope, list[str]]) -> DestinationLine:
    facility = work.network.facilities.get(place)
    offered = select(func.count()).where(Offer.ibge == place.ibge, Offer.cnes == place.cnes)
    declared = select(func.max(Pool.declared_at), func.max(PoolPeriod.declared_at)).select_from(Pool)
    moments = work.session.exec(declared.outerjoin(PoolPeriod).where(Pool.ibge == place.ibge, Pool.cnes == place.cnes))
    return DestinationLine(
        destination=place,
        name=work.network.destination_name(place),
        phone=facility.phone if facility else "",
        address=facility.address if facility else "",
        offers=work.session.exec(offered).one(),
        declared_at=max((moment for moment in moments.one() if moment), default=None),
        providers=_answering(providers, place),
        closed_until=closed_until(work, place),
    )


def _offering(work: Work, search: str) -> ColumnElement[bool]:
    matches, network = matcher(search), work.network
    codes = {care.code for care in network.offered if matches(care.code, network.catalogue.name(care))}
    if not codes:
        found = work.search().find(search, limit=_MOST_BY_MEANING, offered=network.offered)
        codes = {match.care.code for match in found}
    pools = [name for name in work.session.exec(select(Pool.name).distinct()) if matches(name)]
    return col(Offer.procedure).in_(codes) | col(Offer.pool).in_(pools)


def _offer_line(work: Work, row: tuple[int, str, str, int, int | None]) -> OfferLine:
    ibge, cnes, pool, procedures, estimated = row
    drawing = select(Offer.procedure, Offer.cbo, Offer.declared).filter_by(ibge=ibge, cnes=cnes, pool=pool)
    code, cbo, declared = work.session.exec(
        drawing.order_by(col(Offer.declared).desc(), Offer.procedure).limit(1)
    ).one()
    slots = board(work, Destination(ibge, cnes), pool)
    return OfferLine(pool_title(work, pool), procedures, Care(code, cbo), declared, estimated, slots)
