"""Facilities' names, phones and addresses, as an admin corrects them."""

from collections.abc import Mapping

from sqlmodel import select

from engine.errors import Phrase
from engine.network.network import Facility
from engine.network.options import Destination
from engine.referrals.access import Staff, allow
from engine.referrals.faults import Invalid, NotFound
from engine.runtime.deployment import Work
from engine.services.network.decisions import Detail, set_facility_detail
from engine.services.people import rights
from engine.store.tables.network import FacilityEdit

LONGEST_DETAIL = 200


class AlreadyListed(Invalid):
    def __init__(self, name: str) -> None:
        self.message = Phrase("That facility is already in the network, as {name}.", name=name)
        super().__init__()


def is_known(work: Work, destination: Destination) -> bool:
    return destination in work.network.facilities or destination in work.network.destinations


def correct(work: Work, staff: Staff, destination: Destination, details: Mapping[Detail, str]) -> None:
    """Only what differs is marked as staff's, so imports go on updating the rest."""
    allow(rights.administers(staff))
    if not is_known(work, destination):
        raise NotFound
    stored = work.network.facilities.get(destination, Facility(""))
    for detail, value in details.items():
        if value != getattr(stored, detail):
            set_facility_detail(work, destination, detail, value, staff.name)


def add(work: Work, staff: Staff, destination: Destination, name: str) -> None:
    allow(rights.administers(staff))
    listed = work.network.by_cnes.get(destination.cnes, destination)
    if is_known(work, listed):
        raise AlreadyListed(work.network.destination_name(listed))
    set_facility_detail(work, destination, "name", name, staff.name)


def edits_of(work: Work, destination: Destination) -> dict[str, FacilityEdit]:
    """By detail."""
    return {edit.detail: edit for edit in work.session.exec(select(FacilityEdit).filter_by(**destination._asdict()))}
