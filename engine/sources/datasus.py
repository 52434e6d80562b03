"""Where DATASUS publishes its files, and how it names them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

PRODUCTION_SERVER = "ftp://ftp.datasus.gov.br"
SIGTAP_SERVER = "ftp://ftp2.datasus.gov.br"
# Published clients use one or the other.
SIGTAP_FOLDERS = ("/pub/sistemas/tup/downloads", "/public/sistemas/tup/downloads")

_HOSPITAL = "/dissemin/publicos/SIHSUS/200801_/Dados"
_OUTPATIENT = "/dissemin/publicos/SIASUS/200801_/Dados"
# Admissions, outpatient care, and the APACs of chemotherapy, radiotherapy and dialysis.
FOLDERS = {"RD": _HOSPITAL, "PA": _OUTPATIENT, "AQ": _OUTPATIENT, "AR": _OUTPATIENT, "ATD": _OUTPATIENT}

# A large state's month comes in parts: PASP2401a.dbc, PASP2401b.dbc.
_PRODUCTION = re.compile(r"(RD|PA|A[A-Z]{1,2}?)([A-Z]{2})([0-9]{2}(?:0[1-9]|1[0-2]))([A-Z]|_[0-9]+)?\b(.*)")
_RELEASE = re.compile(r"TabelaUnificada_[0-9]{6}(_v[0-9]+)?\.zip", re.IGNORECASE)


class FileName(NamedTuple):
    series: str
    uf: str
    competence: int
    part: str
    ending: str


def parse_name(name: str) -> FileName | None:
    found = _PRODUCTION.fullmatch(name.upper())
    return found and FileName(found[1], found[2], 200_000 + int(found[3]), found[4] or "", found[5])


def latest_production(names: Iterable[str], series: str, uf: str, months: int) -> list[str]:
    """The files of the last months that have any. Publication runs a month or two behind."""
    wanted = {
        name: about
        for name in names
        if (about := parse_name(name)) and (about.series, about.uf, about.ending) == (series, uf, ".DBC")
    }
    latest = sorted({about.competence for about in wanted.values()})[-months:]
    in_parts = {about.competence for about in wanted.values() if about.part}
    return sorted(
        name
        for name, about in wanted.items()
        if about.competence in latest and bool(about.part) == (about.competence in in_parts)
    )


def latest_release(names: Iterable[str]) -> str | None:
    return max(filter(_RELEASE.fullmatch, names), key=str.lower, default=None)
