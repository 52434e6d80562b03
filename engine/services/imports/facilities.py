"""Facilities' names, phones and addresses."""

from collections import defaultdict

from sqlmodel import select

from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.imports.importer import Agreement, Importer, ImportOptions, ImportReport
from engine.services.imports.states import STATE
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.table import Column
from engine.store.tables.network import FacilityRow, Offer

CNES_HEADERS = ("código cnes", "número cnes", "código do estabelecimento")
_NAMES = ("nome", "nome fantasia", "fantasia", "nome do estabelecimento", "estabelecimento", "hospital", "unidade")
_FIELDS = ("ibge", "cnes", "name", "phone", "address")


class FacilitiesImporter(Importer):
    takes = ("uf",)

    def __init__(self, work: Work, options: ImportOptions, report: ImportReport) -> None:
        super().__init__(work, options, report)
        # Name, phone and address, by town and CNES number.
        self._given: dict[tuple[int, str], list[str | None]] = {}

    def read(self, source: Source) -> None:
        columns = [
            self.towns.column("código município gestor"),
            STATE,
            Column("cnes", CNES_HEADERS, cells.cnes, may_be_blank=True),
            Column("name", (*_NAMES, "razão social"), may_be_blank=True),
            Column(
                "phone", ("telefone", "fone", "tel", "nu_telefone", "telephone", "contato"), cells.phone, required=False
            ),
            Column("address", ("endereço", "logradouro", "nome do logradouro", "logradou"), required=False),
            Column("area_code", ("ddd",), cells.phone, required=False),
            Column("street_number", ("número", "nu_endereco"), cells.phone, required=False),
        ]
        table = self.open(source, columns)
        agreement = Agreement(table)
        nameless = 0
        for row, ibge, (cnes, name, phone, address, area_code, number) in self.towns.rows(table):
            phone = f"({area_code.strip('()')}) {phone}" if area_code and phone else phone
            details = [name, phone, f"{address}, {number}" if address and number else address]
            agreement.check(cnes or ibge, (ibge, details), row, "cnes")
            self._given[ibge, cnes or ""] = details
            nameless += bool(cnes) and name is None
        self.count_rows(table)
        if nameless:
            self.note(f"{nameless:,} facilities have no name in the file. A nameless one is shown by its CNES.")

    def write(self, work: Work) -> None:
        stored = {
            (row.ibge, row.cnes): (row.name, row.phone, row.address) for row in work.session.exec(select(FacilityRow))
        }
        towns_of = defaultdict(set)
        for ibge, cnes in stored:
            towns_of[cnes].add(ibge)
        rows, moved = [], []
        for (ibge, cnes), details in self._given.items():
            elsewhere = towns_of[cnes] - {ibge} if cnes else set()
            before = stored.get((ibge, cnes)) or stored.get((min(elsewhere, default=0), cnes), ("", "", ""))
            # A blank cell keeps what was known, such as a phone that staff gave.
            rows.append((ibge, cnes, *(new or old for new, old in zip(details, before, strict=True))))
            moved += [(town, cnes) for town in elsewhere]
        bulk.delete(work, FacilityRow, ("ibge", "cnes"), moved)
        bulk.upsert(work, FacilityRow, _FIELDS, rows)
        name_destinations(work)


def name_destinations(work: Work) -> None:
    """Lists and production don't always put a facility in the same town. Its name follows its offers."""
    rows = work.session.exec(select(FacilityRow.ibge, FacilityRow.cnes).where(FacilityRow.cnes != "")).all()
    described, listed_in = set(rows), {cnes: ibge for ibge, cnes in rows}
    for ibge, cnes in work.session.exec(select(Offer.ibge, Offer.cnes).distinct()).all():
        if cnes in listed_in and (ibge, cnes) not in described:
            listed = work.session.get_one(FacilityRow, (listed_in[cnes], cnes), populate_existing=True)
            bulk.upsert(work, FacilityRow, _FIELDS, [(ibge, cnes, listed.name, listed.phone, listed.address)])
