"""The best answer seen for each choice of seats, so that the search can go on from more than the very best."""

from dataclasses import dataclass

import numpy as np

from engine.planning.seats.capacitated.problem import Answer


@dataclass(eq=False)
class Entry:
    answer: Answer
    objective: float
    is_polished: bool = False
    """Whether its clients have been assigned by MIP, after which these seats have no more to give."""


class Shortlist:
    def __init__(self) -> None:
        self._entries: dict[bytes, Entry] = {}

    def add(self, answer: Answer, objective: float) -> None:
        if objective < np.inf:
            entry = self._entries.setdefault(np.sort(answer[0]).tobytes(), Entry(answer, objective))
            if objective < entry.objective:
                entry.answer, entry.objective = answer, objective

    def ranked(self) -> list[Entry]:
        return sorted(self._entries.values(), key=lambda entry: entry.objective)
