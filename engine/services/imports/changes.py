"""What an import adds, changes and drops."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from heapq import nsmallest
from typing import Any

from engine.errors import joined
from engine.network.network import Network
from engine.services.imports.holdings import Holding

MOST_LISTED = 500


@dataclass
class Listed:
    count: int = 0
    # The first of them.
    items: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, keys: Collection[Any], name: Callable[[Any], str] = lambda text: text) -> "Listed":
        return cls(len(keys), sorted(map(name, nsmallest(MOST_LISTED, keys))))

    def add(self, name: Callable[..., str], *parts: object) -> None:
        self.count += 1
        if len(self.items) < MOST_LISTED:
            self.items.append(name(*parts))


@dataclass
class Change:
    """Of one sort of thing, such as offers."""

    what: str
    added: Listed = field(default_factory=Listed)
    changed: Listed = field(default_factory=Listed)
    dropped: Listed = field(default_factory=Listed)

    def __bool__(self) -> bool:
        return bool(self.added.count or self.changed.count or self.dropped.count)


def line(name: str, *values: str) -> str:
    """A thing and its value or, if it changes, the old and the new."""
    return joined([name, joined(values, " → ")], " — ") if any(values) else name


def compare(holding: Holding, before: Mapping[Any, Any], after: Mapping[Any, Any], network: Network) -> Change:
    def listed(keys: Collection[Any], *states: Mapping[Any, Any]) -> Listed:
        def name(key: Any) -> str:
            return line(holding.name(network, *key), *(holding.show(network, *state[key]) for state in states))

        return Listed.of(keys, name)

    differing = [key for key, value in after.items() if before.get(key, value) != value]
    added, dropped = after.keys() - before.keys(), before.keys() - after.keys()
    return Change(holding.what, listed(added, after), listed(differing, before, after), listed(dropped, before))
