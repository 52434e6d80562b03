"""OR-Library's p-median files (J. E. Beasley): the graphs `pmedN.txt` and the capacitated `pmedcap1.txt`."""

import codecs
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError

MOST_VERTICES = 6_000
MOST_BYTES = 50_000_000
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
    first = lines.take("the first line: vertices, edges and p, or else the number of problems", 3, 1)
    if len(first) == 1:
        return _read_capacitated(lines, lines.count(first[0], "the number of problems"), instance)
    if instance not in (None, 1):
        raise InputError(f"{path.name} holds one problem, so there is no number {instance}. Leave out --instance.")
    return _read_graph(lines, first)


class _Lines:
    """The lines of a file as numbers, with errors that say where."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        self._number = 0
        self._rest: Iterator[tuple[int, list[str]]] = (
            (number, words)
            for number, line in enumerate(_text(path).splitlines(), 1)
            if (words := re.findall(r"[^\s\x1a]+", line))
        )

    def take(self, what: str, *sizes: int) -> list[float]:
        self._number, words = next(self._rest, (0, []))
        if not words:
            raise InputError(f"{self.name} ends before {what}. It may be cut short: get the file again.")
        try:
            numbers = [float(word) for word in words]
        except ValueError:
            numbers = []
        if len(numbers) not in sizes or not all(abs(number) <= LARGEST_NUMBER for number in numbers):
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
        self._number, words = next(self._rest, (0, []))
        if words:
            raise self.fault(f"the file goes on after the {announced} that its first line announces")

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self._number}: {cause}. Correct it, or give an OR-Library pmed file.")


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if len(data) > MOST_BYTES:
        raise InputError(f"{path.name} is over {MOST_BYTES // 10**6} MB. Give a smaller problem.")
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")


def _read_graph(lines: _Lines, header: list[float]) -> Instance:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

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


def _read_capacitated(lines: _Lines, problems: int, wanted: int | None) -> Instance:
    chosen = None
    for problem in range(1, problems + 1):
        _, published = lines.take(f"the number and best known value of problem {problem}", 2)
        header = lines.take(f"the points, p and capacity of problem {problem}", 3)
        size = lines.count(header[0], "the number of points", most=MOST_VERTICES)
        p, capacity = lines.count(header[1], "p", most=size), lines.amount(header[2], "the capacity")
        points = np.full((size, 3), np.nan)
        for _ in range(size):
            number, x, y, demand = lines.take(f"a point of problem {problem} (number, x, y and demand)", 4)
            row = lines.count(number, "a point's number", most=size) - 1
            if not np.isnan(points[row, 0]):
                raise lines.fault(f"point {row + 1} is given twice")
            points[row] = x, y, lines.amount(demand, "the demand")
        if problem == wanted or (wanted is None and problems == 1):
            across, up, demands = points.T
            # The published values need distances rounded down.
            distances = np.floor(np.sqrt((across[:, None] - across) ** 2 + (up[:, None] - up) ** 2))
            chosen = Instance(distances, p, demands, capacity, published)
    lines.end(f"{problems} problems")
    if chosen is None:
        raise InputError(f"{lines.name} holds {problems} problems. Choose one with --instance, from 1 to {problems}.")
    return chosen
