"""Every procedure's terms: those of its name, and those that the vocabulary lends it."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from config.vocabulary import Entry, Vocabulary
from engine.network.catalogue import Care, Catalogue
from engine.network.search.spelling import Speller
from engine.network.search.terms import term_of, terms, words
from engine.network.text import fold

_SIGTAP_CODE_LENGTH = 10
# "(EXCETO MÃO E PÉ)" names what a procedure is not.
_EXCEPTION = re.compile(r"\bexceto\b[^)]*", re.IGNORECASE)
_HYPHENATED = re.compile(r"(?=\b([^\W\d]{3,})-\s?([^\W\d]{3,}))")


@dataclass(frozen=True, slots=True, eq=False)
class Phrase:
    """Something people say. Procedures are known by their position in `Index.cares`."""

    terms: tuple[str, ...]
    procedures: tuple[int, ...]
    # The terms of the official names that the phrase replaces.
    stands_for: frozenset[str]


class Index:
    def __init__(self, catalogue: Catalogue, vocabulary: Vocabulary) -> None:
        self.cares = [Care(code) for code, found in sorted(catalogue.procedures.items()) if not found.retired]
        current = {care.code for care in self.cares}
        self.cares += [one for one in map(Care.consultation_with, sorted(catalogue.specialties)) if one.code in current]
        self.names: list[tuple[str, ...]] = []
        self.in_name: dict[str, list[int]] = {}
        self.in_phrase: dict[str, list[Phrase]] = {}
        self.standing = [0] * len(self.cares)
        self._full_names: dict[str, list[Care]] = {}
        self._words = set(words(" ".join(vocabulary.fillers)))
        self._positions = {str(care): position for position, care in enumerate(self.cares)}
        self._sigtap_keys = sorted(str(care) for care in self.cares if len(care.code) == _SIGTAP_CODE_LENGTH)
        for position, care in enumerate(self.cares):
            self._add_name(position, catalogue.name(care))
            if care.cbo:
                self._full_names.setdefault(fold(catalogue.specialties[care.cbo]), []).append(care)
        for entry in vocabulary.entries:
            self._add_entry(entry)
        self.fillers = frozenset(terms(" ".join(vocabulary.fillers)))
        synonyms = [self._learn(" ".join(group)) for group in vocabulary.synonyms]
        self.speller = Speller(self._words, synonyms)
        self._rarity = {term: self.rarity(len(holders)) for term, holders in self.in_name.items()}

    def named(self, text: str) -> list[Care]:
        return self._full_names.get(fold(text), []) if fold(text) else []

    def standing_of(self, cares: Sequence[Care]) -> int:
        """That of the first, if there is one."""
        return self.standing[self._positions[str(cares[0])]] if cares else 0

    def rarity(self, holders: int) -> float:
        """A term's weight, from 1 where every procedure has it to about 3 where one does."""
        return 1 + math.log((len(self.cares) + 1) / max(holders, 1)) / 4

    def share_of_name(self, position: int, said: set[str]) -> float:
        name = self.names[position]
        whole = sum(self._rarity[term] for term in name)
        return sum(self._rarity[term] for term in name if term in said) / whole if name else 0

    def select(self, selector: str) -> set[int]:
        """The procedures that meet every condition of a selector."""
        conditions = selector.split()
        wanted = [set(self._meeting(condition)) for condition in conditions if self._narrows(condition)]
        chosen = set.intersection(*wanted) if wanted else set()
        for condition in conditions:
            if condition.startswith("!"):
                chosen.difference_update(self._meeting(condition[1:]))
        return chosen

    @staticmethod
    def _narrows(condition: str) -> bool:
        return not condition.startswith("!") and bool(terms(condition))

    def _meeting(self, condition: str) -> Iterator[int]:
        wanted = terms(condition)
        if condition[:1].isdigit() and condition.endswith("*"):
            keys, prefix = self._sigtap_keys, condition[:-1]
            yield from map(
                self._positions.__getitem__, keys[bisect_left(keys, prefix) : bisect_left(keys, prefix + "~")]
            )
        elif any(c.isdigit() for c in condition) and (code := self._as_key(condition)):
            yield self._positions[code]
        elif wanted and condition.startswith("*"):
            ending = fold(condition)
            for word in self._words:
                if word.endswith(ending):
                    yield from self.in_name.get(term_of(word), ())
        elif wanted:
            for position in self.in_name.get(wanted[0], ()):
                name = self.names[position]
                if all(term in name for term in wanted[1:]) and (condition[0] != "^" or name[0] == wanted[0]):
                    yield position

    def _as_key(self, condition: str) -> str | None:
        spellings = (condition, condition.replace(".", "").replace("-", ""))
        return next((key for key in spellings if key in self._positions), None)

    def _learn(self, text: str) -> tuple[str, ...]:
        """The text's terms. Its words are kept too, for the speller."""
        spelt = words(text)
        self._words.update(spelt)
        return tuple(dict.fromkeys(map(term_of, spelt)))

    def _add_name(self, position: int, name: str) -> None:
        self._full_names.setdefault(fold(name), []).append(self.cares[position])
        name = _EXCEPTION.sub(" ", name)
        self.names.append(self._learn(name))
        joined = self._learn(" ".join(map("".join, _HYPHENATED.findall(name)))) if "-" in name else ()
        for term in {*self.names[position], *joined}:
            self.in_name.setdefault(term, []).append(position)

    def _add_entry(self, entry: Entry) -> None:
        chosen = tuple({position for selector in entry.selectors for position in self.select(selector)})
        if not chosen:
            return
        if entry.standing:
            for position in chosen:
                self.standing[position] = entry.standing
        conditions = [word for selector in entry.selectors for word in selector.split() if word[0] != "!"]
        # A phrase for one procedure alone stands for the whole of its name.
        stands_for = frozenset(self.names[chosen[0]] if len(chosen) == 1 else terms(" ".join(conditions)))
        for said in dict.fromkeys(map(self._learn, entry.phrases)):
            phrase = Phrase(said, chosen, stands_for)
            for term in said:
                self.in_phrase.setdefault(term, []).append(phrase)
