"""SIGTAP's monthly release, TabelaUnificada_YYYYMM.zip: fixed-width tables, each with its layout file."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

from engine.errors import Phrase
from engine.network.catalogue import CONSULTATIONS, Procedure
from engine.sources import limits
from engine.sources.files import Source
from engine.sources.problems import quoted

_MAIN_TABLE = "tb_procedimento"


@dataclass(frozen=True)
class Release:
    # YYYYMM.
    competence: int
    procedures: list[Procedure]
    # The occupations that may give a consultation, by CBO code.
    specialties: dict[str, str]


def is_sigtap(source: Source) -> bool:
    return any(PurePosixPath(name.lower()).name == f"{_MAIN_TABLE}.txt" for name in source.members)


def read_sigtap(source: Source) -> Release:
    source.check_expansion(sum(source.members.values()), source.size, limits.SIGTAP_EXPANDED_BYTES)
    tables = _Tables(source)
    groups = {
        group + subgroup: name
        for group, subgroup, name in tables.read("tb_sub_grupo", "CO_GRUPO", "CO_SUB_GRUPO", "NO_SUB_GRUPO")
    }
    instruments = tables.by_procedure("rl_procedimento_registro", "CO_REGISTRO")
    legacy_codes = tables.by_procedure("rl_procedimento_sia_sih", "CO_PROCEDIMENTO_SIA_SIH")
    columns = (
        "CO_PROCEDIMENTO",
        "NO_PROCEDIMENTO",
        "TP_COMPLEXIDADE",
        "DT_COMPETENCIA",
        "VL_SH",
        "VL_SP",
        "VL_SA",
    )
    procedures, latest = {}, 0
    for line, (code, name, complexity, competence, *values) in enumerate(tables.read(_MAIN_TABLE, *columns), 1):
        figures = (code, competence, *(value or "0" for value in values))
        if len(code) != 10 or len(competence) != 6 or not name or not all(map(_is_figure, figures)):
            raise tables.damaged(
                Phrase(
                    "line {line} of {table}.txt, {code}, doesn't fit its layout",
                    line=line,
                    table=_MAIN_TABLE,
                    code=quoted(code),
                )
            )
        hospital, professional, outpatient = map(int, figures[2:])
        latest = max(latest, int(competence))
        procedures[code] = Procedure(
            code=code,
            name=name,
            complexity=int(complexity) if complexity in ("0", "1", "2", "3") else None,
            group=groups.get(code[:4], ""),
            instruments=tuple(instruments[code]),
            value_cents=hospital + professional or outpatient,
            legacy_codes=tuple(legacy_codes[code]),
        )
    if not procedures:
        raise tables.damaged(Phrase("{table}.txt is empty", table=_MAIN_TABLE))
    given_by = tables.by_procedure("rl_procedimento_ocupacao", "CO_OCUPACAO")
    allowed = {cbo for code in CONSULTATIONS for cbo in given_by[code]}
    occupations = tables.read("tb_ocupacao", "CO_OCUPACAO", "NO_OCUPACAO")
    return Release(latest, list(procedures.values()), {cbo: name for cbo, name in occupations if cbo in allowed})


def _is_figure(text: str) -> bool:
    return text.isdecimal() and int(text[:20]) <= limits.LARGEST_NUMBER


class _Tables:
    def __init__(self, source: Source) -> None:
        self._source = source
        # Someone who unpacked the release and zipped it again has put it in a folder.
        self._members = {PurePosixPath(name.lower()).name: name for name in source.members}

    def read(self, table: str, *columns: str) -> Iterator[list[str]]:
        """Nothing, for a table that the release lacks: the early ones had fewer."""
        if f"{table}.txt" not in self._members:
            return
        layout = self._layout(table)
        if missing := [column for column in columns if column not in layout]:
            raise self.damaged(Phrase("{table}_layout.txt has no column {missing}", table=table, missing=missing[0]))
        spans = [layout[column] for column in columns]
        for line in self._lines(f"{table}.txt"):
            yield [" ".join(line[span].split()) for span in spans]

    def by_procedure(self, table: str, column: str) -> defaultdict[str, dict[str, None]]:
        related: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for code, value in self.read(table, "CO_PROCEDIMENTO", column):
            related[code][value] = None
        return related

    def damaged(self, cause: str) -> Exception:
        return self._source.problems.fatal(
            Phrase("It is not a whole SIGTAP release: {cause}. Download it again.", cause=cause)
        )

    def _layout(self, table: str) -> dict[str, slice]:
        name = f"{table}_layout.txt"
        if name not in self._members:
            raise self.damaged(Phrase("{name} is missing", name=name))
        try:
            rows = [line.split(",") for line in self._lines(name)[1:]]
            return {column.strip().upper(): slice(int(first) - 1, int(last)) for column, _, first, last, *_ in rows}
        except ValueError:
            raise self.damaged(Phrase("{name} is not a layout", name=name)) from None

    def _lines(self, name: str) -> list[str]:
        content = self._source.read(limits.SIGTAP_EXPANDED_BYTES, self._members[name]).replace(b"\0", b" ")
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
        return [line for line in text.split("\n") if line.strip("\r \x1a")]
