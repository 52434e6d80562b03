"""Finding a waiting list's header without ever showing a row of it, which would name a patient."""

import re
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from itertools import takewhile

from engine.errors import Phrase
from engine.sources import cells
from engine.sources.files import Source
from engine.sources.formats import only_sheet, sheets_of
from engine.sources.headers import HEADER_WITHIN_ROWS, Column, Header, header_key, locate
from engine.sources.sheets import Rows, Sheet

# SISREG's "Arquivo Agendamento", with its own spelling.
_APPOINTMENTS = """
    solicitacao codigo_interno codigo_unificado descricao_procedimento cpf_proficional_executante
    nome_profissional_executante data_agendamento hr_agendamento tipo cns nome dt_nascimento idade idade_meses nome_mae
    tipo_logradouro logradouro complemento numero_logradouro bairro cep telefone municipio ibge mun_solicitante
    ibge_solicitante cnes_solicitante unidade_fantasia sexo data_solicitacao operador_solicitante data_autorizacao
    operador_autorizador valor_procedimento situacao cid cpf_profissional_solicitante nome_profissional_solicitante
"""
_OF_APPOINTMENTS = {header_key(name) for name in ("solicitacao", "codigo_unificado", "data_agendamento")}
_OF_THE_PASTED_LIST = {header_key(name) for name in ("Cód. Solicitação", "Unidade Solicitante", "Risco")}
_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}")
_LONG_NUMBER = re.compile(r"[0-9]{5}")
_FEWEST_COLUMNS = 3


class AppointmentsText(Sheet):
    """SISREG's TXT has no header. Its first line gives the unit's CNES, its name, two dates and the total."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self.format = sheet, sheet.format
        self._first_row, first = sheet.head[0]
        self.cnes, self.total = cells.cnes(cells.trimmed(first[0])), int(cells.trimmed(first[4]))

    @staticmethod
    def fits(sheet: Sheet) -> bool:
        first = [cells.trimmed(cell) for cell in sheet.head[0][1]] if sheet.head else []
        if len(first) < 5 or any(first[5:]) or not (_DATE.match(first[2]) and _DATE.match(first[3])):
            return False
        return all(re.fullmatch("[0-9]{1,7}", cell) for cell in (first[0], first[4]))

    def rows(self) -> Rows:
        with closing(self._sheet.rows()) as rows:
            for row, found in rows:
                yield row, _APPOINTMENTS.split() if row == self._first_row else found


def find_list_header(source: Source, wanted_sheet: str | None, columns: Sequence[Column]) -> Header:
    """The row that names most columns. It need not name any, since the user can say what its headers mean."""
    sheets = [AppointmentsText(one) if AppointmentsText.fits(one) else one for one in sheets_of(source, wanted_sheet)]
    headers = [header for sheet in sheets if (header := _best_header(sheet, columns))]
    if not headers:
        raise source.problems.fatal(
            Phrase("It has no header. Add a first row that names the columns: município, procedimento, data.")
        )
    best = max(headers, key=_merit)
    alike = [one.sheet for one in headers if len(one.positions) >= _FEWEST_COLUMNS and not one.missing]
    if len(alike) > 1:
        only_sheet(alike, source)
    return _with_a_procedure(best)


def is_appointments(header: Header) -> bool:
    return _OF_APPOINTMENTS.issubset(map(header_key, header.cells))


def is_from_sisreg(header: Header) -> bool:
    return is_appointments(header) or _OF_THE_PASTED_LIST.issubset(map(header_key, header.cells))


def _best_header(sheet: Sheet, columns: Sequence[Column]) -> Header | None:
    head = sheet.head[:HEADER_WITHIN_ROWS]
    located = zip(head, locate(columns, [found for _, found in head]), strict=True)
    rows = [Header(sheet, row, found, columns, positions) for (row, found), positions in located]
    known = [header for header in rows if len(header.positions) >= _FEWEST_COLUMNS]
    above_the_data = takewhile(lambda header: not _is_data(header.cells), rows)
    return max(known or [header for header in above_the_data if _filled(header.cells) > 1], key=_merit, default=None)


def _merit(header: Header) -> tuple[int, int]:
    return len(header.positions), _filled(header.cells)


def _filled(found: Sequence[str]) -> int:
    return sum(1 for cell in found if cell.strip())


def _is_data(found: Sequence[str]) -> bool:
    """Every patient's row has a date. A title may have one too, but has few cells."""
    return _filled(found) >= _FEWEST_COLUMNS and any(_DATE.search(cell) or _LONG_NUMBER.search(cell) for cell in found)


def _with_a_procedure(header: Header) -> Header:
    positions = dict(header.positions)
    if "procedure" not in positions and "procedure_name" in positions:
        positions["procedure"] = positions.pop("procedure_name")
    return replace(header, positions=positions)
