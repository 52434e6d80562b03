"""The capacitated question, the reasons it may have no answer, and the check on an answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.planning.seats.problem import Floats, Indices, NoSeating, Problem, Seating, amounts, totals
from engine.planning.seats.search import Search

ROUNDING = 1e-9
"""The share by which a load may pass its capacity, so that 0.1 + 0.2 fits in 0.3."""

Answer = tuple[Indices, Indices]
"""The seats, and each client's seat."""


@dataclass(frozen=True, eq=False)
class CapacitatedProblem:
    plain: Problem
    costs: Floats
    """A row a candidate and a column a client; inf where the pair is forbidden or the client doesn't fit."""
    demands: Floats
    capacities: Floats
    homes: Indices | None

    @classmethod
    def checked(
        cls, plain: Problem, demands: ArrayLike, capacities: ArrayLike, homes: ArrayLike | None, names: Sequence[str]
    ) -> "CapacitatedProblem":
        clients, candidates = plain.distances.shape
        needs = amounts(demands, clients, "demands")
        room = amounts(np.minimum(capacities, needs.sum()), candidates, "capacities")
        own = None if homes is None else np.asarray(homes, dtype=np.intp)
        if own is not None and not (
            own.shape == (candidates,) and len(np.intersect1d(own, np.arange(clients))) == candidates
        ):
            raise InputError(f"Each of the {candidates} candidates needs a town of its own among the {clients}.")
        allowed = np.isfinite(plain.distances.T) & (needs <= room[:, None] * (1 + ROUNDING))
        costs = np.multiply(plain.distances.T, plain.weights, out=np.full(allowed.shape, np.inf), where=allowed)
        problem = cls(plain, costs, needs, room, own)
        problem._refuse_the_plainly_impossible(names)
        return problem

    @property
    def p(self) -> int:
        return self.plain.p

    @property
    def room(self) -> Floats:
        return self.capacities * (1 + ROUNDING)

    def most_capacity(self) -> float:
        others = np.sort(np.delete(self.capacities, self.plain.fixed))[::-1]
        return float(self.capacities[self.plain.fixed].sum() + others[: self.p - len(self.plain.fixed)].sum())

    def objective(self, seats: Indices, assignment: Indices) -> float:
        """What an answer costs, or inf if it breaks a capacity or takes a seat's own town from it."""
        loads = totals(assignment, self.demands, len(self.costs))
        at_home = self.homes is None or (assignment[self.homes[seats]] == seats).all()
        if (loads > self.room).any() or not at_home:
            return np.inf
        return float(self.costs[assignment, np.arange(len(assignment))].sum())

    def offer(self, seats: Indices, assignment: Indices, search: Search) -> bool:
        return search.offer(np.concatenate([seats, assignment]), self.objective(seats, assignment))

    def best(self, search: Search) -> Answer:
        """The seats and assignment last accepted by `offer`."""
        return search.best[: self.p], search.best[self.p :]

    def seating(self, search: Search) -> Seating:
        if not len(search.best):
            sizes = (
                f"{len(self.demands)} towns (demand {_amount(self.demands.sum())}, the largest "
                f"{_amount(self.demands.max())}) among {self.p} seats (capacity {_amount(self.most_capacity())})"
            )
            raise NoSeating(
                f"There is no way to share {sizes}, since each town goes whole to one seat that it can reach. "
                "Raise the capacities or ask for more seats."
                if search.proved
                else f"No way was found in the time allowed to share {sizes}. Allow more time or more capacity."
            )
        seats, assignment = self.best(search)
        if self.objective(seats, assignment) == np.inf:
            raise RuntimeError("The solver's seats break the capacities.")
        return self.plain.seating(seats, assignment, search.bound, search.proved)

    def _refuse_the_plainly_impossible(self, names: Sequence[str]) -> None:
        homeless = np.flatnonzero(np.isinf(self.costs.min(axis=0)))
        if len(homeless):
            town = homeless[self.demands[homeless].argmax()]
            largest = self.capacities[np.isfinite(self.plain.distances[town])].max()
            name = names[town] if names else f"Town number {town + 1}"
            raise NoSeating(
                f"{name} alone has a demand of {_amount(self.demands[town])}, and no seat that it "
                f"can reach holds more than {_amount(largest)}. Raise the capacity to at least its demand."
            )
        total, most = float(self.demands.sum()), self.most_capacity()
        if total > most * (1 + ROUNDING):
            raise NoSeating(
                f"The demand is {_amount(total)} and {self.p} seats hold at most {_amount(most)}, which is "
                f"{_amount(total - most)} short. Raise the capacities or ask for more seats."
            )


def _amount(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")
