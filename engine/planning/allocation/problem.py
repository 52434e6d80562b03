"""What a round is given, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from engine.planning.flows.problem import Counts, Floats


class Bar(IntEnum):
    """Why a patient can't take a slot."""

    NOT_OFFERED = 1
    TOO_FAR = 2
    DECLINED = 3
    OTHER_TOWNS_QUOTA = 4


@dataclass(frozen=True, slots=True)
class Lot:
    """The free slots of one destination in one period."""

    free: int
    # Lots are given out by rising stage, and those of one stage together.
    stage: int = 0
    # How many of the free slots only a town with quota left may take.
    reserved: int = 0
    # The quota that each town has left. The sum is at least `reserved`.
    quotas: Mapping[int, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Line:
    """Patients of one town, care and limit are of one kind. The tables have a row a kind and a column a lot."""

    # Each patient's kind and priority (0 is red, 1 yellow), in the line's order.
    kinds: Sequence[int]
    priorities: Sequence[int]
    towns: Sequence[int]
    km: Floats
    # Lower comes first, and 0 is the patient's own town. All zeros leave the choice to distance.
    tiers: Counts
    # A `Bar`, or 0 where the patient can go.
    bars: Counts


@dataclass(frozen=True, slots=True)
class Why:
    """Who was ahead of a patient when she was placed."""

    ahead: int
    # Those of them with no slot in this period or an earlier one, by what kept each from this slot.
    passed: Mapping[Bar, int]

    @property
    def placed_ahead(self) -> int:
        return self.ahead - sum(self.passed.values())


class Placed(NamedTuple):
    # The patient's index in the line.
    patient: int
    lot: int
    # Among those placed in the lot, from 0. The earlier day and hour go to the lower number.
    order: int
    why: Why
