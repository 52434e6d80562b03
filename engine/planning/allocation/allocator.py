"""A round, one stage after another.

Who:    going down the line, a patient is placed if she can be, together with all those ahead who were. This is the
        greedy algorithm on a transversal matroid, so nobody gets a slot that someone ahead could have had.
Where:  red and yellow cases each take, in turn, their best option that leaves the others placed. The rest are
        placed together.
When:   in a lot, the order is the line's.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby

import numpy as np

from engine.planning.allocation.bins import Bins
from engine.planning.allocation.matching import Matching
from engine.planning.allocation.problem import Bar, Line, Lot, Placed, Why
from engine.planning.allocation.together import place_together

_RED, _YELLOW = 0, 1


def allocate(line: Line, lots: Sequence[Lot]) -> list[Placed]:
    """In the line's order."""
    placed: list[Placed] = []
    waiting = list(range(len(line.kinds)))
    earliest_first = sorted((lot.stage, number) for number, lot in enumerate(lots) if lot.free)
    for _, stage in groupby(earliest_first, key=lambda entry: entry[0]):
        if not waiting:
            break
        bins = Bins(line, lots, [number for _, number in stage])
        matching = Matching(bins.sizes)
        chosen = _who(line, bins, matching, waiting)
        lot_of = {patient: int(bins.lots[at]) for patient, at in _where(line, bins, matching, chosen).items()}
        waiting = [patient for patient in waiting if patient not in lot_of]
        placed += _when_and_why(line, lot_of, waiting)
    return sorted(placed)


def _who(line: Line, bins: Bins, matching: Matching, waiting: list[int]) -> dict[int, int]:
    """Those who are placed, each with her reach."""
    for count, among in bins.stand_ins:
        for _ in range(count):
            matching.add((1 << among.stop) - (1 << among.start))
    chosen, reach_of = {}, cache(bins.reach)
    for patient in waiting:
        if matching.full:
            break
        reach = reach_of(line.kinds[patient], red=line.priorities[patient] == _RED)
        if matching.add(reach):
            chosen[patient] = reach
    return chosen


def _where(line: Line, bins: Bins, matching: Matching, chosen: dict[int, int]) -> dict[int, int]:
    bin_of, preferred = {}, cache(bins.preferred)
    for patient, reach in chosen.items():
        if (priority := line.priorities[patient]) <= _YELLOW:
            bin_of[patient] = matching.settle(reach, preferred(line.kinds[patient], red=priority == _RED))
    if routine := [patient for patient in chosen if patient not in bin_of]:
        together = place_together(bins, matching.sizes, [line.kinds[patient] for patient in routine])
        bin_of.update(zip(routine, together, strict=True))
    return bin_of


def _when_and_why(line: Line, lot_of: dict[int, int], waiting: list[int]) -> Iterator[Placed]:
    by_lot = defaultdict(list)
    for patient in sorted(lot_of):
        by_lot[lot_of[patient]].append(patient)
    passed = np.array(waiting[: np.searchsorted(waiting, max(lot_of, default=0))], dtype=np.int64)
    kinds = np.array([line.kinds[patient] for patient in passed], dtype=np.int64)
    for lot, patients in by_lot.items():
        # Whoever was passed although she could go there was kept out by a quota.
        bars = np.where(line.bars[kinds, lot] == 0, Bar.OTHER_TOWNS_QUOTA, line.bars[kinds, lot])
        ahead = {Bar(bar): np.searchsorted(passed[bars == bar], patients) for bar in set(bars.tolist())}
        for order, patient in enumerate(patients):
            counts = {bar: int(before[order]) for bar, before in ahead.items() if before[order]}
            yield Placed(patient, lot, order, Why(patient, counts))
