"""Who declares that they offer what, and how much."""

from collections.abc import Sequence
from dataclasses import replace

from sqlmodel import col, select

from engine.errors import InputError, Phrase, some_of
from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.network.text import fold
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports import holdings, pool_names, pooling
from engine.services.imports.capacities import Capacity, store_capacities
from engine.services.imports.cares import CBO, PROCEDURE_HEADERS, PROCEDURES_FIRST, Cares, with_specialty
from engine.services.imports.facility_lookup import CNES_HEADERS, FACILITY_NAMES, FacilityLookup
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, Spreadsheet
from engine.services.imports.inferred_offers import OFFER_KEY, infer_offers
from engine.services.imports.pooling import PoolKey
from engine.services.imports.states import STATE
from engine.services.network.decisions import OfferKey, decided_offers
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.table import Column, open_one_of
from engine.store.tables.network import FacilityEdit, FacilityRow, Offer

_CAPACITIES = tuple(
    f"{word} {period}".strip()
    for word in (
        *("capacidade", "vagas", "capacidade declarada", "número de vagas", "nº de vagas", "cota", "slots"),
        *(
            f"{amount} {what}"
            for what in ("", "vagas", "ofertada")
            for amount in ("quantidade", "qtde", "qtd", "quant", "qt")
        ),
    )
    for period in ("", "mensal", "mensais", "mês", "month")
)
_HOSPITALS = (*FACILITY_NAMES, "nome do hospital", "prestador", "nome do prestador", "clínica", "executante")
_PERIODS = {"month": ("mês", "mensal", "monthly"), "week": ("semana", "semanal", "weekly")}
_SHOWN = 20


class OffersImporter(Importer):
    touches = (holdings.OFFERS, holdings.CAPACITIES, holdings.FACILITIES)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        self._destinations = FacilityLookup(self.network, self.towns)
        self._stored = pooling.pools_of_offers(work)
        # A pool keeps the spelling that it first had, since bookings, demand and plans know it by name.
        self._spellings = {fold(name): name for name in sorted(self._stored.values())}
        self._local_spellings = {(*offer[2:], fold(name)): name for offer, name in self._stored.items()}
        # Each offer's pool. None where the file says nothing of capacity, so that it stays in the one it has.
        self._offers: dict[OfferKey, str | None] = {}
        self._capacities: dict[PoolKey, Capacity] = {}
        self._names: dict[Destination, str] = {}

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        network, pools = work.network, pooling.stored_pools(work)

        def row(offer: Offer) -> Sequence[object]:
            care, pool = Care(offer.procedure, offer.cbo), pools.get((offer.ibge, offer.cnes, offer.pool))
            facility = network.facilities.get(Destination(offer.ibge, offer.cnes))
            where = (network.places[offer.ibge], offer.cnes, facility and facility.name)
            figure = (pool.slots, _PERIODS[pool.period][0]) if pool and pool.slots is not None else (None, None)
            return (
                *where,
                care.code,
                care.cbo,
                network.catalogue.name(care),
                *figure,
                None if offer.pool == str(care) else offer.pool,
            )

        declared = select(Offer).where(Offer.declared).order_by(col(Offer.ibge), Offer.cnes, Offer.procedure, Offer.cbo)
        what = ("código do procedimento", "CBO", "nome do procedimento")
        headers = ("município", "CNES", "estabelecimento", *what, "vagas", "período", "grupo de vagas")
        return headers, map(row, work.session.exec(declared))

    def read(self, source: Source) -> None:
        if not self.network.catalogue.procedures:
            nothing = Phrase("There are no procedures to offer yet.")
            raise source.problems.fatal(nothing.hint("Run `encaminha import procedures` first.", PROCEDURES_FIRST))
        table = open_one_of(source, self._layouts(), self.options.reading)
        agreement = Agreement(table)
        retired, blanks = set(), 0
        for row, ibge, (cnes, name, care, slots, cbo, pool, period) in self._destinations.rows(table):
            care = with_specialty(care, cbo)
            try:
                place = self._destination(ibge, cnes, name, care)
            except InputError as error:
                table.problems.add(row, table.header("cnes" if cnes else "facility"), error.phrase)
                continue
            pool = pool and (
                self._local_spellings.get((*place, fold(pool))) or self._spellings.setdefault(fold(pool), pool)
            )
            offer, shared = (*care, *place), (*place, pool or str(care))
            agreement.check(offer, pool, row, "pool")
            self._offers[offer] = None if pool is None and slots is None else shared[2]
            capacity = Capacity(slots, period or "month", source.path.name)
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
            self.note(Phrase("SIGTAP has retired some of these procedures: {names}.", names=some_of(retired)))
        if blanks:
            self.note(
                Phrase.plural(
                    "Capacity is blank, and so no limit, in {n:,} row.",
                    "Capacity is blank, and so no limit, in {n:,} rows.",
                    blanks,
                )
            )
        if not table.has("capacity"):
            self.note(Phrase("{file} has no capacity column, so it sets no limits.", file=source.path.name))

    def write(self, work: Work) -> None:
        if unknown := self._destinations.unknown:
            self.note(
                Phrase(
                    "These CNES numbers are unknown, so check them or import their facilities: {numbers}.",
                    numbers=some_of(unknown, _SHOWN),
                )
            )
        if removed := decided_offers(work, removed=True) & self._offers.keys():
            self.note(
                Phrase("Staff removed these offers, and they stay removed: {offers}.", offers=self._listed(removed))
            )
        if self.options.replace:
            self._drop_the_rest(work)
        before = pooling.pools_of_offers(work)
        given = {
            offer: pool or before.get(offer, str(Care(*offer[:2])))
            for offer, pool in self._offers.items()
            if offer not in removed
        }
        renamed = pooling.renamed_pools(before, before | given)
        for old, name in renamed.items():
            pooling.rename_pool(work, old, name)
        before = pooling.pools_of_offers(work)
        given |= self._held_by_staffs_figures(work, before, given)
        rows = [(*offer, pool, True, "") for offer, pool in given.items()]
        bulk.upsert(work, Offer, (*OFFER_KEY, "pool", "declared", "suspended_by"), rows, changing=("pool", "declared"))
        in_use = {(*offer[2:], pool) for offer, pool in given.items()}
        self.report.notes += store_capacities(work, self._capacities, in_use, replace=self.options.replace)
        self._write_names(work)
        infer_offers(work)
        self.report.notes += pool_names.follow_renamed_pools(work, renamed)
        self.report.notes += pool_names.left_behind(work, set(self._stored.values()))
        if moved := pooling.follow_offers(work, before):
            self.note(
                Phrase.plural(
                    "{n:,} booking follows its offer to another pool.",
                    "{n:,} bookings follow their offers to other pools.",
                    moved,
                )
            )
        for key, booked, slots in pooling.overbooked(work, in_use):
            name = holdings.pool_name(self.network, *key)
            self.note(
                Phrase(
                    "{pool} has {booked:,} bookings in a period of {slots:,} slots. They all stay.",
                    pool=name,
                    booked=booked,
                    slots=slots,
                )
            )

    def _layouts(self) -> list[list[Column]]:
        cnes = Column("cnes", CNES_HEADERS, cells.cnes, required=False)
        rest = [
            Column("facility", _HOSPITALS, required=False),
            Column("procedure", (*PROCEDURE_HEADERS, "código", "code"), Cares(self.network.catalogue).known),
            Column("capacity", _CAPACITIES, number=cells.whole_number, required=False),
            CBO,
            Column("pool", ("grupo de vagas", "vagas compartilhadas", "agenda"), required=False),
            Column("period", ("período", "periodicidade"), cells.one_of(_PERIODS), required=False),
        ]
        return [[self.towns.column(), STATE, cnes, *rest], [replace(cnes, required=True), *rest]]

    def _destination(self, ibge: int, cnes: str | None, name: str | None, care: Care) -> Destination:
        if name and not cnes and name[:5].isdigit():
            cnes, name = cells.cnes(name), name.lstrip("0123456789 -–")
        if cnes:
            self._destinations.check(ibge, cnes)
        # A town that offers the care as a whole goes on doing so, or its capacity would be there twice.
        elif name and (*care, ibge, "") in self._stored:
            return Destination(ibge)
        elif name:
            cnes = self._destinations.named(ibge, name)
        place = Destination(ibge, cnes or "")
        if name and not self._destinations.has_name(place):
            self._names[place] = name
        return place

    def _drop_the_rest(self, work: Work) -> None:
        pools, added = pooling.stored_pools(work), decided_offers(work, removed=False)
        kept, dropped = set(), []
        for offer in work.session.exec(select(Offer).where(Offer.declared)).all():
            if (key := (offer.procedure, offer.cbo, offer.ibge, offer.cnes)) in self._offers:
                continue
            pool = pools.get((offer.ibge, offer.cnes, offer.pool))
            # A suspension is kept on its offer, which would otherwise come back in force with a later file.
            if key in added or offer.suspended_at or (pool and pool.has_agenda):
                kept.add(key)
            else:
                dropped.append(key)
        bulk.delete(work, Offer, OFFER_KEY, dropped)
        if kept:
            self.note(
                Phrase(
                    "These offers stay, since staff added or suspended them, or they have an agenda: {offers}.",
                    offers=self._listed(kept),
                )
            )

    def _held_by_staffs_figures(
        self, work: Work, before: dict[OfferKey, str], given: dict[OfferKey, str]
    ) -> dict[OfferKey, str]:
        by_staff = pooling.with_staffs_figures(work)
        moving = {offer: before[offer] for offer, pool in given.items() if before.get(offer, pool) != pool}
        held = {offer: old for offer, old in moving.items() if (*offer[2:], old) in by_staff}
        if held:
            self.note(
                Phrase(
                    "These offers stay in the pools whose figures staff gave: {offers}.", offers=self._listed(set(held))
                )
            )
        return held

    def _write_names(self, work: Work) -> None:
        cleared = set(work.session.exec(select(FacilityEdit.ibge, FacilityEdit.cnes).filter_by(detail="name")))
        rows = [(*place, name, "", "") for place, name in self._names.items() if place not in cleared]
        bulk.upsert(work, FacilityRow, ("ibge", "cnes", "name", "phone", "address"), rows, changing=("name",))

    def _listed(self, offers: set[OfferKey]) -> Phrase:
        return some_of(holdings.offer_names(self.network, offers), _SHOWN)
