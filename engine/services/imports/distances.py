"""Distances between towns, and roads."""

from collections import defaultdict

from sqlmodel import col, delete, select

from engine.errors import Phrase
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports import holdings
from engine.services.imports.changes import Change, line
from engine.services.imports.distance_file import DistanceFile
from engine.services.imports.importer import Importer, ImportOptions, ImportReport, Spreadsheet
from engine.sources import limits
from engine.sources.files import Source
from engine.store.tables.network import DistanceRow, Road

# Kilometres, minutes and whether they are estimates, by destination, by origin.
Pairs = dict[int, dict[int, tuple[float, float | None, bool]]]

# A few pairs outside the network are kept, since offers imported later may bring their towns in.
_SPARE_PAIRS = 10_000
_MORE_TOWNS_THAN_A_STATE = 2_000


class DistancesImporter(Importer):
    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self.pairs: Pairs = {}

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        # Estimates would come back as measured figures.
        measured = select(DistanceRow.from_ibge, DistanceRow.to_ibge, DistanceRow.km, DistanceRow.minutes).where(
            ~col(DistanceRow.estimated)
        )
        return ("origem", "destino", "km", "minutos"), work.session.connection().execute(measured)

    def read(self, source: Source) -> None:
        file = DistanceFile(source, self.options.reading, self.towns)
        table, inside = file.table, self._towns_that_matter()
        found: Pairs = {}
        spare: Pairs = {}
        kept = outside = no_route = 0
        for row, origin, destination, column, length, duration in file:
            if origin in inside and destination in inside:
                pairs, kept = found, kept + 1
                if kept > limits.STORED_PAIRS:
                    too_many = Phrase(
                        "It has over {most:,} pairs to keep, which is the limit.", most=limits.STORED_PAIRS
                    )
                    raise source.problems.fatal(too_many.hint("Give --uf.", Phrase("Keep only one state.")))
            else:
                pairs, outside = spare, outside + 1
                if outside > _SPARE_PAIRS:
                    continue
            if origin == destination:
                continue
            # Between two towns, zero stands for "not measured".
            if not (km := table.parse(row, column, length)):
                no_route += 1
                continue
            figures = (km, table.parse(row, "minutes", duration) if duration else None, file.estimated)
            if pairs.setdefault(origin, {}).setdefault(destination, figures) != figures:
                source.problems.add(
                    row, table.header(column), Phrase("An earlier row gives this pair another figure. Keep one.")
                )
        self.count_rows(table)
        if outside > _SPARE_PAIRS or self.options.uf:
            spare.clear()
            if outside and not kept:
                none, remedy = (
                    Phrase("None of its pairs is in the network."),
                    Phrase("Import regions first, or check the state."),
                )
                raise source.problems.fatal(none.hint("Import regions first, or check --uf.", remedy))
            if outside:
                self.note(
                    Phrase(
                        "Kept {kept:,} pairs, and left out {outside:,} with an end outside the network.",
                        kept=kept,
                        outside=outside,
                    )
                )
        if no_route:
            self.note(
                Phrase.plural(
                    "Left out {n:,} pair with no figure, or with zero.",
                    "Left out {n:,} pairs with no figure, or with zero.",
                    no_route,
                )
            )
        for origin, destinations in (*found.items(), *spare.items()):
            self.pairs.setdefault(origin, {}).update(destinations)

    def write(self, work: Work) -> None:
        if change := self._compare(work):
            self.report.changes.append(change)
        self.report.unchanged = not change
        if self.options.replace:
            work.session.exec(delete(DistanceRow))
        write_distances(work, self.pairs)

    def _compare(self, work: Work) -> Change:
        """A row at a time, since there may be millions."""

        def name(origin: int, destination: int, *lengths: float) -> str:
            shown = (holdings.ROADS.show(self.network, km) for km in lengths)
            return line(holdings.ROADS.name(self.network, origin, destination), *shown)

        change, known = Change(Phrase("Distances")), defaultdict(set)
        stored = select(DistanceRow.from_ibge, DistanceRow.to_ibge, DistanceRow.km, DistanceRow.estimated)
        for origin, destination, km, estimated in work.session.connection().execute(stored):
            if new := self.pairs.get(origin, {}).get(destination):
                known[origin].add(destination)
                if (new[0], new[2]) != (km, estimated):
                    change.changed.add(name, origin, destination, km, new[0])
            elif self.options.replace:
                change.dropped.add(name, origin, destination, km)
        for origin, destinations in self.pairs.items():
            for destination in destinations.keys() - known[origin]:
                change.added.add(name, origin, destination, destinations[destination][0])
        return change

    def _towns_that_matter(self) -> frozenset[int]:
        """Whole states, since a town with no region today may have an offer tomorrow."""
        places, towns = self.network.places, self.network.towns
        if len(towns) > _MORE_TOWNS_THAN_A_STATE and self.network.destinations:
            # National regions with one state's hospitals.
            towns = frozenset(destination.ibge for destination in self.network.destinations)
        states = set(self.towns.states) or {places[ibge].uf for ibge in towns}
        return frozenset(town.ibge for town in places if town.uf in states or not states)


class RoadsImporter(DistancesImporter):
    touches = (holdings.ROADS,)

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        places, roads = work.network.places, sorted(holdings.ROADS.read(work).items())
        return ("origem", "destino", "km"), ((places[one], places[other], km) for (one, other), (km,) in roads)

    def _towns_that_matter(self) -> frozenset[int]:
        """All of them, since the shortest way may pass through another state."""
        return super()._towns_that_matter() if self.options.uf else frozenset(town.ibge for town in self.network.places)

    def write(self, work: Work) -> None:
        if self.options.replace:
            work.session.exec(delete(Road))
        edges: dict[tuple[int, int], float] = {}
        for origin, destinations in self.pairs.items():
            for destination, (km, *_) in destinations.items():
                ends = (min(origin, destination), max(origin, destination))
                edges[ends] = min(km, edges.get(ends, km))
        bulk.upsert(work, Road, ("from_ibge", "to_ibge", "km"), ((*ends, km) for ends, km in edges.items()))


def write_distances(work: Work, pairs: Pairs) -> None:
    rows = ((origin, to, *figures) for origin in sorted(pairs) for to, figures in sorted(pairs[origin].items()))
    bulk.upsert(work, DistanceRow, ("from_ibge", "to_ibge", "km", "minutes", "estimated"), rows)
