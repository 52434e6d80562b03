"""The demo's second act: a made-up line, next month's agendas, and the round beside one-at-a-time placing."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import time, timedelta
from typing import NamedTuple

from bot.demo.cast import HOME, Cast
from engine.network.catalogue import Care
from engine.network.options import Destination, Option
from engine.referrals.agenda import Agenda
from engine.referrals.periods import Period
from engine.referrals.terms import Priority
from engine.runtime.deployment import Work
from engine.services.capacity import agendas
from engine.services.capacity.agenda_store import Service
from engine.services.capacity.calendar import working_hours
from engine.services.network.example import add_procedure
from engine.services.network.options import option_list
from engine.services.people.staff import staff_by_id
from engine.services.queue.arrivals import Arrival, Intake
from engine.services.queue.listing import whole_line

ENDOSCOPY = Care("0209010037")
EXAMPLE_REQUEST = f"/encaminhar {ENDOSCOPY.code}; Sobradinho; verde; JS"
WAITING, TOWNS, CENTRES = 400, 60, 6
_DAYS, _PLACES_A_DAY = 4, 10
SLOTS = CENTRES * _DAYS * _PLACES_A_DAY
_PRIORITIES = {Priority.YELLOW: 10, Priority.GREEN: 70, Priority.BLUE: 20}
_LONGEST_WAIT_DAYS = 400


class Trips(NamedTuple):
    mean_km: float
    over_100_km: int

    @classmethod
    def of(cls, km: list[float]) -> "Trips":
        return cls(sum(km) / len(km), sum(one > 100 for one in km))


@dataclass(frozen=True)
class Comparison:
    """The same patients in the same slots, placed in two ways. Trips are one way."""

    one_at_a_time: Trips
    together: Trips
    # Each centre's mean trip, in that order.
    by_centre: dict[Destination, tuple[float, float]]


def bring_the_line(work: Work) -> None:
    """From the towns around the newcomer's. It is seeded, and each row is known again, so a repeat adds nobody."""
    add_procedure(work, ENDOSCOPY, "Endoscopia digestiva alta")
    network, chance = work.network, random.Random(1)
    towns = sorted(network.towns, key=lambda ibge: (network.distances.between(HOME, ibge).km, ibge))[:TOWNS]
    origins = chance.choices(towns, [network.places[ibge].population ** 0.5 for ibge in towns], k=WAITING)
    rows = [
        Arrival(
            origin,
            ENDOSCOPY,
            work.today - timedelta(days=chance.randrange(_LONGEST_WAIT_DAYS)),
            chance.choices(list(_PRIORITIES), list(_PRIORITIES.values()))[0],
            protocol=f"DEMO-{number}",
        )
        for number, origin in enumerate(origins, 1)
    ]
    Intake("demo").store(work, rows)


def publish_agendas(work: Work, cast: Cast) -> None:
    month, hours = Period.holding(work.today).next.starts, working_hours(work)
    days = [hours.working_day(month, 2 + 4 * week) for week in range(_DAYS)]
    for ibge in sorted(cast.providers, key=lambda ibge: work.network.distances.between(HOME, ibge).km)[:CENTRES]:
        if provider := staff_by_id(work, cast.providers[ibge].person_id):
            published = [Agenda(day, day, time(7), _PLACES_A_DAY, 20) for day in days]
            agendas.publish(work, provider, Service(Destination(ibge), ENDOSCOPY), published)


def still_waiting(work: Work) -> int:
    return sum(1 for _ in whole_line(work, ENDOSCOPY))


def compare(work: Work, placed: list[tuple[int, Option]]) -> Comparison:
    """`placed` has each patient's town and slot, in the line's order. Alone, each takes the first centre with room."""
    room, alone = Counter(option.destination for _, option in placed), []
    for origin, _ in placed:
        alone.append(first := next(one for one in option_list(work, origin, ENDOSCOPY) if room[one.destination]))
        room[first.destination] -= 1
    together = [option for _, option in placed]

    def mean_km(options: list[Option], centre: Destination) -> float:
        return Trips.of([option.km for option in options if option.destination == centre]).mean_km

    return Comparison(
        Trips.of([option.km for option in alone]),
        Trips.of([option.km for option in together]),
        {centre: (mean_km(alone, centre), mean_km(together, centre)) for centre in sorted(room)},
    )
