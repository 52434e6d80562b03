"""Stores the regions that files draw, over those that were there."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from sqlmodel import col, select

from engine.errors import Phrase, some_of
from engine.network.regions import Level
from engine.network.text import fold
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports import succession
from engine.services.network.regulation import empty_scopes, regulated_towns
from engine.store.tables.network import RegionRow, RegionTown, TownPlacement

# Towns of two states that name the same region are in one region only if they are about this close.
_NEIGHBOURS_KM = 60
_SHOWN = 20

# A level, and the spelling of a code.
_Key = tuple[str, str]


@dataclass
class Draft:
    level: Level
    # Either may be empty. Without a code of the source's own, two states' regions may well have one name.
    code: str
    name: str
    seat: int | None = None
    towns: set[int] = field(default_factory=set)


def spelling(label: str) -> str:
    return fold(label).lstrip("0") or label.lstrip("0")


class Redrawing:
    def __init__(self, work: Work, note: Callable[[str], None]) -> None:
        self._work, self._network, self._note = work, work.network, note
        stored = work.session.exec(select(RegionRow).where(col(RegionRow.plan_id).is_(None))).all()
        members: dict[int, set[int]] = defaultdict(set)
        for region_id, ibge in work.session.exec(select(RegionTown.region_id, RegionTown.ibge)):
            members[region_id].add(ibge)
        self._regions = {(region.level, spelling(region.code)): region for region in stored}
        self._before = {key: members[region.id] for key, region in self._regions.items()}
        self._towns: dict[_Key, set[int]] = defaultdict(set)

    def store(self, drafts: Collection[Draft], *, replace: bool) -> None:
        work = self._work
        was_empty, was_regulated = empty_scopes(work), regulated_towns(work)
        by_staff = set(work.session.exec(select(TownPlacement.level, TownPlacement.ibge)))
        for draft in drafts:
            self._draw(draft)
        in_the_files = {(level, ibge) for (level, _), towns in self._towns.items() for ibge in towns}
        if not replace:
            # A town that the files place at a level leaves the regions that it had there. The others stay.
            spoken_for = in_the_files | by_staff
            for key, towns in self._before.items():
                self._towns[key] |= {ibge for ibge in towns if (key[0], ibge) not in spoken_for}
        heirs = self._heirs(by_staff)
        self._keep_staffs_placements(by_staff, heirs, in_the_files)
        scopes = {self._scope(old): [self._scope(heir) for heir in new] for old, new in heirs.items()}
        self._write()
        if followed := succession.follow(work, scopes):
            self._note(
                Phrase(
                    "These people's roles and subscriptions follow their regions to the new names or codes: {names}.",
                    names=some_of(followed, _SHOWN),
                )
            )
        work.network_changed()
        if emptied := empty_scopes(work) - was_empty:
            self._note(
                Phrase("These roles and subscriptions are left with no town: {names}.", names=some_of(emptied, _SHOWN))
            )
        if uncovered := was_regulated - regulated_towns(work):
            self._note(Phrase("These towns are left with no regulator: {towns}.", towns=self._listed(uncovered)))
        if gone := self._network.towns - work.network.towns:
            self._note(Phrase("These towns leave the network: {towns}.", towns=self._listed(gone)))

    def _draw(self, draft: Draft) -> None:
        level, code = draft.level.value, draft.code or self._code_for(draft)
        key = (level, spelling(code))
        region = self._regions.setdefault(key, RegionRow(level=level, code=code, name=code))
        region.name, region.seat_ibge = draft.name or region.name, draft.seat or region.seat_ibge
        self._towns[key] |= draft.towns

    def _code_for(self, draft: Draft) -> str:
        """That of a stored region with its name and some of its towns. Failing that, the name stands for one."""
        name = spelling(draft.name)
        for key, towns in self._before.items():
            if key[0] == draft.level and towns & draft.towns and spelling(self._regions[key].name) == name:
                return self._regions[key].code
        key = (draft.level.value, name)
        theirs = self._before.get(key, set()) | self._towns.get(key, set())
        if not theirs or self._network.places.states_of(theirs) & self._network.places.states_of(draft.towns):
            return draft.name
        if draft.seat and (seat := self._regions[key].seat_ibge):
            is_one = draft.seat == seat
        else:
            is_one = self._network.distances.table(list(draft.towns), list(theirs)).km.min() < _NEIGHBOURS_KM
        return draft.name if is_one else f"{draft.name}/{min(self._network.places.states_of(draft.towns))}"

    def _heirs(self, by_staff: set[tuple[str, int]]) -> dict[_Key, list[_Key]]:
        """For each region that keeps none of its towns, those made mostly of them, largest first."""

        def free(key: _Key, towns: set[int]) -> set[int]:
            return {ibge for ibge in towns if (key[0], ibge) not in by_staff}

        now, heirs = {key: free(key, towns) for key, towns in self._towns.items()}, {}
        for old, towns in self._before.items():
            if (had := free(old, towns)) and had.isdisjoint(now.get(old, ())):
                found = [new for new, has in now.items() if new[0] == old[0] and 2 * len(has & had) > len(has)]
                if found:
                    heirs[old] = sorted(found, key=lambda new: -len(now[new]))
        seats = {old: self._regions[old].seat_ibge for old in heirs}
        for old, found in heirs.items():
            for new in found:
                if seats[old] in self._towns[new] and self._regions[new].seat_ibge not in self._towns[new]:
                    self._regions[new].seat_ibge = seats[old]
        return heirs

    def _keep_staffs_placements(
        self, by_staff: set[tuple[str, int]], heirs: dict[_Key, list[_Key]], in_the_files: set[tuple[str, int]]
    ) -> None:
        overruled = set()
        for level, ibge in by_staff:
            chosen = {
                heirs.get(key, [key])[0] for key, towns in self._before.items() if key[0] == level and ibge in towns
            }
            drawn = {key for key, towns in self._towns.items() if key[0] == level and ibge in towns}
            for key in drawn - chosen:
                self._towns[key].remove(ibge)
            for key in chosen:
                self._towns[key].add(ibge)
            if (level, ibge) in in_the_files and drawn != chosen:
                overruled.add(ibge)
        if overruled:
            self._note(
                Phrase("These towns stay in the regions that staff chose: {towns}.", towns=self._listed(overruled))
            )

    def _write(self) -> None:
        session = self._work.session
        bulk.delete(self._work, RegionTown, ["region_id"], [(self._regions[key].id,) for key in self._before])
        for key, region in self._regions.items():
            if self._towns[key]:
                session.add(region)
            elif key in self._before:
                session.delete(region)
        session.flush()
        rows = ((region.id, ibge) for key, region in self._regions.items() for ibge in self._towns[key])
        bulk.insert(self._work, RegionTown, ("region_id", "ibge"), rows)

    def _scope(self, key: _Key) -> str:
        return f"{key[0]}:{self._regions[key].code}"

    def _listed(self, towns: Collection[int]) -> Phrase:
        return some_of([self._network.places[ibge] for ibge in towns], _SHOWN)
