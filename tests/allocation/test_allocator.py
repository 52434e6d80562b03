"""The allocator against a search of every assignment, which shares no code with it."""

import random
from collections import Counter
from itertools import product

import numpy as np
import pytest

from engine.planning.allocation.allocator import allocate
from engine.planning.allocation.problem import Bar, Line, Lot

RED, YELLOW, GREEN = 0, 1, 2


def line_of(towns, km, priorities=None, tiers=None, bars=None):
    """A kind a patient."""
    km = np.array(km, dtype=float)
    tiers, bars = (np.zeros(km.shape, dtype=int) if table is None else np.array(table) for table in (tiers, bars))
    return Line(range(len(towns)), priorities or [GREEN] * len(towns), towns, km, tiers, bars)


def drawn(seed, quotas):
    draw = random.Random(seed)
    lots = []
    for _ in range(3):
        free = draw.randint(0, 3)
        left = {town: draw.randint(1, 2) for town in range(3) if quotas and draw.random() < 0.4}
        reserved = min(sum(left.values()), draw.choice([free, free, free // 2]))
        lots.append(Lot(free, draw.choice([0, 0, 0, 1]), reserved, left))

    def table(values):
        return np.array([[draw.choice(values) for _ in lots] for _ in range(4)])

    line = Line(
        kinds=[draw.randrange(4) for _ in range(6)],
        priorities=sorted(draw.choice([RED, YELLOW, GREEN, GREEN, 3, 3]) for _ in range(6)),
        towns=[0, 1, 2, 0],
        km=table(range(1, 90_000)) / 100,
        tiers=table([1, 2, 4]) * (seed % 3 > 0),
        bars=table([0, 0, 0, 0, Bar.NOT_OFFERED, Bar.TOO_FAR]),
    )
    return line, lots


def fits(line, lots, assignment):
    for number, lot in enumerate(lots):
        here = [patient for patient, chosen in assignment.items() if chosen == number]
        towns = Counter(line.towns[line.kinds[patient]] for patient in here if line.priorities[patient] != RED)
        in_quota = sum(min(count, lot.quotas.get(town, 0)) for town, count in towns.items())
        if len(here) > lot.free or towns.total() - in_quota > lot.free - lot.reserved:
            return False
    return not any(line.bars[line.kinds[patient], lot] for patient, lot in assignment.items())


def assignments(line, lots, numbers, patients):
    every = (dict(zip(patients, choice, strict=True)) for choice in product(numbers, repeat=len(patients)))
    return (assignment for assignment in every if fits(line, lots, assignment))


def cost(line, assignment, patients):
    cells = [(line.kinds[patient], assignment[patient]) for patient in patients]
    return sum(line.tiers[cell] for cell in cells), round(sum(line.km[cell] for cell in cells), 2)


@pytest.mark.parametrize("quotas", [False, True])
def test_it_agrees_with_brute_force(quotas):
    for seed in range(300):
        line, lots = drawn(seed, quotas)
        placed, waiting = allocate(line, lots), list(range(6))
        for stage in (0, 1):
            numbers = [number for number, lot in enumerate(lots) if lot.stage == stage]
            chosen = []
            for patient in waiting:
                if next(assignments(line, lots, numbers, [*chosen, patient]), None):
                    chosen.append(patient)
            waiting = [patient for patient in waiting if patient not in chosen]
            found = {one.patient: one.lot for one in placed if one.lot in numbers}
            assert list(found) == chosen, seed
            assert fits(line, lots, found), seed
            for one in placed:
                if one.lot in numbers:
                    assert sum(one.why.passed.values()) == sum(other < one.patient for other in waiting), seed
                    assert one.order == sum(o < one.patient and lot == one.lot for o, lot in found.items()), seed
            if not quotas:
                turns = [[patient] for patient in chosen if line.priorities[patient] <= YELLOW]
                turns.append([patient for patient in chosen if line.priorities[patient] > YELLOW])
                every = assignments(line, lots, numbers, chosen)
                best = min([cost(line, assignment, turn) for turn in turns] for assignment in every)
                assert [cost(line, found, turn) for turn in turns] == best, seed


def test_routine_patients_with_quotas_get_the_least_sum_of_ranks_and_then_of_kilometres():
    for seed in range(300):
        line, lots = drawn(seed, quotas=True)
        line = Line(line.kinds, [GREEN] * 6, line.towns, line.km, line.tiers * 0, line.bars)
        lots = [Lot(lot.free, 0, lot.reserved, lot.quotas) for lot in lots]

        def score(assignment, line=line, lots=lots):
            used = Counter((lot, line.towns[line.kinds[patient]]) for patient, lot in assignment.items())
            in_quota = sum(
                min(lot.reserved, sum(min(used[number, town], left) for town, left in lot.quotas.items()))
                for number, lot in enumerate(lots)
            )
            return -in_quota, cost(line, assignment, assignment)[1]

        found = {one.patient: one.lot for one in allocate(line, lots)}
        assert score(found) == min(map(score, assignments(line, lots, range(3), list(found)))), seed


def test_someone_ahead_moves_over_so_that_one_more_is_served():
    line = line_of([1, 2], [[5, 90], [5, 90]], [YELLOW, GREEN], bars=[[0, 0], [0, Bar.TOO_FAR]])
    assert [one.lot for one in allocate(line, [Lot(1), Lot(1)])] == [1, 0]


def test_a_quota_comes_after_her_own_town_and_before_the_tiers():
    line = line_of([1, 1, 1], [[30, 200, 0]] * 3, [YELLOW] * 3, tiers=[[1, 4, 0]] * 3)
    lots = [Lot(5), Lot(5, reserved=1, quotas={1: 1}), Lot(1)]
    assert [one.lot for one in allocate(line, lots)] == [2, 1, 0]


def test_a_placement_says_what_kept_those_ahead_from_its_slot():
    line = line_of([1, 2, 3, 3], [[9]] * 4, bars=[[Bar.TOO_FAR], [0], [0], [0]])
    _, last = allocate(line, [Lot(2, reserved=2, quotas={3: 2})])
    assert (last.why.ahead, last.why.placed_ahead) == (3, 1)
    assert last.why.passed == {Bar.TOO_FAR: 1, Bar.OTHER_TOWNS_QUOTA: 1}
