"""What a division must be like. Towns are 7-digit IBGE codes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from engine.network.regions import Level

HIGHEST_FIRST = (Level.MACRO, Level.REGION, Level.MICRO)
USUAL_SECONDS = 120.0


class Order(StrEnum):
    """Which level is drawn first. Those below it split their parents, and those above it join their children."""

    TOP_DOWN = "top-down"
    MIDDLE_OUT = "middle-out"
    BOTTOM_UP = "bottom-up"
    INDEPENDENT = "independent"


class Weight(StrEnum):
    NONE = "none"
    POPULATION = "population"
    PROCEDURES = "procedures"


@dataclass(frozen=True, slots=True)
class LevelRules:
    level: Level
    # None asks for as many as there are today.
    seats: int | None = None
    fixed: tuple[int, ...] = ()
    # With neither a list nor `largest`, any town may be a seat. With both, a town in either may.
    candidates: tuple[int, ...] = ()
    largest: int | None = None
    largest_by: Weight = Weight.POPULATION
    bar_higher_seats: bool = False
    weight: Weight = Weight.NONE
    # The most people in a region: a number, or a multiple of an even share. `capacities` are exceptions, by seat.
    capacity: int | None = None
    balance: float | None = None
    capacities: Mapping[int, int] = field(default_factory=dict)
    # How many regions the level had where the scenario was written, for carrying it to another state.
    replaces: int | None = None


@dataclass(frozen=True, slots=True)
class Scenario:
    title: str
    # Highest first.
    levels: tuple[LevelRules, ...]
    # None stands for the deployment's network.
    state: str | None = None
    order: Order = Order.TOP_DOWN
    # What stands in for procedures offered where no offer is known. None makes that an error.
    without_offers: Weight | None = None
    time_limit: float = USUAL_SECONDS
    assumptions: tuple[str, ...] = ()

    @property
    def first(self) -> int:
        """The position of the level that is drawn first."""
        if self.order is Order.BOTTOM_UP:
            return len(self.levels) - 1
        return len(self.levels) // 2 if self.order is Order.MIDDLE_OUT else 0
