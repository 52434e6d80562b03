"""Who declares that they offer what, and how much."""

from typing import NamedTuple

from sqlmodel import col, select

from engine.network.catalogue import Care
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports.cares import CBO, PROCEDURE_HEADERS, Cares, with_specialty
from engine.services.imports.facilities import CNES_HEADERS
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, counted, some_of
from engine.services.imports.inferred_offers import OFFER_KEY, infer_offers
from engine.services.imports.states import STATE
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.table import Column
from engine.store.tables.capacity import Pool
from engine.store.tables.network import Offer

# Stands before the file's name, as the author of a capacity.
_IMPORTED = "import: "
_CAPACITIES = tuple(
    f"{word} {period}".strip()
    for word in ("capacidade", "vagas", "capacidade declarada", "número de vagas", "cota", "quantidade", "slots")
    for period in ("", "mensal", "mensais", "mês", "month")
)
_PERIODS = {"month": ("mês", "mensal", "monthly"), "week": ("semana", "semanal", "weekly")}


class _Capacity(NamedTuple):
    slots: int | None
    period: str
    file: str


class OffersImporter(Importer):
    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        # Each offer's pool. None where the file says nothing of capacity, so that it stays in the one it has.
        self._offers: dict[tuple[str, str, int, str], str | None] = {}
        self._capacities: dict[tuple[int, str, str], _Capacity] = {}

    def read(self, source: Source) -> None:
        if not self.network.catalogue.procedures:
            raise source.problems.fatal(
                "There are no procedures to offer yet. Run `encaminha import procedures` first."
            )
        columns = [
            self.towns.column(),
            STATE,
            Column("procedure", (*PROCEDURE_HEADERS, "código", "code"), Cares(self.network.catalogue).known),
            Column("capacity", _CAPACITIES, number=cells.whole_number, required=False),
            Column("cnes", CNES_HEADERS, cells.cnes, required=False),
            CBO,
            Column("pool", ("grupo de vagas", "vagas compartilhadas", "agenda"), required=False),
            Column("period", ("período", "periodicidade"), cells.one_of(_PERIODS), required=False),
        ]
        table = self.open(source, columns)
        agreement = Agreement(table)
        retired, blanks = set(), 0
        for row, ibge, (care, slots, cnes, cbo, pool, period) in self.towns.rows(table):
            care = with_specialty(care, cbo)
            offer, shared = (*care, ibge, cnes or ""), (ibge, cnes or "", pool or str(care))
            agreement.check(offer, pool, row, "pool")
            self._offers[offer] = None if pool is None and slots is None else shared[2]
            capacity = _Capacity(slots, period or "month", source.path.name)
            if slots is not None:
                agreement.check(shared, capacity, row, "capacity")
                self._capacities[shared] = capacity
            elif table.has("capacity"):
                self._capacities.setdefault(shared, capacity)
                blanks += pool is None
            if self.network.catalogue.procedures[care.code].retired:
                retired.add(care.code)
        self.count_rows(table)
        if retired:
            self.note(f"SIGTAP has retired some of these procedures: {some_of(retired)}.")
        if blanks:
            self.note(f"Capacity is blank, and so no limit, in {counted(blanks, 'row')}.")
        if not table.has("capacity"):
            self.note(f"{source.path.name} has no capacity column, so it sets no limits.")

    def write(self, work: Work) -> None:
        if self.options.replace:
            key = (col(Offer.procedure), col(Offer.cbo), col(Offer.ibge), col(Offer.cnes))
            declared = map(tuple, work.session.exec(select(*key).where(Offer.declared)).all())
            bulk.delete(work, Offer, OFFER_KEY, [offer for offer in declared if offer not in self._offers])
        columns = (*OFFER_KEY, "pool", "declared", "suspended_by")
        pooled = [(*offer, pool, True, "") for offer, pool in self._offers.items() if pool]
        bare = [(*offer, str(Care(*offer[:2])), True, "") for offer, pool in self._offers.items() if not pool]
        bulk.upsert(work, Offer, columns, pooled, changing=("pool", "declared"))
        bulk.upsert(work, Offer, columns, bare, changing=("declared",))
        self._write_capacities(work)
        infer_offers(work)

    def _write_capacities(self, work: Work) -> None:
        found = work.session.exec(select(Pool.ibge, Pool.cnes, Pool.name, Pool.declared_by))
        authors = {(ibge, cnes, name): author for ibge, cnes, name, author in found}
        # A blank takes back an imported figure, but never one that staff gave.
        imported = [key for key, author in authors.items() if author.startswith(_IMPORTED)]
        capacities = (
            dict.fromkeys(imported if self.options.replace else (), _Capacity(None, "month", "")) | self._capacities
        )
        now = bulk.for_driver(work, Pool, "declared_at", work.now)
        rows = [
            (*key, period, slots, _IMPORTED + file, now, 1, False)
            for key, (slots, period, file) in capacities.items()
            if slots is not None or authors.get(key, "").startswith(_IMPORTED)
        ]
        columns = ("ibge", "cnes", "name", "period", "slots", "declared_by", "declared_at", "units", "auto_accept")
        bulk.upsert(work, Pool, columns, rows, changing=columns[3:7], key=columns[:3])
