"""Searching the catalogue, with how many destinations offer each care."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlmodel import select

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.access import Staff, allow
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, matcher, page_of
from engine.services.network.options import offers_of
from engine.services.people import rights
from engine.store.tables.network import Offer

_MOST_BY_MEANING = 15


@dataclass(frozen=True)
class CareLine:
    care: Care
    name: str
    retired: bool
    destinations: int


def search_catalogue(work: Work, staff: Staff, search: str, page: int) -> Page[CareLine]:
    """What the chat's search finds comes first, and then whatever else holds the words."""
    allow(rights.sees_network(staff))
    return page_of(_found(work, search), page).map(lambda care: _line(work, care))


def offered_at(work: Work, destination: Destination) -> set[Care]:
    rows = work.session.exec(select(Offer.procedure, Offer.cbo).filter_by(**destination._asdict()))
    return {Care(*row) for row in rows}


def _found(work: Work, search: str) -> Sequence[Care]:
    network, matches = work.network, matcher(search)
    every = sorted({*map(Care, network.catalogue.procedures), *network.offered})
    if not search or not every:
        return every
    meant = (match.care for match in work.search().find(search, limit=_MOST_BY_MEANING, offered=network.offered))
    worded = (care for care in every if matches(care, network.catalogue.name(care)))
    return list(dict.fromkeys((*meant, *worded)))


def _line(work: Work, care: Care) -> CareLine:
    catalogue = work.network.catalogue
    retired = care.code in catalogue.procedures and catalogue.procedures[care.code].retired
    return CareLine(care, catalogue.name(care), retired, len(offers_of(work, care)))
