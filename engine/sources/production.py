"""Care given: DATASUS's record files (SIH RD, SIA PA, APAC), or a plain table of sums."""

from collections.abc import Callable, Iterator, Sequence

from engine.errors import Phrase
from engine.network.catalogue import CONSULTATIONS
from engine.network.text import fold
from engine.sources import cells
from engine.sources.datasus import parse_name
from engine.sources.datasus_kinds import other_kind
from engine.sources.files import Source
from engine.sources.headers import find_header, headers_of_a_town
from engine.sources.sheets import Sheet
from engine.sources.table import Column, Reading, Table

SYSTEMS = ("SIH", "SIA", "APAC")
_ELECTIVE, _CONTINUED_STAY, _MAIN_PROCEDURE_OF_AN_APAC = 1, 5, "P"

TownParser = Callable[[str], int]


# What production is summed by, within a month: residence (as its parser gives it), place of care, CNES,
# procedure, CBO, and whether it is outpatient care that an APAC file lists too.
Cell = tuple[int, int, str, str, str, bool]
# YYYYMM, the cell, the count, and its elective part.
Record = tuple[int, Cell, int, int | None]


def _competence(cell: str) -> int:
    return int(cells.month(cell).replace("-", ""))


def _small_code(cell: str) -> int:
    return int((cells.digits(cell) or "0")[:4])


def _layouts(residence: TownParser, care: TownParser) -> dict[str, list[Column]]:
    def where_and_what(*names: tuple[str, ...]) -> list[Column]:
        rules = ((residence, True), (care, False), (cells.cnes, True), (cells.procedure_code, False))
        return [
            Column(name, tuple(synonyms), parse, may_be_blank=may_be_blank)
            for (name, *synonyms), (parse, may_be_blank) in zip(names, rules, strict=True)
        ]

    residences = (*headers_of_a_town("residência", "residence", "origem"), "munic_res")
    places_of_care = (*headers_of_a_town("atendimento", "care", "internação", "ocorrência", "destino"), "munic_mov")
    counts = ("quantidade", "qtd", "qtde", "quantidade aprovada", "qtd aprovada", "contagem", "total")
    return {
        "": [
            Column("competence", ("competência", "mês", "month", "ano mês", "mês ano"), _competence),
            *where_and_what(
                ("residence_ibge6", *residences),
                ("care_ibge6", *places_of_care),
                ("cnes", "código cnes", "estabelecimento"),
                ("procedure", "código do procedimento", "procedimento", "procedure_code", "sigtap"),
            ),
            Column("count", counts, number=cells.whole_number),
            Column(
                "elective", ("eletivos", "eletivas", "eletivo", "eletiva"), number=cells.whole_number, required=False
            ),
            Column("cbo", ("código cbo", "ocupação"), cells.cbo, required=False, deferred=True),
            Column("instrument", ("instrumento",), required=False),
        ],
        "SIH": [
            Column("ANO_CMPT", parse=lambda cell: _competence(f"{cells.digits(cell)}-01") - 1),
            Column("MES_CMPT", parse=lambda cell: _competence(f"2000-{cells.digits(cell)}") % 100),
            *where_and_what(("MUNIC_RES",), ("MUNIC_MOV",), ("CNES",), ("PROC_REA",)),
            Column("CAR_INT", parse=_small_code, required=False),
            Column("IDENT", parse=_small_code, required=False),
        ],
        "SIA": [
            Column("PA_MVM", parse=_competence),
            *where_and_what(("PA_MUNPCN",), ("PA_UFMUN",), ("PA_CODUNI",), ("PA_PROC_ID",)),
            Column("PA_QTDAPR", number=cells.whole_number, may_be_blank=True),
            Column("PA_CBOCOD", parse=cells.cbo, required=False, deferred=True),
            Column("PA_DOCORIG", required=False),
        ],
        "APAC": [
            Column("AP_MVM", parse=_competence),
            *where_and_what(("AP_MUNPCN",), ("AP_UFMUN",), ("AP_CODUNI",), ("AP_PRIPAL",)),
        ],
    }


class ProductionFile:
    def __init__(
        self,
        source: Source,
        sheets: Sequence[Sheet],
        reading: Reading,
        residence: TownParser,
        care: TownParser,
    ) -> None:
        layouts = _layouts(residence, care)
        header = find_header(source, sheets, list(layouts.values()))
        if header and (kind := other_kind(source.path.name, header.cells)):
            raise source.problems.fatal(
                Phrase(
                    "This file holds {kind}, which is not production. "
                    "Use RD (admissions), PA (outpatient care) or APAC files.",
                    kind=kind,
                )
            )
        self.table = Table(source, header, reading)
        self._layout = next(system for system, columns in layouts.items() if columns is self.table.columns)
        self.is_records = bool(self._layout)
        # Set for a state's month as DATASUS publishes it, as against an extract or a table of sums.
        self.published_as = parse_name(source.path.name) if self.is_records else None
        words = fold(source.path.name).replace("sus", " ").split()
        named = [system for system in SYSTEMS if system.lower() in words]
        self.system = self._layout or (named[-1] if named else "")
        self.tells_elective = self.table.has("elective") or self.table.has("CAR_INT")

    @staticmethod
    def found_in(source: Source, sheets: Sequence[Sheet]) -> bool:
        header = find_header(source, sheets, list(_layouts(int, int).values()))
        return header is not None and not header.missing and not other_kind(source.path.name, header.cells)

    def __iter__(self) -> Iterator[Record]:
        readers = {
            "": self._sums,
            "SIH": self._admissions,
            "SIA": self._outpatient,
            "APAC": self._authorizations,
        }
        return readers[self._layout]()

    def _sums(self) -> Iterator[Record]:
        for row, (month, residence, care, cnes, code, count, elective, cbo, instrument) in self.table:
            if elective and elective > count:
                message = Phrase(
                    "{elective} is more than the row's count, {count}. Correct one of them.",
                    elective=elective,
                    count=count,
                )
                self.table.problems.add(row, self.table.header("elective"), message)
            cbo = self._specialty(row, "cbo", code, cbo)
            by_apac = instrument == _MAIN_PROCEDURE_OF_AN_APAC
            yield month, (residence or 0, care, cnes or "", code, cbo, by_apac), count, elective

    def _admissions(self) -> Iterator[Record]:
        for _, (year, month, residence, care, cnes, code, urgency, kind) in self.table:
            elective = int(urgency == _ELECTIVE and kind != _CONTINUED_STAY) if self.tells_elective else None
            yield year + month, (residence or 0, care, cnes or "", code, "", False), 1, elective

    def _outpatient(self) -> Iterator[Record]:
        for row, (month, residence, care, cnes, code, count, cbo, instrument) in self.table:
            cbo = self._specialty(row, "PA_CBOCOD", code, cbo)
            by_apac = instrument == _MAIN_PROCEDURE_OF_AN_APAC
            yield month, (residence or 0, care, cnes or "", code, cbo, by_apac), count or 0, None

    def _authorizations(self) -> Iterator[Record]:
        for _, (month, residence, care, cnes, code) in self.table:
            yield month, (residence or 0, care, cnes or "", code, "", False), 1, None

    def _specialty(self, row: int, column: str, code: str, cell: str) -> str:
        """The occupation tells only consultations apart."""
        return (code in CONSULTATIONS and self.table.parse(row, column, cell)) or ""
