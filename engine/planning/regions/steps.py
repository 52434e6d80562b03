"""The two ways to draw a level: splitting the regions above it, and joining those below it."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError
from engine.planning.regions.shares import share_seats
from engine.planning.regions.terms import Terms
from engine.planning.regions.territory import Floats, Indices, Territory

Progress = Callable[[str], None]

# Even past the deadline each region gets this long, so that every town has a seat.
LEAST_SECONDS = 0.05


@dataclass(frozen=True, eq=False)
class Drawn:
    """Each town's seat, as positions in the territory, and how good the choice is known to be."""

    seat_of: Indices
    bound: float
    proved: bool


def split(territory: Territory, terms: Terms, parent_of: Indices | None, deadline: float, progress: Progress) -> Drawn:
    """A p-median inside each parent region or, with no parents, over the whole territory."""
    parents = [] if parent_of is None else np.unique(parent_of).tolist()
    groups = [np.flatnonzero(parent_of == seat) for seat in parents] or [np.arange(len(territory.towns))]
    names = [territory.towns[seat].name for seat in parents]
    parts = [
        replace(terms, fixed=np.intersect1d(terms.fixed, towns), candidates=np.intersect1d(terms.candidates, towns))
        for towns in groups
    ]
    shares = _shares(territory, terms.seats, groups, parts, names) if parents else [terms.seats]
    seat_of, bound, proved = np.empty(len(territory.towns), dtype=np.intp), 0.0, True
    # The smallest first, so that the time they leave over goes to the hard ones.
    for done, parent in enumerate(np.argsort([len(towns) for towns in groups], kind="stable")):
        towns, part = groups[parent], replace(parts[parent], seats=shares[parent])
        seconds = (deadline - time.monotonic()) / math.sqrt(len(groups) - done)
        costs = territory.km[np.ix_(towns, part.candidates)]
        costs *= terms.weights[towns, None]
        try:
            drawn = _choose(territory, part, costs, towns, territory.people[towns], seconds, progress)
        except InputError as error:
            where = f"In the region of {names[parent]}, whose share of the seats is {part.seats}: " if parents else ""
            raise InputError(f"{where}{error}") from None
        seat_of[towns], bound, proved = drawn.seat_of, bound + drawn.bound, proved and drawn.proved
    return Drawn(seat_of, bound, proved)


def join(territory: Territory, terms: Terms, child_of: Indices, deadline: float, progress: Progress) -> Drawn:
    """Seats among the children's own. A child goes whole, and costs the trips of all its towns."""
    children, child = np.unique(child_of, return_inverse=True)
    terms = replace(terms, candidates=np.intersect1d(terms.candidates, children))
    if len(terms.candidates) < terms.seats:
        raise InputError(
            f"{terms.seats} seats are asked for, and only {len(terms.candidates)} of the {len(children)} seats of the "
            "level below are candidates. Ask for fewer seats, or allow more candidates."
        )
    costs = np.zeros((len(children), len(terms.candidates)))
    np.add.at(costs, child, territory.km[:, terms.candidates] * terms.weights[:, None])
    people = np.bincount(child, territory.people).astype(np.float64)
    drawn = _choose(territory, terms, costs, children, people, deadline - time.monotonic(), progress, "The region of ")
    return replace(drawn, seat_of=drawn.seat_of[child])


def _choose(
    territory: Territory,
    terms: Terms,
    costs: Floats,
    clients: Indices,
    people: Floats,
    seconds: float,
    progress: Progress,
    kind: str = "",
) -> Drawn:
    """`costs` has a row for each client and a column for each candidate. A seat always lies in its own region."""
    from engine.planning.seats import choose_capacitated_seats, choose_seats

    deadline = time.monotonic() + seconds
    homes = np.searchsorted(clients, terms.candidates)
    fixed = np.searchsorted(terms.candidates, terms.fixed).tolist()
    room = people.sum() if terms.capacities is None else terms.capacities[terms.candidates]

    free = choose_seats(costs, terms.seats, fixed=fixed, time_limit=_left(deadline, terms), progress=progress)
    seats, assignment = np.array(free.seats), free.assignment.copy()
    assignment[homes[seats]] = seats
    objective = costs[np.arange(len(clients)), assignment].sum()
    fits = bool((np.bincount(assignment, people, len(homes)) <= room).all())
    if fits and math.isclose(objective, free.objective):
        return Drawn(terms.candidates[assignment], free.bound, free.proved)

    # A capacity binds, or a seat's own region would rather go to another seat.
    held = choose_capacitated_seats(
        costs,
        terms.seats,
        people,
        room,
        fixed=fixed,
        homes=homes,
        names=[kind + territory.towns[client].name for client in clients],
        time_limit=max(deadline - time.monotonic(), LEAST_SECONDS),
        progress=progress,
    )
    return Drawn(terms.candidates[held.assignment], max(held.bound, free.bound), held.proved)


def _left(deadline: float, terms: Terms) -> float:
    """The choice without capacities is only a first try where there are some."""
    return max((deadline - time.monotonic()) / (1 if terms.capacities is None else 4), LEAST_SECONDS)


def _shares(
    territory: Territory, seats: int, groups: Sequence[Indices], parts: Sequence[Terms], names: Sequence[str]
) -> list[int]:
    least = [_fewest_seats(territory.people[towns].sum(), part) for towns, part in zip(groups, parts, strict=True)]
    most = [len(part.candidates) for part in parts]
    for name, towns, needed, allowed in zip(names, groups, least, most, strict=True):
        if needed > allowed:
            held = f", too few to hold its {territory.people[towns].sum():,.0f} people" if allowed else ""
            raise InputError(
                f"The region of {name} has {allowed} candidates among its {len(towns)} towns{held}. "
                'Allow more candidates or capacity, or use order = "independent".'
            )
    if sum(least) > seats:
        needs = ", ".join(f"{needed} in {name}" for name, needed in zip(names, least, strict=True) if needed > 1)
        why = f" (for fixed seats or capacity, {needs})" if needs else ""
        raise InputError(
            f"{seats} seats are asked for, and the {len(groups)} regions above need at least {sum(least)}{why}. "
            'Ask for more seats, or use order = "independent".'
        )
    return share_seats(seats, [len(towns) for towns in groups], least, most)


def _fewest_seats(people: float, terms: Terms) -> int:
    """One more than there are candidates, if they can't hold the people."""
    if terms.capacities is None:
        return max(len(terms.fixed), 1)
    others = -np.sort(-terms.capacities[np.setdiff1d(terms.candidates, terms.fixed)])
    held = np.cumsum([terms.capacities[terms.fixed].sum(), *others])
    return max(len(terms.fixed) + int(np.searchsorted(held, people)), 1)
