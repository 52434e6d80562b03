"""Order procedures by how much of the text each explains, then by how likely it is to be meant."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence

from engine.network.catalogue import Care
from engine.network.search.index import Index, Phrase
from engine.network.search.terms import words

MAX_WORDS = 24
FEW = 6

# Coverage is the weighted share of the text that a procedure explains, from 0 to 1.
LEAST_COVERAGE = 0.36
STILL_SHOWN = 0.3  # this far below the best coverage
LEAST_FOR_GUESSES = 0.6  # where no word was spelt as a known one
LEAST_FOR_THE_USUAL = 0.28
COMPLETE = 0.8
AS_GOOD = 0.11
PART_OF_A_PHRASE = 0.7
FILLER_WEIGHT = 0.2
UNKNOWN_WEIGHT = 2.0

# Added to coverage.
WHOLE_NAME_SAID = 0.16
FIRST_WORD_SAID = 0.04
EACH_STANDING = 0.075
EACH_REPEAT = 0.07
OFFERED = 1.0
RECENT = 2.0

Readings = Mapping[str, float]


def rank(index: Index, text: str, offered: Container[Care], recent: Sequence[Care]) -> list[Care]:
    typed = list(index.speller.respace(words(text)[:MAX_WORDS]))
    query = [index.speller.readings(word) for word in typed]
    telling = [readings for readings in query if readings and not _is_filler(index, readings)]
    if not telling or all(word.isdigit() for word in typed):
        return []
    said = {term for readings in query for term in _surest(readings)}
    phrases = {phrase for term in said for phrase in index.in_phrase.get(term, ()) if said.issuperset(phrase.terms)}
    coverage = _coverage(index, query, phrases)
    best = max(coverage.values(), default=0)
    if best < LEAST_FOR_GUESSES and not any(_is_known_word(readings) for readings in telling):
        return []
    explained = dict.fromkeys(_candidates(index, coverage, best), said)
    for phrase in phrases:
        for position in explained.keys() & phrase.procedures:
            explained[position] = explained[position] | phrase.stands_for

    def score(position: int) -> float:
        care, standing = index.cares[position], index.standing[position]
        total = coverage[position] + EACH_STANDING * standing
        total += WHOLE_NAME_SAID * index.share_of_name(position, explained[position])
        total += FIRST_WORD_SAID * explained[position].issuperset(index.names[position][:1])
        # Habit and supply choose among good answers; they never promote a poor one, or a drug.
        if coverage[position] >= best - AS_GOOD:
            total += OFFERED * (standing > -2 and care in offered)
            total += RECENT * (1 + 1 / (1 + recent.index(care))) if care in recent else 0
        return total

    scores = {position: score(position) for position in sorted(explained)}
    if best < COMPLETE:
        _take_turns(scores, coverage)
    return [index.cares[position] for position in sorted(scores, key=lambda position: -scores[position])]


def _take_turns(scores: dict[int, float], coverage: Mapping[int, float]) -> None:
    """Where nothing explains the whole text, keep the answers to one word from crowding out another's."""
    # Equal coverage means that the same words were explained.
    seen: Counter[float] = Counter()
    for position in sorted(scores, key=lambda position: -scores[position]):
        scores[position] -= EACH_REPEAT * seen[coverage[position]]
        seen[coverage[position]] += 1


def _candidates(index: Index, coverage: Mapping[int, float], best: float) -> list[int]:
    least = max(LEAST_COVERAGE, best - STILL_SHOWN)
    close = [position for position, share in coverage.items() if share >= least]
    if any(index.standing[position] > 0 for position in close):
        return close
    # A stray word must not hide the usual answer: "eletrocardiograma com laudo" also fits a rare procedure.
    usual = {position: share for position, share in coverage.items() if index.standing[position] > 0}
    least = max([LEAST_FOR_THE_USUAL, *usual.values()])
    nearest = [position for position, share in usual.items() if share >= least]
    return close + nearest * (len(nearest) <= FEW)


def _surest(readings: Readings) -> list[str]:
    """Leave out second guesses."""
    best = max(readings.values(), default=0)
    return [term for term, sure in readings.items() if sure >= 0.9 * best]


def _is_known_word(readings: Readings) -> bool:
    return any(sure == 1 and len(term) > 1 and term.isalpha() for term, sure in readings.items())


def _is_filler(index: Index, readings: Readings) -> bool:
    return bool(readings) and max(readings, key=readings.__getitem__) in index.fillers


def _coverage(index: Index, query: Sequence[Readings], whole_phrases: set[Phrase]) -> dict[int, float]:
    totals: dict[int, float] = {}
    possible = 0.0
    for readings in query:
        credits = _credits(index, readings, whole_phrases)
        if _is_filler(index, readings):
            weight = FILLER_WEIGHT
        elif credits:
            best = max(credits.values())
            weight = index.rarity(sum(credit >= 0.65 * best for credit in credits.values()))
        else:
            weight = UNKNOWN_WEIGHT
        possible += weight
        for position, credit in credits.items():
            totals[position] = totals.get(position, 0) + weight * credit
    return {position: total / possible for position, total in totals.items()}


def _credits(index: Index, readings: Readings, whole_phrases: set[Phrase]) -> dict[int, float]:
    """How well each procedure accounts for one typed word."""
    holders: list[tuple[float, Sequence[int]]] = []
    for term, sure in readings.items():
        holders.append((sure, index.in_name.get(term, ())))
        for phrase in index.in_phrase.get(term, ()):
            holders.append((sure if phrase in whole_phrases else sure * PART_OF_A_PHRASE, phrase.procedures))
    credits: dict[int, float] = {}
    for credit, positions in sorted(holders, key=lambda holder: holder[0]):
        credits.update(dict.fromkeys(positions, credit))
    return credits
