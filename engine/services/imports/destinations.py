"""Which destination a row of agendas or quotas means, by its CNES number, its name or its town."""

from collections import defaultdict

from sqlmodel import col, select

from engine.errors import InputError, Phrase, some_of
from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.network.text import fold
from engine.runtime.deployment import Work
from engine.services.imports.facility_lookup import CNES_HEADERS
from engine.services.imports.towns import CODE_HEADERS, NAME_HEADERS, Towns
from engine.sources import cells
from engine.sources.headers import headers_of_a_town
from engine.sources.problems import quoted
from engine.sources.table import Column, Table
from engine.store.tables.network import Offer

_FACILITIES = ("cnes executante", "cnes do prestador", "estabelecimento", "hospital", "prestador", "unidade")
_TOWNS = (*headers_of_a_town("destino", "executor", "executante", "destination"), *CODE_HEADERS, *NAME_HEADERS)


class Destinations:
    def __init__(self, work: Work, towns: Towns) -> None:
        self._network, self._towns = work.network, towns
        # By town: each offer's pool, and each pool by its folded name.
        self._offers: dict[int, dict[tuple[Care, str], str]] = defaultdict(dict)
        self._pools: dict[str, dict[Destination, str]] = defaultdict(dict)
        offers = select(Offer.procedure, Offer.cbo, Offer.ibge, Offer.cnes).add_columns(col(Offer.pool))
        for code, cbo, ibge, cnes, pool in work.session.connection().execute(offers):
            self._offers[ibge][Care(code, cbo), cnes] = pool
            if pool != str(Care(code, cbo)):
                self._pools[fold(pool)][Destination(ibge, cnes)] = pool

    def columns(self) -> list[Column]:
        return [
            Column("cnes", (*CNES_HEADERS, *_FACILITIES), self._facility, required=False),
            Column("ibge", _TOWNS, self._towns.one, required=False),
        ]

    def check_header(self, table: Table) -> None:
        if not (table.has("cnes") or table.has("ibge")):
            message = Phrase("No column says where the care is given. Add one named cnes or ibge.")
            raise table.problems.fatal(message, table.header_row, "cnes")
        self._towns.learn_from(table, "ibge")

    def is_shared_pool(self, name: str) -> bool:
        return fold(name) in self._pools

    def find(self, cnes: str | None, ibge: int | None, subject: Care | str) -> tuple[Destination, Care | str]:
        """With the subject as it is stored there. A town stands for its one facility that has the subject."""
        destination = self.facility(cnes, ibge) if cnes else self._in_town(ibge, subject)
        if isinstance(subject, Care):
            return destination, subject
        if pool := self._pools[fold(subject)].get(destination):
            return destination, pool
        place = self._network.destination_name(destination)
        raise InputError(Phrase("{place} has no pool named {name}.", place=place, name=quoted(subject)))

    def facility(self, cnes: str, ibge: int | None) -> Destination:
        known = self._network.by_cnes.get(cnes)
        if known and ibge not in (None, known.ibge):
            town = self._network.places[known.ibge]
            raise InputError(Phrase("CNES {cnes} is in {town}. Correct the number or the town.", cnes=cnes, town=town))
        if not (ibge := known.ibge if known else ibge):
            raise InputError(
                Phrase("No facility has the CNES number {cnes}. Import it first, or give its town too.", cnes=cnes)
            )
        return Destination(ibge, cnes)

    def pool_of(self, destination: Destination, care: Care) -> str | None:
        offers = self._offers[destination.ibge]
        return offers.get((care, destination.cnes)) or offers.get((Care(care.code), destination.cnes))

    def _in_town(self, ibge: int | None, subject: Care | str) -> Destination:
        if ibge is None:
            raise InputError(Phrase("It names no destination. Give its CNES number or its town."))
        if isinstance(subject, Care):
            found = {cnes for care, cnes in self._offers[ibge] if care in (subject, Care(subject.code))}
        else:
            found = {place.cnes for place in self._pools[fold(subject)] if place.ibge == ibge}
        if len(found) > 1 and "" not in found:
            town, numbers = self._network.places[ibge], some_of(found)
            raise InputError(
                Phrase("Several facilities offer it in {town}. Give a CNES number: {some}.", town=town, some=numbers)
            )
        return Destination(ibge, min(found, default=""))

    def _facility(self, cell: str) -> str:
        named = [place.cnes for place, one in self._network.facilities.items() if fold(one.name) == fold(cell)]
        return named[0] if len(named) == 1 else cells.cnes(cell)
