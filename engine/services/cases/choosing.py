"""The slot for one case that looks for one by itself. Those ahead of it in the line come first."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from itertools import islice

from sqlmodel import select

from engine.network.catalogue import Care
from engine.network.options import Destination, Option
from engine.referrals.terms import Priority
from engine.runtime.deployment import Work
from engine.services.capacity.sharing import Placement, procedure_groups, share
from engine.services.capacity.supply import Supply, free_slots
from engine.services.cases.claims import Claims, cares_with_a_line, place_of
from engine.services.network.options import offers_of
from engine.store.prepared import Prepared
from engine.store.tables.queue import Line
from engine.store.tables.referrals import Referral

_ANY_LINE = Prepared(select(Line.procedure).limit(1))


def rivals_of(work: Work, code: str) -> set[str]:
    """The procedure, and those that compete with it for shared pools."""
    return {code}.union(*procedure_groups(work, [code]))


class Search:
    """It only reads. `heeding_refusals` leaves out the destinations that said no and have had no new room since."""

    def __init__(
        self, work: Work, case: Referral, options: Sequence[Option], *, heeding_refusals: bool = False
    ) -> None:
        self._work, self._case = work, case
        self._options = {(option.destination, option.pool): option for option in options}
        self._waiting = Claims(work, only_at=None if heeding_refusals else ()).of(case)
        # Set by `best`, when there is room that a round must first offer to somebody ahead.
        self.behind_others = False

    def best(self, only: Destination | None = None) -> Placement | None:
        usable = [supply for supply in self._usable if only in (None, supply.destination)]
        if not usable:
            return None
        first, given = usable[:1], self._given_to_those_ahead(usable)
        if any(self._stage(one.period.starts) <= self._stage(first[0].period.starts) for one in given):
            self.behind_others = True
            return None
        return self._own(share(self._work, first, [self._waiting]))

    def has_room_now(self, option: Option) -> bool:
        return option.destination in self._open_now

    def has_room(self, option: Option) -> bool:
        return any(supply.destination == option.destination for supply in self._usable)

    @cached_property
    def _open_now(self) -> set[Destination]:
        return {supply.destination for supply in self._usable if supply.period.starts <= self._work.today}

    @cached_property
    def _usable(self) -> list[Supply]:
        """The best first: by period, then the town's own quotas, then the list's order."""
        origin = self._case.origin
        listed = {key: position for position, key in enumerate(self._options)}
        usable = (
            [one for one in free_slots(self._work, [self._case.procedure]) if self._can_take(one)] if listed else []
        )
        has_quota = any(supply.kept.get(origin) for supply in usable)

        def preference(supply: Supply) -> tuple[object, ...]:
            at_home = has_quota and supply.destination.ibge == origin
            first_day = supply.places[0].day if supply.places else date.max
            position = listed[supply.destination, supply.pool]
            return self._stage(supply.period.starts), not at_home, not supply.kept.get(origin), position, first_day

        return sorted(usable, key=preference)

    def _can_take(self, supply: Supply) -> bool:
        waiting, option = self._waiting, self._options.get((supply.destination, supply.pool))
        first_day = supply.places[0].day if supply.places else self._stage(supply.period.starts)
        return (
            option is not None
            and (waiting.max_km is None or option.km <= waiting.max_km)
            and supply.serves(waiting.care)
            and supply.free_for(waiting.origin, red=waiting.priority == Priority.RED) > 0
            and supply.destination not in waiting.avoid
            and first_day >= waiting.not_before.get(supply.destination, date.min)
            and self._offers.get(supply.destination) == supply.pool
        )

    @cached_property
    def _offers(self) -> dict[Destination, str]:
        return offers_of(self._work, self._case.care)

    @cached_property
    def _rivals(self) -> list[Care]:
        """The cares with a line that compete for the same pools."""
        if not self._work.run(_ANY_LINE):
            return []
        return cares_with_a_line(self._work, rivals_of(self._work, self._case.procedure))

    def _given_to_those_ahead(self, usable: list[Supply]) -> list[Placement]:
        """Some of it, which is enough to know that a round is due."""
        claims = Claims(self._work, only_at={supply.destination for supply in usable})
        ahead = claims.contenders(self._rivals, usable, ahead_of=place_of(self._case))
        size = 1
        while some := list(islice(ahead, size)):
            if given := share(self._work, usable, some):
                return given
            size *= 8
        return []

    def _own(self, placements: list[Placement]) -> Placement | None:
        """With the option as the case's own list has it."""
        for one in placements:
            if one.case_id == self._case.id:
                return one._replace(option=self._options[one.option.destination, one.option.pool])
        return None

    def _stage(self, starts: date) -> date:
        return max(starts, self._work.today)
