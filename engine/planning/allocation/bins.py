"""One stage's lots, cut into bins whose slots are interchangeable: the open ones, and each town's quota."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.planning.allocation.problem import Line, Lot
from engine.planning.flows.problem import Counts, Mask

_ANY_TOWN = -1
# Distances are whole steps of ten metres, so that the solver's floats hold every sum exactly.
_STEPS_A_KM = 100


class Bins:
    def __init__(self, line: Line, lots: Sequence[Lot], numbers: Sequence[int]) -> None:
        self._line = line
        bins: list[tuple[int, int, int]] = []
        # Where quotas add up to more than is reserved, stand-ins fill the excess: how many, and among which bins.
        self.stand_ins: list[tuple[int, range]] = []
        for number in numbers:
            lot, first = lots[number], len(bins)
            if lot.reserved:
                bins += [(number, town, left) for town, left in lot.quotas.items() if left]
                if excess := sum(lot.quotas.values()) - lot.reserved:
                    self.stand_ins.append((excess, range(first, len(bins))))
            if lot.free > lot.reserved:
                bins.append((number, _ANY_TOWN, lot.free - lot.reserved))
        self.lots, owners, sizes = np.array(bins, dtype=np.int64).T
        self.sizes: list[int] = sizes.tolist()
        self._own_quota = np.equal.outer(line.towns, owners)
        self._others_quota: Mask = ~self._own_quota & (owners != _ANY_TOWN)
        self._allowed: Mask = line.bars[:, self.lots] == 0
        self._reach = {red: _packed(self.reachable(slice(None), red=red)) for red in (False, True)}

    def reachable(self, kinds: Counts | slice, *, red: bool = False) -> Mask:
        """Only a red case may take another town's quota."""
        return self._allowed[kinds] if red else self._allowed[kinds] & ~self._others_quota[kinds]

    def reach(self, kind: int, *, red: bool) -> int:
        return int.from_bytes(self._reach[red][kind].tobytes(), "little")

    def ranks(self, kinds: Counts) -> Counts:
        """The patient's own town, then wherever that town has quota left, then the tiers."""
        tiers, own = self._line.tiers[np.ix_(kinds, self.lots)], self._own_quota[kinds]
        at_home = self._line.km[np.ix_(kinds, self.lots)] == 0
        # With no tiers, having quota is the only thing that may come before distance.
        by_distance = ~self._line.tiers[kinds].any(axis=1, keepdims=True)
        usable = (own & self._allowed[kinds]).any(axis=1, keepdims=True)
        with_quota = np.where(at_home, 0, np.where(own, 1 - by_distance, tiers + 1))
        return np.where(usable, with_quota, tiers)

    def steps(self, kinds: Counts) -> Counts:
        return np.asarray(np.rint(self._line.km[np.ix_(kinds, self.lots)] * _STEPS_A_KM), dtype=np.int64)

    def preferred(self, kind: int, *, red: bool) -> list[int]:
        """The bins that the patient can take, best first. In one lot: the town's quota, the open slots, the others'."""
        row = np.array([kind])
        whose = self._others_quota[kind].astype(np.int64) - self._own_quota[kind]
        order = np.lexsort((whose, self.steps(row)[0], self.ranks(row)[0]))
        best_first: list[int] = order[self.reachable(row, red=red)[0, order]].tolist()
        return best_first


def _packed(table: Mask) -> NDArray[np.uint8]:
    return np.packbits(table, axis=1, bitorder="little")
