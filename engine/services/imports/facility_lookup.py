"""Which facility a row of offers or facilities means, by its town, its CNES number or its name."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from engine.errors import InputError, Phrase, some_of
from engine.network.network import Network
from engine.network.options import Destination
from engine.network.text import fold
from engine.services.imports.towns import Towns
from engine.sources.problems import quoted
from engine.sources.table import Table

CNES_HEADERS = ("código cnes", "número cnes", "código do estabelecimento")
FACILITY_NAMES = ("nome fantasia", "fantasia", "nome do estabelecimento", "estabelecimento", "hospital", "unidade")


class FacilityLookup:
    def __init__(self, network: Network, towns: Towns) -> None:
        self._network, self._towns = network, towns
        self._towns_of: dict[str, set[int]] = defaultdict(set)
        self._names_in: dict[int, dict[str, str]] = defaultdict(dict)
        for place in (*network.facilities, *network.destinations):
            if place.cnes:
                self._towns_of[place.cnes].add(place.ibge)
        for place, facility in network.facilities.items():
            if facility.name:
                self._names_in[place.ibge][place.cnes] = facility.name
        # CNES numbers that only the files being read have.
        self.unknown: set[str] = set()

    def rows(self, table: Table) -> Iterator[tuple[int, int, Sequence[Any]]]:
        """As `Towns.rows`, for a table whose next column is the CNES number, which stands in for a missing town."""
        if table.has("ibge"):
            yield from self._towns.rows(table)
            return
        for row, values in table:
            if (place := self._network.by_cnes.get(values[0])) is None:
                message = Phrase(
                    "No facility has the CNES number {cnes}. Add a column with its municipality.", cnes=values[0]
                )
                table.problems.add(row, table.header("cnes"), message)
            elif self._towns.keeps(place.ibge):
                yield row, place.ibge, values

    def check(self, ibge: int, cnes: str) -> None:
        """A facility of one town, given with another, would make a hospital that doesn't exist."""
        if cnes not in self._towns_of:
            self._towns_of[cnes].add(ibge)
            self.unknown.add(cnes)
        elif ibge not in self._towns_of[cnes]:
            there, here = self._network.places[min(self._towns_of[cnes])], self._network.places[ibge]
            raise InputError(
                Phrase(
                    "CNES {cnes} is in {there}, not in {here}. Correct one of them.", cnes=cnes, there=there, here=here
                )
            )

    def named(self, ibge: int, name: str) -> str:
        """The CNES number of the town's facility with that name. Empty where the name is for the town's own offers."""
        names, words = self._names_in[ibge], set(fold(name).split())
        found = [cnes for cnes, known in names.items() if fold(known) == fold(name)]
        found = found or [cnes for cnes, known in names.items() if words <= set(fold(known).split())]
        if len(found) == 1:
            return found[0]
        if not names:
            names[""] = name
            return ""
        raise InputError(
            Phrase(
                "{name} is not one known facility of {town}, which has: {names}. Add a column with its CNES number.",
                name=quoted(name),
                town=self._network.places[ibge],
                names=some_of([names[cnes] for cnes in found or names]),
            )
        )

    def has_name(self, destination: Destination) -> bool:
        return destination in self._network.facilities and bool(self._network.facilities[destination].name)
