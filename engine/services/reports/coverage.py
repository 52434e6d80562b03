"""Regions that lack what their level should offer: low complexity in a micro-region, medium in a region, and high in
a macro-region."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Set
from typing import NamedTuple

from sqlmodel import col, select

from engine.network.catalogue import Care
from engine.network.regions import Level, Region
from engine.runtime.deployment import Work
from engine.services.plans.supply import Offers
from engine.store.tables.network import Offer

_LEVEL_OF_COMPLEXITY: dict[int | None, Level] = {1: Level.MICRO, 2: Level.REGION, 3: Level.MACRO}


class Gap(NamedTuple):
    region: Region
    # A care's key, or the name of a pool that several share.
    subject: str
    # A month, among the scope's residents.
    needed: int


class Coverage:
    """Only what is offered somewhere or needed by somebody is looked for: the catalogue lists far more."""

    def __init__(self, work: Work, offers: Offers, needs: Iterable[tuple[int, str, int]]) -> None:
        """`needs` are rows of origin, care or pool, and count."""
        procedures = work.network.catalogue.procedures
        self._regions = work.network.hierarchy.regions
        self._offered_in: dict[str, set[int]] = defaultdict(set)
        self._needs: dict[int, Counter[str]] = defaultdict(Counter)
        cares: dict[str, str] = {}
        query = select(Offer.procedure, Offer.cbo, Offer.ibge, col(Offer.suspended_at).is_(None))
        for code, cbo, ibge, active in work.session.exec(query):
            key = str(Care(code, cbo))
            cares[key] = offers.subject(key)
            if active:
                self._offered_in[cares[key]].add(ibge)
        for origin, key, count in needs:
            self._needs[origin][cares.setdefault(key, offers.subject(key))] += count
        self._expected: dict[Level, set[str]] = defaultdict(set)
        for key, subject in cares.items():
            procedure = procedures.get(Care.parse(key).code)
            if procedure and (level := _LEVEL_OF_COMPLEXITY.get(procedure.complexity)):
                self._expected[level].add(subject)

    def gaps(self, towns: Set[int]) -> list[Gap]:
        """All that the regions among these towns lack and, of regions that reach beyond, what the towns need."""
        gaps = []
        for region in self._regions:
            if residents := region.towns & towns:
                needed: Counter[str] = Counter()
                for town in residents:
                    needed.update(self._needs[town])
                expected = self._expected[region.level]
                gaps += [
                    Gap(region, subject, needed[subject])
                    for subject in (expected if residents == region.towns else expected & needed.keys())
                    if region.towns.isdisjoint(self._offered_in[subject])
                ]
        return sorted(gaps, key=lambda gap: (-gap.needed, gap.region.level, gap.region.code, gap.subject))
