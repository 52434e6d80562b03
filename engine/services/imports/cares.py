"""Which procedure of the catalogue a cell means."""

from collections import defaultdict
from contextlib import suppress

from rapidfuzz import fuzz, process

from engine.errors import InputError, Phrase
from engine.network.catalogue import CONSULTATIONS, Care, Catalogue
from engine.network.text import fold
from engine.sources import cells
from engine.sources.problems import quoted
from engine.sources.table import Column

PROCEDURE_HEADERS = (
    "código do procedimento",
    "procedimento",
    "código sigtap",
    "sigtap",
    "procedure_code",
    "nome do procedimento",
)
PROCEDURES_FIRST = Phrase("Import the procedures first.")
CBO = Column("cbo", ("código cbo", "ocupação"), cells.cbo, required=False)


class Cares:
    def __init__(self, catalogue: Catalogue) -> None:
        self._procedures = catalogue.procedures
        self._by_bare_code: dict[str, set[str]] = defaultdict(set)
        self._by_legacy_code: dict[str, set[str]] = defaultdict(set)
        self._by_name: dict[str, set[str]] = defaultdict(set)
        for procedure in self._procedures.values():
            self._by_bare_code[procedure.code.lstrip("0")].add(procedure.code)
            self._by_name[fold(procedure.name)].add(procedure.code)
            for legacy in procedure.legacy_codes:
                self._by_legacy_code[legacy.lstrip("0")].add(procedure.code)

    def as_stored(self, code: str) -> str:
        """The catalogue's spelling of a code that has lost its leading zeros, or else the code itself."""
        same = self._by_bare_code.get(code.lstrip("0"), set())
        return next(iter(same)) if len(same) == 1 else code

    def known(self, cell: str) -> Care:
        """From a code, `code:cbo`, a code from before 2008, or an exact name."""
        if not self._procedures:
            raise InputError(
                Phrase("There are no procedures yet.").hint(
                    "Run `encaminha import procedures` first.", PROCEDURES_FIRST
                )
            )
        codes, cbo = self._by_name.get(fold(cell), set()), ""
        with suppress(InputError):
            care = self.coded(cell)
            by_code = {care.code} & self._procedures.keys() or self._by_legacy_code.get(care.code.lstrip("0"))
            codes, cbo = by_code or codes, care.cbo
        if len(codes) == 1:
            return Care(next(iter(codes)), cbo)
        if codes:
            raise InputError(
                Phrase(
                    "{cell} is several procedures. Write one of: {names}.",
                    cell=quoted(cell),
                    names=", ".join(sorted(codes)[:10]),
                )
            )
        # A code that a spreadsheet rounded has a message of its own.
        cells.digits(cell)
        guess = process.extractOne(fold(cell), list(self._by_name), scorer=fuzz.ratio, score_cutoff=80)
        if guess:
            procedure = self._procedures[min(self._by_name[guess[0]])]
            raise InputError(
                Phrase(
                    "Unknown procedure {cell}. Did you mean {code}, {name}?",
                    cell=quoted(cell),
                    code=procedure.code,
                    name=procedure.name,
                )
            )
        unknown = Phrase("Unknown procedure {cell}.", cell=quoted(cell))
        remedy = Phrase("Give its SIGTAP code, or import it first.")
        raise InputError(unknown.hint("Find its code with `encaminha search`, or import it first.", remedy))

    def coded(self, cell: str) -> Care:
        """A code, which need not be in the catalogue."""
        code, _, cbo = cell.partition(":")
        return Care(self.as_stored(cells.procedure_code(code)), cells.cbo(cbo) if cbo else "")


def with_specialty(care: Care, cbo: str | None) -> Care:
    """The occupation tells only consultations apart."""
    return Care(care.code, cbo or care.cbo) if care.code in CONSULTATIONS else Care(care.code)
