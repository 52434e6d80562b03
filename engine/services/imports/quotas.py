"""Each town's share of a destination's slots: a row a quota, or a matrix with a column a town."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from engine.errors import InputError, Phrase, joined, some_of
from engine.network.catalogue import Care
from engine.runtime.deployment import Work
from engine.services.capacity.quotas import NO_QUOTA, QuotaKey, Terms, agree, quota_use, terms_in_force
from engine.services.capacity.stock import PoolKey
from engine.services.imports.care_names import CareNames
from engine.services.imports.cares import CBO, PROCEDURE_HEADERS, with_specialty
from engine.services.imports.destinations import Destinations
from engine.services.imports.holdings import Holding, pool_name, subject_name
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, Spreadsheet
from engine.services.imports.towns import NAME_HEADERS
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.formats import sheets_of
from engine.sources.headers import Header, find_header, headers_of_a_town
from engine.sources.problems import quoted
from engine.sources.table import Column, Table

_ORIGINS = (*headers_of_a_town("origem", "origin", "solicitante", "residência", "encaminhador"), *NAME_HEADERS)
_SLOTS = ("vagas", "cota", "cotas", "cota mensal", "vagas por mês", "quantidade", "qtd", "quota")
_PRICES = ("preço", "valor", "valor unitário", "preço unitário", "valor r$", "preço r$", "valor unitário r$")
_SUM = re.compile(r"(sub)?tota|soma", re.IGNORECASE)
_MOST_SLOTS, _MOST_REAIS = 1_000_000, 10_000_000

QUOTAS = Holding(
    Phrase("Quotas"),
    lambda work: terms_in_force(work, work.today),
    lambda network, origin, pool, care: (
        f"{network.places[origin]}, {pool_name(network, pool.ibge, pool.cnes, care or pool.name)}"
    ),
    lambda _, slots, cents: joined(
        [
            Phrase.plural("{n:,} slot", "{n:,} slots", slots),
            *([] if cents is None else [Phrase("R$ {price:,.2f} each", price=cents / 100)]),
        ]
    ),
)


class QuotasImporter(Importer):
    takes = ("replace",)
    touches = (QUOTAS,)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._names, self._destinations = CareNames(work, report), Destinations(work, self.towns)
        self._quotas: dict[QuotaKey, Terms] = {}
        # From a file with no column of prices, which leaves the stored ones.
        self._unpriced: set[QuotaKey] = set()
        self._not_offered: set[PoolKey] = set()

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        network = work.network
        rows = (
            (
                network.places[origin],
                network.places[pool.ibge],
                pool.cnes,
                care or pool.name,
                subject_name(network, care),
                slots,
                cents and cents / 100,
            )
            for (origin, pool, care), (slots, cents) in sorted(terms_in_force(work, work.today).items())
        )
        return ("origem", "destino", "CNES", "código do procedimento", "nome do procedimento", "vagas", "valor"), rows

    def read(self, source: Source) -> None:
        table = Table(source, self._header(source), self.options.reading)
        self._destinations.check_header(table)
        self.towns.learn_from(table, "origin", "ibge")
        agreement, names = Agreement(table), [column.name for column in table.columns]
        for row, values in table:
            given = dict(zip(names, values, strict=True))
            if found := self._pool(table, row, given):
                for origin, column in self._shares(table, given):
                    key, terms = QuotaKey(origin, *found), Terms(given[column] or 0, given["price"])
                    agreement.check(key, terms, row, column)
                    self._quotas[key] = terms
                    if not table.has("price"):
                        self._unpriced.add(key)
        self.count_rows(table)

    def write(self, work: Work) -> None:
        stored = terms_in_force(work, work.today)
        wanted = dict.fromkeys(stored if self.options.replace else (), NO_QUOTA) | self._quotas
        for key in () if self.options.replace else self._unpriced & stored.keys():
            wanted[key] = wanted[key]._replace(price_cents=stored[key].price_cents)
        changed = {key: terms for key, terms in wanted.items() if terms != stored.get(key, NO_QUOTA)}
        agree(work, changed)
        self._warn(work)

    def _header(self, source: Source) -> Header | None:
        shared = [
            *self._destinations.columns(),
            Column("procedure", (*PROCEDURE_HEADERS, "pool", "grupo de vagas", "exame")),
            CBO,
            Column("price", _PRICES, number=_cents, required=False),
        ]
        listed = [Column("origin", _ORIGINS, self.towns.one), *shared, Column("slots", _SLOTS, number=_slots)]
        sheets = sheets_of(source, self.options.sheet)
        header = find_header(source, sheets, [listed])
        if header and header.missing and (matrix := find_header(source, sheets, [shared])) and not matrix.missing:
            return self._with_towns(matrix) or header
        return header

    def _with_towns(self, header: Header) -> Header | None:
        """Any other column that holds figures is a town's, so that a misspelt one is not passed over."""
        below = [found for row, found in header.sheet.head if row > header.row]
        labels = {
            label: at
            for at, cell in enumerate(header.cells)
            if (label := cells.trimmed(cell)) and at not in header.positions.values() and not _SUM.match(label)
        }
        towns = {label for label in labels if self.towns.places.matching(label)}
        if not towns:
            return None
        self.towns.learn(list(labels))
        positions = {
            label: at
            for label, at in labels.items()
            if label in towns or any(cells.is_number(cells.trimmed(found[at])) for found in below if at < len(found))
        }
        columns = [Column(label, number=_slots, required=False) for label in positions]
        return replace(header, columns=[*header.columns, *columns], positions=header.positions | positions)

    def _shares(self, table: Table, given: dict[str, Any]) -> Iterator[tuple[int, str]]:
        """Each town of the row, with the column that has its slots."""
        if table.has("origin"):
            yield given["origin"], "slots"
            return
        for label in list(given)[list(given).index("price") + 1 :]:
            try:
                yield self.towns.one(label), label
            except InputError as error:
                raise table.problems.fatal(error.phrase, table.header_row, table.header(label)) from None

    def _pool(self, table: Table, row: int, given: dict[str, Any]) -> tuple[PoolKey, str] | None:
        subject: Care | str = given["procedure"]
        if not self._destinations.is_shared_pool(given["procedure"]):
            if not (care := self._names.care(table, row, "procedure", given["procedure"])):
                return None
            subject = with_specialty(care, given["cbo"])
        try:
            destination, subject = self._destinations.find(given["cnes"], given["ibge"], subject)
        except InputError as error:
            table.problems.add(row, table.header("cnes" if given["cnes"] else "ibge"), error.phrase)
            return None
        if isinstance(subject, str):
            return PoolKey(*destination, subject), ""
        offered = self._destinations.pool_of(destination, subject)
        key = PoolKey(*destination, offered or str(subject))
        if not offered:
            self._not_offered.add(key)
        return key, str(subject)

    def _warn(self, work: Work) -> None:
        def named(pools: set[PoolKey]) -> Phrase:
            return some_of([pool_name(self.network, *pool) for pool in pools])

        if self._not_offered:
            self.note(
                Phrase(
                    "Not offered there yet, so these wait for an offer or an agenda: {some}.",
                    some=named(self._not_offered),
                )
            )
        spare: dict[PoolKey, int] = {}
        for use in quota_use(work, terms_in_force(work, work.today), work.today):
            if use.capacity is not None:
                spare[use.pool] = spare.get(use.pool, use.capacity) - use.slots
        if exceeded := {pool for pool, slots in spare.items() if slots < 0}:
            self.note(Phrase("The quotas add up to more than this period's slots at: {some}.", some=named(exceeded)))
        for note in self._names.notes():
            self.note(note)


def _slots(cell: str, mark: str | None) -> int:
    return _at_most(cells.whole_number(cell, mark), _MOST_SLOTS, cell)


def _cents(cell: str, mark: str | None) -> int:
    return _at_most(round(cells.amount(cell, mark) * 100), _MOST_REAIS * 100, cell)


def _at_most(value: int, most: int, cell: str) -> int:
    if value > most:
        raise InputError(Phrase("{cell} is too large for a quota or a price. Correct it.", cell=quoted(cell)))
    return value
