"""Sharing a level's seats among its parent regions."""

from collections.abc import Sequence


def share_seats(seats: int, towns: Sequence[int], least: Sequence[int], most: Sequence[int]) -> list[int]:
    """In proportion to each parent's towns, by Sainte-Laguë's divisors, within each one's limits.

    The caller has checked that `sum(least) <= seats <= sum(most)`.
    """
    shares = list(least)
    for _ in range(seats - sum(shares)):
        with_room = (parent for parent, share in enumerate(shares) if share < most[parent])
        shares[max(with_room, key=lambda parent: towns[parent] / (shares[parent] + 0.5))] += 1
    return shares
