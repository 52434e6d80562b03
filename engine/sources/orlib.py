"""OR-Library's p-median files (J. E. Beasley): the graphs `pmedN.txt` and the capacitated `pmedcap1.txt`."""

import math
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.sources import limits
from engine.sources.decoding import decode
from engine.sources.files import Source

MOST_VERTICES = 6_000
MOST_BYTES = 50 * limits.MEGABYTE
LARGEST_NUMBER = 1e12


@dataclass(frozen=True, eq=False)
class Instance:
    """Vertex k of the file is row and column k - 1. Only a capacitated instance has the last three."""

    distances: NDArray[np.float64]
    p: int
    demands: NDArray[np.float64] | None = None
    capacity: float | None = None
    published: float | None = None


def read_orlib(path: Path, instance: int | None = None) -> Instance:
    """Read either format. `instance` counts from 1, and is needed when the file holds several."""
    lines = _Lines(path)
    if lines.widths_ahead(1) == [1]:
        return _choose_capacitated(lines, instance)
    if instance not in (None, 1):
        raise InputError(f"{path.name} holds one problem, so there is no number {instance}. Leave out --instance.")
    if lines.widths_ahead(2) in ([2, 3], [3, 4]):
        # One problem cut out of pmedcap1.txt, with or without the line that numbers it.
        alone = _read_points(lines, 1).instance()
        lines.end(f"{len(alone.distances)} points")
        return alone
    return _read_graph(lines)


class _Lines:
    """The lines of a file as numbers, with errors that say where."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        self._number = 0
        source = Source(path)
        text = "".join(decode([source.read(MOST_BYTES)], source.problems))
        # Commas, semicolons and quotes are what a spreadsheet puts between the numbers.
        self._rest: Iterator[tuple[int, list[str]]] = (
            (number, words)
            for number, line in enumerate(text.splitlines(), 1)
            if (words := re.findall(r'[^\s\x1a,;"]+' if _is_csv(line) else r'[^\s\x1a;"]+', line))
        )
        self._ahead: deque[tuple[int, list[str]]] = deque(islice(self._rest, 2))

    def widths_ahead(self, lines: int) -> list[int]:
        """How many numbers each of the next one or two lines holds."""
        return [len(words) for _, words in self._ahead][:lines]

    def _next(self) -> list[str]:
        self._ahead.extend(islice(self._rest, 1))
        self._number, words = self._ahead.popleft() if self._ahead else (0, [])
        return words

    def take(self, what: str, size: int) -> list[float]:
        words = self._next()
        if not words:
            raise InputError(f"{self.name} ends before {what}. It may be cut short: get the file again.")
        try:
            numbers = [float(word) for word in words]
        except ValueError:
            numbers = []
        if len(numbers) != size or not all(abs(number) <= LARGEST_NUMBER for number in numbers):
            raise self.fault(f"expected {what}, but found {' '.join(words)[:40]!r}")
        return numbers

    def count(self, value: float, what: str, least: int = 1, most: float = math.inf) -> int:
        if not (value.is_integer() and least <= value <= most):
            allowed = f"from {least} to {most:,}" if most < math.inf else f"of at least {least}"
            raise self.fault(f"{what} must be a whole number {allowed}, not {value:g}")
        return int(value)

    def amount(self, value: float, what: str) -> float:
        if value < 0:
            raise self.fault(f"{what} is negative")
        return value

    def end(self, announced: str) -> None:
        if self._next():
            raise self.fault(f"the file goes on after the {announced} that it announces")

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self._number}: {cause}. Correct it, or give an OR-Library pmed file.")


def _is_csv(line: str) -> bool:
    """Beside another separator, a comma may be a decimal mark, and is refused as part of a number."""
    return not re.search(r"\d[\s;]+\d|;", line)


def _read_graph(lines: _Lines) -> Instance:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    header = lines.take("the first line: vertices, edges and p, or else the number of problems", 3)
    vertices = lines.count(header[0], "the number of vertices", most=MOST_VERTICES)
    edges = lines.count(header[1], "the number of edges", least=0)
    p = lines.count(header[2], "p", most=vertices)
    costs: dict[tuple[int, int], float] = {}
    for edge in range(1, edges + 1):
        *ends, cost = lines.take(f"edge {edge} of {edges} (two vertices and a cost)", 3)
        one, other = sorted(lines.count(end, "a vertex", most=vertices) - 1 for end in ends)
        # The published optima need the last of repeated edges to win, not the first or the least.
        costs[one, other] = lines.amount(cost, "the cost")
    lines.end(f"{edges} edges")
    pairs = np.array(list(costs), dtype=np.int32).reshape(-1, 2)
    graph = csr_array((np.array(list(costs.values())), tuple(pairs.T)), shape=(vertices, vertices))
    return Instance(shortest_path(graph, method="D", directed=False), p)


@dataclass(frozen=True, eq=False)
class _Points:
    """A capacitated problem as the file gives it, before the distances that only the chosen one needs."""

    rows: NDArray[np.float64]
    p: int
    capacity: float
    published: float | None

    def instance(self) -> Instance:
        across, up, demands = self.rows.T
        # The published values need distances rounded down.
        distances = np.floor(np.sqrt((across[:, None] - across) ** 2 + (up[:, None] - up) ** 2))
        return Instance(distances, self.p, demands, self.capacity, self.published)


def _choose_capacitated(lines: _Lines, wanted: int | None) -> Instance:
    count = lines.count(lines.take("the number of problems", 1)[0], "the number of problems")
    problems = [_read_points(lines, problem) for problem in range(1, count + 1)]
    lines.end(f"{count} problems")
    if wanted is None and count == 1:
        wanted = 1
    if wanted is None or not 1 <= wanted <= count:
        raise InputError(f"{lines.name} holds {count} problems. Choose one with --instance, from 1 to {count}.")
    return problems[wanted - 1].instance()


def _read_points(lines: _Lines, problem: int) -> _Points:
    published = None
    if lines.widths_ahead(1) != [3]:
        _, published = lines.take(f"the number and best known value of problem {problem}", 2)
    header = lines.take(f"the points, p and capacity of problem {problem}", 3)
    size = lines.count(header[0], "the number of points", most=MOST_VERTICES)
    p, capacity = lines.count(header[1], "p", most=size), lines.amount(header[2], "the capacity")
    rows = np.full((size, 3), np.nan)
    for _ in range(size):
        number, x, y, demand = lines.take(f"a point of problem {problem} (number, x, y and demand)", 4)
        row = lines.count(number, "a point's number", most=size) - 1
        if not np.isnan(rows[row, 0]):
            raise lines.fault(f"point {row + 1} is given twice")
        rows[row] = x, y, lines.amount(demand, "the demand")
    return _Points(rows, p, capacity, published)
