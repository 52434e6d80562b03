"""The plain transportation problem, solved by POT's network simplex and proved here.

    minimise    sum km[i, j] * flow[i, j], among the plans that serve the most people
    subject to  sum over j of flow[i, j] <= demand[i]
                sum over i of flow[i, j] <= capacity[j]

The proof does not trust the solver: slot prices are worked out from the flows alone, and the dual bound
that they give must equal the plan's cost in whole metres.
"""

from dataclasses import replace

import numpy as np

from engine.planning.flows.problem import Counts, Floats, Limits, Mask, Problem, Solution, SolverError


def solve_transport(problem: Problem) -> Solution:
    """The optimum that moves the fewest patients from where they go today."""
    costs = costs_with_unserved(problem)
    room = np.append(problem.capacity, problem.demand.sum() + 1)
    flows = _cheapest(problem, costs, room)
    prices = _lowest_prices(costs, flows)
    priced = costs + prices
    cheapest = priced.min(axis=1)
    if problem.today is not None:
        flows = _stay_put(problem.today, flows, room, priced == cheapest[:, None], prices > 0)

    served = flows[:, :-1]
    if broken := Limits().broken_by(problem, served):
        raise SolverError(f"The transport solver broke: {', '.join(broken)}")
    # Complementary slackness, which is the same as the dual bound meeting the cost.
    wasted_price = prices[flows.sum(axis=0) < room].any()
    if wasted_price or flows[priced != cheapest[:, None]].any() or (flows.sum(axis=1) != problem.demand).any():
        raise SolverError("The transport solver's answer is not optimal")
    km = problem.total_km(served)
    values = np.where(2 * prices[:-1] > unserved_cost(problem), np.inf, prices[:-1] / 1000)
    return Solution(served, flows[:, -1], km, km, True, values)


def second_round(problem: Problem, first: Solution) -> Solution:
    """The paper's check: with each capacity cut to the load found, the optimum must be the same."""
    second = solve_transport(replace(problem, capacity=first.loads))
    if problem.rank(second.flows) != problem.rank(first.flows):
        raise SolverError(f"The second round found {second.km} km where the first found {first.km}")
    return second


def marginal_metres(problem: Problem, flows: Counts) -> tuple[Counts, Counts]:
    """For optimal flows, the dual prices of each origin's demand and of each centre's slots."""
    costs = costs_with_unserved(problem)
    prices = _lowest_prices(costs, np.column_stack([flows, problem.demand - flows.sum(axis=1)]))
    return (costs + prices).min(axis=1), prices[:-1]


def unserved_cost(problem: Problem) -> int:
    """More than twice what any chain of moves costs, so that serving one more person always pays."""
    return 2 * (min(len(problem.demand), len(problem.capacity)) + 1) * (int(problem.metres.max(initial=0)) + 1)


def costs_with_unserved(problem: Problem) -> Counts:
    """The costs, with a last column for going unserved, which beats going where one can't."""
    penalty = unserved_cost(problem)
    origins, centres = problem.km.shape
    costs = np.full((origins, centres + 1), penalty, dtype=np.int64)
    costs[:, :-1] = np.where(problem.reachable, problem.metres, 2 * penalty)
    return costs


def _cheapest(problem: Problem, costs: Counts, room: Counts) -> Counts:
    flows = np.zeros_like(costs)
    usable = np.flatnonzero(room)
    flows[np.arange(len(costs)), usable[costs[:, usable].argmin(axis=1)]] = problem.demand
    if (flows.sum(axis=0) <= room).all():
        return flows
    if problem.reachable.all():
        # The shortfall is known, and a tight model takes fewer pivots.
        room = np.append(problem.capacity, max(0, problem.demand.sum() - problem.capacity.sum()))
    return network_simplex(problem.demand, room, costs, np.zeros(len(room)))


def network_simplex(supply: Counts, room: Counts, costs: Counts, idle_cost: Floats) -> Counts:
    import ot

    # POT wants a balanced problem, so a last row takes the slots that nobody uses. It also rescales by the
    # total, which is exact only for a power of two, so a last column that only that row wants pads it to one.
    total = 1 << int(room.sum()).bit_length()
    padded = np.full((len(supply) + 1, len(room) + 1), costs.max() + 1.0)
    padded[:-1, :-1], padded[-1] = costs, np.append(idle_cost, 0)
    flows = ot.emd(
        np.append(supply, total - supply.sum()).astype(np.float64),
        np.append(room, total - room.sum()).astype(np.float64),
        padded,
        numItermax=2**62,
        center_dual=False,
        check_marginals=False,
    )
    whole: Counts = np.rint(flows[:-1, :-1]).astype(np.int64)
    return whole


def _lowest_prices(costs: Counts, flows: Counts) -> Counts:
    """What one more slot saves: the best chain of moves that ends in it, by Bellman-Ford over centres."""
    prices = np.zeros(costs.shape[1], dtype=np.int64)
    centres, origins = np.nonzero(flows.T)
    if not len(centres):
        return prices
    starts = np.flatnonzero(np.append(True, centres[1:] != centres[:-1]))
    used = centres[starts]
    gain_by_moving = np.maximum.reduceat(costs[origins, centres][:, None] - costs[origins], starts)
    for _ in range(len(prices) + 1):
        raised = np.maximum(prices, (prices[used, None] + gain_by_moving).max(axis=0))
        if (raised == prices).all():
            return prices
        prices = raised
    raise SolverError("The transport solver left a cycle of moves that saves distance")


def _stay_put(today: Counts, flows: Counts, room: Counts, optimal_arcs: Mask, must_fill: Mask) -> Counts:
    """Among the optima, which are the plans that use only `optimal_arcs`, the one that moves the fewest."""
    free = np.flatnonzero(optimal_arcs.sum(axis=1) > 1)
    arcs, chosen = optimal_arcs[free], flows[free]
    could_stay = today[free] * arcs[:, :-1]
    if (could_stay <= chosen[:, :-1]).all():
        return flows
    # Each origin splits into a parcel for each centre where some could stay, and one for everybody else.
    rows, homes = np.nonzero(could_stay)
    owners = np.concatenate([rows, np.arange(len(free))])
    parcels = np.concatenate([could_stay[rows, homes], chosen.sum(axis=1) - could_stay.sum(axis=1)])
    forbidden = len(room) + 2
    moves = np.where(arcs[owners], 1, forbidden)
    moves[np.arange(len(rows)), homes] = 0
    left = room - flows.sum(axis=0) + chosen.sum(axis=0)
    placed = network_simplex(parcels, left, moves, np.where(must_fill, float(forbidden), 0.0))
    flows = flows.copy()
    flows[free] = 0
    np.add.at(flows, free[owners], placed)
    return flows
