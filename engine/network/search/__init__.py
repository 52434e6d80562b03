"""Find a procedure from what a person types: a code, its name, or everyday words for it."""

from collections.abc import Container, Sequence
from dataclasses import dataclass

from config.vocabulary import Vocabulary
from engine.network.catalogue import CONSULTATIONS, Care, Catalogue
from engine.network.search.codes import Coded, Codes
from engine.network.search.index import Index
from engine.network.search.ranking import rank

__all__ = ["Match", "ProcedureSearch"]

# Longer than any name in SIGTAP. The rest of a text is not read.
MAX_CHARACTERS = 300


@dataclass(frozen=True, slots=True)
class Match:
    care: Care
    name: str
    # The text can mean nothing else: it is this one's code or its full name.
    exact: bool


class ProcedureSearch:
    def __init__(self, catalogue: Catalogue, vocabulary: Vocabulary) -> None:
        self._catalogue = catalogue
        self._codes = Codes(catalogue)
        self._index = Index(catalogue, vocabulary)

    def find(
        self, text: str, *, limit: int = 10, offered: Container[Care] = (), recent: Sequence[Care] = ()
    ) -> list[Match]:
        """Best first. Among equally good answers, `recent` (latest first) and then `offered` lead."""
        text = text.strip()[:MAX_CHARACTERS]
        named = self._index.named(text)
        coded = self._codes.read(text, offered)
        if named or not coded.cares:
            ranked = rank(self._index, text, offered, recent)
            # "cateter duplo j" is a device's full name, but whoever types it means the operation.
            outranked = self._index.standing_of(named) < -1 and self._index.standing_of(ranked) > 0
            cares = list(dict.fromkeys([*(ranked[:1] if outranked else ()), *named, *ranked]))
            exact = len(named) == 1 and not outranked
        elif specialists := self._specialists(coded):
            cares, exact = specialists, len(specialists) == 1
        else:
            cares = sorted(coded.cares, key=lambda care: (care not in recent, care not in offered))
            exact = coded.exact
        return [
            Match(care, self._catalogue.name(care), exact and position == 0)
            for position, care in enumerate(cares[: max(limit, 0)])
        ]

    def _specialists(self, coded: Coded) -> list[Care]:
        """In "0301010072 cardiologia", the words say which consultation it is."""
        if len(coded.cares) != 1 or coded.cares[0] not in map(Care, CONSULTATIONS):
            return []
        ranked = self._index.named(coded.rest) or rank(self._index, coded.rest, (), ())
        if not ranked or not ranked[0].cbo:
            return []
        return [care for care in ranked if care.cbo and care.code == coded.cares[0].code]
