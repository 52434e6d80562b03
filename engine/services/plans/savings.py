"""The few additions of capacity that would save the most, each verified by solving again."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.network.network import Network
from engine.planning.flows.problem import Limits, Solution
from engine.planning.flows.solver import solve
from engine.services.plans.layout import Layout
from engine.services.plans.reading import subject_name
from engine.services.plans.records import Saving

# A centre is tried with this much more capacity.
GROWTH = 0.1
TRIED = 30
KEPT = 10


def best_savings(network: Network, solved: Iterable[tuple[Layout, Solution]], limits: Limits) -> tuple[Saving, ...]:
    """A slot's value holds only for the first slot, so it just chooses what is worth solving."""
    hopes = []
    for layout, solution in solved:
        worth = np.isfinite(solution.slot_value_km) & (solution.slot_value_km > 0) & (solution.loads > 0)
        for column in np.flatnonzero(worth).tolist():
            slots = max(1, round(GROWTH * int(layout.problem.capacity[column])))
            hopes.append((slots * float(solution.slot_value_km[column]), layout, solution, column, slots))
    hopes.sort(key=lambda hope: -hope[0])

    savings: list[Saving] = []
    for at_most, layout, solution, column, slots in hopes[:TRIED]:
        if len(savings) >= KEPT and at_most <= savings[KEPT - 1].km:
            break
        capacity = layout.problem.capacity.copy()
        if layout.new:
            capacity[layout.new.candidates & (solution.loads == 0)] = 0
        capacity[column] += slots
        better = solve(replace(layout.problem, capacity=capacity, today=None), limits, seconds=0)
        if better.flows.sum() == solution.flows.sum() and better.km < solution.km:
            key, used = layout.subject.key, int(better.loads[column] - solution.loads[column])
            km = round(solution.km - better.km, 3)
            savings.append(Saving(key, subject_name(network, key), layout.towns[column], used, km))
            savings.sort(key=lambda saving: -saving.km)
    return tuple(savings[:KEPT])
