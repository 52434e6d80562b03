"""Which known terms a typed word may stand for, and how surely."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice, takewhile

from rapidfuzz import process
from rapidfuzz.distance import OSA

from engine.network.search.terms import term_of

SYNONYM = 0.95
BEGINNING = 0.85
TYPO = (1.0, 0.9, 0.78, 0.68)  # by the number of slips
# A word that is known as it stands seldom means another, but SIGTAP has typos of its own.
SECOND_GUESS = 0.6
_WORDS_REMEMBERED = 1000


class Speller:
    def __init__(self, words: Iterable[str], synonyms: Iterable[Sequence[str]]) -> None:
        self._synonyms: dict[str, set[str]] = {}
        for group in synonyms:
            for member in group:
                self._synonyms.setdefault(member, set()).update(group)
        self._words = sorted(words)
        self._known = set(map(term_of, self._words))
        self._terms = sorted(self._known)
        # People use few words, and each search reads a word more than once.
        self.readings = lru_cache(_WORDS_REMEMBERED)(self._readings)

    def respace(self, words: Sequence[str]) -> Iterator[str]:
        """Join "marca passo" and split "cardiopediatra"."""
        position = 0
        while position < len(words):
            word, joined = words[position], "".join(words[position : position + 2])
            if joined != word and len(joined) > 6 and joined.isalpha() and term_of(joined) in self._known:
                yield joined
                position += 2
            else:
                yield from [word] if self._is_legible(word) else self._split(word)
                position += 1

    def _readings(self, word: str) -> Mapping[str, float]:
        typed = term_of(word)
        if typed.isdigit():
            return {typed: 1.0} if typed in self._known else {}
        guesses = dict(sorted(self._guesses(word, typed), key=lambda guess: guess[1]))
        if typed in self._known:
            guesses = {guess: sure * SECOND_GUESS for guess, sure in guesses.items() if len(word) > 5}
            guesses[typed] = 1.0
        readings = dict(guesses)
        for guess, sure in guesses.items():
            for synonym in self._synonyms.get(guess, ()):
                readings[synonym] = max(readings.get(synonym, 0), sure * SYNONYM)
        return readings

    def _is_legible(self, word: str) -> bool:
        return term_of(word) in self._known or max(self.readings(word).values(), default=0) >= BEGINNING

    def _guesses(self, word: str, typed: str) -> Iterator[tuple[str, float]]:
        if len(word) >= 5 and len(typed) >= 4:
            slips = 1 if len(typed) < 7 or typed in self._known else 2 if len(typed) < 12 else 3
            near = process.extract(typed, self._terms, scorer=OSA.distance, score_cutoff=slips, limit=8)
            for guess, distance, _ in near:
                # Short words differ by a letter from many others, and people rarely miss the first one.
                if distance <= near[0][1] + 1 and len(guess) > 3 and (guess[0] == typed[0] or len(typed) >= 7):
                    yield guess, TYPO[int(distance)]
        if len(word) >= 6 and typed not in self._known:
            # A slip in the ending, which terms leave out, is only seen in the whole word.
            for whole, _, _ in process.extract(word, self._words, scorer=OSA.distance, score_cutoff=1):
                yield term_of(whole), TYPO[1]
        if len(word) >= 3:
            following = islice(self._words, bisect_left(self._words, word), None)
            for longer in takewhile(lambda known: known.startswith(word), following):
                yield term_of(longer), BEGINNING

    def _split(self, word: str) -> list[str]:
        for cut in range(len(word) - 4, 1, -1):
            if term_of(word[:cut]) in self._known and term_of(word[cut:]) in self._known and len(word) > 6:
                return [word[:cut], word[cut:]]
        return [word]
