"""Shortening the labels of buttons so that choices stay distinct."""

from collections.abc import Sequence
from dataclasses import replace

from bot.messages import Button

LONGEST_LABEL = 48


def fitted(rows: list[list[Button]]) -> list[list[Button]]:
    labels = [button.label for row in rows for button in row]
    return [[replace(button, label=shorten(button.label, labels)) for button in row] for row in rows]


def shorten(label: str, others: Sequence[str] = (), limit: int = LONGEST_LABEL) -> str:
    """Drops whole words, so that "Estágio III" never reads "Estágio I…".

    The first word stays. Then come the words that the likest of the other labels lacks, and then the two ends,
    since a procedure's stage or line comes last.
    """
    if len(label) <= limit:
        return label
    words = label.split()
    rivals = [set(other.split()) for other in others if other != label]
    likest = max(rivals, key=lambda rival: len(rival.intersection(words)), default=set(words))
    differing = [at for at, word in enumerate(words) if word not in likest and not (word.islower() and len(word) < 4)]
    telling = [*differing[-1:], *differing[:2]]
    from_the_ends = sorted(range(len(words)), key=lambda at: min(at, len(words) - 1.5 - at))
    kept = {0}
    for at in (*telling, *from_the_ends):
        if len(_joined(words, kept | {at})) <= limit:
            kept.add(at)
        elif at not in telling:
            break
    text = _joined(words, kept)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def _joined(words: list[str], kept: set[int]) -> str:
    return " ".join(word if at in kept else "…" for at, word in enumerate(words) if at in kept or at - 1 in kept)
