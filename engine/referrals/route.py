"""Choosing among the options that a walk has left."""

from collections.abc import Iterable

from engine.network.options import Option

# "Much nearer": at most this share of the trip, and at least this many kilometres less.
_SHORTCUT_SHARE = 0.6
_SHORTCUT_SAVING_KM = 50


def much_nearer(km: float, later: Iterable[Option]) -> list[Option]:
    """The later options that would spare the patient a long trip, nearest first."""
    limit = min(km * _SHORTCUT_SHARE, km - _SHORTCUT_SAVING_KM)
    if limit < 0:
        return []
    return sorted((option for option in later if option.km <= limit), key=lambda option: option.km)
