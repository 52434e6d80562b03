"""What the passenger list says, on its page and on paper."""

from dataclasses import dataclass

from bot.i18n import Translator
from bot.phrases import hour_text
from engine.runtime.deployment import Work
from engine.services.patients.passengers import Passenger, PassengerList, seats
from engine.services.patients.phones import written_phone


@dataclass(frozen=True, repr=False)
class Line:
    hour: str
    code: str
    name: str
    # Set where the list has several towns.
    town: str
    pick_up: str
    # Each as it is dialled and as it is written.
    phones: dict[str, str]
    companion: bool
    wheelchair: bool


@dataclass(frozen=True, repr=False)
class Stop:
    name: str
    address: str
    seats: str
    lines: list[Line]


def stops(work: Work, tr: Translator, listed: PassengerList) -> list[Stop]:
    several_towns = len({one.trip.origin for one in listed.passengers}) > 1
    found = []
    for destination, passengers in listed.by_destination.items():
        facility = work.network.facilities.get(destination)
        address = " · ".join(filter(None, (facility.address, facility.phone))) if facility else ""
        lines = [_line(work, tr, one, with_town=several_towns) for one in passengers]
        found.append(Stop(work.network.destination_name(destination), address, seats_text(tr, passengers), lines))
    return found


def seats_text(tr: Translator, passengers: list[Passenger]) -> str:
    patients, companions, wheelchairs = seats(passengers)
    parts = (
        tr.plural("{n} patient", "{n} patients", patients),
        tr.plural("{n} companion", "{n} companions", companions) if companions else "",
        tr.plural("{n} wheelchair", "{n} wheelchairs", wheelchairs) if wheelchairs else "",
    )
    return " · ".join(filter(None, parts))


def _line(work: Work, tr: Translator, passenger: Passenger, *, with_town: bool) -> Line:
    trip, patient = passenger.trip, passenger.patient
    return Line(
        hour=hour_text(tr, trip.at, trip.part) or tr("no hour"),
        code=trip.code,
        name=patient.called if patient and patient.called else f"{passenger.label} {tr('(no record)')}".strip(),
        town=work.network.places[trip.origin].name if with_town else "",
        pick_up=patient.address if patient else "",
        phones={phone: written_phone(phone) for phone in patient.phones} if patient else {},
        companion=bool(patient and patient.companion),
        wheelchair=bool(patient and patient.wheelchair),
    )
