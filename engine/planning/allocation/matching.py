"""A matching of patients to bins of slots, kept on counts. A set of bins is an integer's bits."""

from collections import Counter
from collections.abc import Iterator, Sequence


def members(bins: int) -> Iterator[int]:
    while bins:
        lowest = bins & -bins
        yield lowest.bit_length() - 1
        bins ^= lowest


class Matching:
    """A patient is known only by her reach: the set of bins that she can take."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.sizes = list(sizes)
        self._room = list(sizes)
        self._occupants: list[Counter[int]] = [Counter() for _ in sizes]
        self._with_room = sum(1 << at for at, size in enumerate(sizes) if size)
        self._homes: dict[int, int] = {}
        # Full bins from which no chain of moves leads to room. They stay so until somebody leaves.
        self._dead_ends = 0

    @property
    def full(self) -> bool:
        return not self._with_room

    def add(self, reach: int) -> bool:
        """Places one more patient, moving others between bins if need be. Nobody loses her place."""
        found = self._make_room(reach)
        if found is not None:
            self._enter(reach, found)
        return found is not None

    def settle(self, reach: int, preferred: Sequence[int]) -> int:
        """Gives a placed patient, for good, the first of these bins that leaves all the others placed."""
        self._leave(reach, next(members(self._homes[reach])))
        self._dead_ends = 0
        chosen = next(at for at in preferred if self.sizes[at] and self._make_room(1 << at) is not None)
        self.sizes[chosen] -= 1
        self._change_room(chosen, -1)
        return chosen

    def _make_room(self, reach: int) -> int | None:
        """One of these bins, with room made in it along the shortest augmenting path."""
        reach &= ~self._dead_ends
        if direct := reach & self._with_room:
            return next(members(direct))
        seen, queue = reach | self._dead_ends, list(members(reach))
        came_from: dict[int, tuple[int, int]] = {}
        for here in queue:
            for mover in self._occupants[here]:
                if free := mover & self._with_room:
                    self._move(mover, here, next(members(free)))
                    while here in came_from:
                        follower, before = came_from[here]
                        self._move(follower, before, here)
                        here = before
                    return here
                for there in members(mover & ~seen):
                    came_from[there] = mover, here
                    queue.append(there)
                seen |= mover
        self._dead_ends = seen
        return None

    def _move(self, reach: int, source: int, target: int) -> None:
        self._leave(reach, source)
        self._enter(reach, target)

    def _enter(self, reach: int, at: int) -> None:
        self._occupants[at][reach] += 1
        self._homes[reach] = self._homes.get(reach, 0) | 1 << at
        self._change_room(at, -1)

    def _leave(self, reach: int, at: int) -> None:
        self._occupants[at][reach] -= 1
        if not self._occupants[at][reach]:
            del self._occupants[at][reach]
            self._homes[reach] ^= 1 << at
        self._change_room(at, 1)

    def _change_room(self, at: int, change: int) -> None:
        self._room[at] += change
        self._with_room = self._with_room | 1 << at if self._room[at] else self._with_room & ~(1 << at)
