"""Facilities' names, phones and addresses."""

import re
from collections import defaultdict
from dataclasses import astuple, replace

from sqlmodel import select

from engine.errors import Phrase, some_of
from engine.network.network import Facility
from engine.network.options import Destination
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports import holdings
from engine.services.imports.facility_lookup import CNES_HEADERS, FACILITY_NAMES, FacilityLookup
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport, Spreadsheet
from engine.services.imports.states import STATE
from engine.sources import cells
from engine.sources.datasus_kinds import other_kind
from engine.sources.files import Source
from engine.sources.table import Column, open_one_of
from engine.store.tables.network import FacilityEdit, FacilityRow, Offer

_DETAILS = ("name", "phone", "address")
_FIELDS = ("ibge", "cnes", *_DETAILS)
_PHONES = (
    "telefone",
    "fone",
    "tel",
    "nu_telefone",
    "numero_telefone_estabelecimento",
    "número do telefone",
    "telephone",
    "contato",
)
_ADDRESSES = ("endereço", "logradouro", "nome do logradouro", "logradou", "endereco_estabelecimento")
_FIRST_NUMBER = re.compile(r"[-0-9(). +]*")
_LONGEST_LOCAL_NUMBER = 9


class FacilitiesImporter(Importer):
    takes = ("uf",)
    touches = (holdings.FACILITIES,)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        # Name, phone and address, by town and CNES number.
        self._given: dict[tuple[int, str], list[str | None]] = {}

    @classmethod
    def sheet(cls, work: Work) -> Spreadsheet:
        network = work.network
        # A facility that stands in two towns is written once, where it was listed and not where its offers are.
        once = {
            place.cnes or place.ibge: place
            for place in sorted(network.destinations) + sorted(network.facilities.keys() - network.destinations)
        }
        known = (place for place in sorted(once.values()) if place in network.facilities)
        rows = (
            (place.cnes, network.places[place.ibge], *astuple(network.facilities.get(place, Facility(""))))
            for place in known
        )
        return ("CNES", "município", "nome", "telefone", "endereço"), rows

    def read(self, source: Source) -> None:
        table = open_one_of(source, self._layouts(), self.options.reading)
        kind = other_kind(source.path.name, table.headers)
        if not (table.has("ibge") and kind) and not any(map(table.has, ("legal_name", *_DETAILS))):
            raise source.problems.fatal(
                Phrase("It has no column of names, phones or addresses. Add one, such as nome."), table.header_row
            )
        agreement = Agreement(table)
        nameless = set()
        for row, ibge, values in FacilityLookup(self.network, self.towns).rows(table):
            cnes, name, legal_name, phone, address, area_code, number = values
            details = [
                name or legal_name,
                _with_area_code(phone, area_code),
                f"{address}, {number}" if address and number else address,
            ]
            agreement.check(cnes or ibge, (ibge, details), row, "cnes")
            self._given[ibge, cnes or ""] = details
            known = self.network.by_cnes.get(cnes)
            if cnes and not details[0] and not (known and self.network.facilities.get(known, Facility("")).name):
                nameless.add(cnes)
        self.count_rows(table)
        if nameless:
            self.note(
                Phrase.plural(
                    "{n:,} facility has no name in the file. A nameless one is shown by its CNES.",
                    "{n:,} facilities have no name in the file. A nameless one is shown by its CNES.",
                    len(nameless),
                )
            )
        if kind and not table.has("name"):
            self.note(
                Phrase(
                    "This file holds {kind}, with no names. "
                    "CNES's open data (cnes_estabelecimentos.csv) and its tbEstabelecimento have them.",
                    kind=kind,
                )
            )

    def write(self, work: Work) -> None:
        stored = holdings.FACILITIES.read(work)
        towns_of = defaultdict(set)
        for ibge, cnes in stored:
            towns_of[cnes].add(ibge)
        # By CNES number, which outlasts a change of town.
        by_staff = {
            (edit.cnes or edit.ibge, edit.detail): (edit.ibge, edit.cnes)
            for edit in work.session.exec(select(FacilityEdit))
        }
        rows, moved, overruled = [], [], set()
        for (ibge, cnes), details in self._given.items():
            elsewhere = towns_of[cnes] - {ibge} if cnes else set()
            before = stored.get((ibge, cnes)) or stored.get((min(elsewhere, default=0), cnes), ("", "", ""))
            # A blank cell keeps what was known.
            merged = [new or old for new, old in zip(details, before, strict=True)]
            for at, detail in enumerate(_DETAILS):
                if edited := by_staff.get((cnes or ibge, detail)):
                    kept = stored.get(edited, before)[at]
                    if kept != merged[at]:
                        overruled.add(self.network.destination_name(Destination(*edited)))
                    merged[at] = kept
            rows.append((ibge, cnes, *merged))
            # Where it has offers it stays, or they would lose their name and phone.
            moved += [(town, cnes) for town in elsewhere if (town, cnes) not in self.network.destinations]
            rows += [(town, cnes, *merged) for town in elsewhere if (town, cnes) in self.network.destinations]
        bulk.delete(work, FacilityRow, ("ibge", "cnes"), moved)
        bulk.upsert(work, FacilityRow, _FIELDS, rows)
        name_destinations(work)
        if overruled:
            self.note(
                Phrase(
                    "These facilities keep the name, phone or address that staff gave: {names}.",
                    names=some_of(overruled, 20),
                )
            )

    def _layouts(self) -> list[list[Column]]:
        cnes = Column("cnes", CNES_HEADERS, cells.cnes)
        details = [
            Column("name", ("nome", *FACILITY_NAMES), required=False),
            Column("legal_name", ("razão social", "nome razão social"), required=False),
            Column("phone", _PHONES, cells.phone, required=False),
            Column("address", _ADDRESSES, required=False),
            Column("area_code", ("ddd",), cells.phone, required=False),
            Column("street_number", ("número", "nu_endereco", "numero_estabelecimento"), cells.phone, required=False),
        ]
        town = self.towns.column("código município gestor")
        return [[town, STATE, replace(cnes, may_be_blank=True), *details], [cnes, *details]]


def _with_area_code(phone: str | None, area_code: str | None) -> str | None:
    """Unless it has one already."""
    first = _FIRST_NUMBER.match(phone or "")
    is_local = first and 0 < sum(map(str.isdigit, first[0].partition(" - ")[0])) <= _LONGEST_LOCAL_NUMBER
    return f"({area_code.strip('()')}) {phone}" if area_code and is_local else phone


def name_destinations(work: Work) -> None:
    """Lists and production don't always put a facility in the same town. Its name follows its offers."""
    rows = work.session.exec(select(FacilityRow.ibge, FacilityRow.cnes).where(FacilityRow.cnes != "")).all()
    described, listed_in = set(rows), {cnes: ibge for ibge, cnes in rows}
    for ibge, cnes in work.session.exec(select(Offer.ibge, Offer.cnes).distinct()).all():
        if cnes in listed_in and (ibge, cnes) not in described:
            listed = work.session.get_one(FacilityRow, (listed_in[cnes], cnes), populate_existing=True)
            bulk.upsert(work, FacilityRow, _FIELDS, [(ibge, cnes, listed.name, listed.phone, listed.address)])
