"""One page of a long list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Select, func, select

from engine.network.text import fold
from engine.runtime.deployment import Work

Item = TypeVar("Item")
Other = TypeVar("Other")

PAGE_SIZE = 25


@dataclass(frozen=True)
class Page(Generic[Item]):
    items: Sequence[Item]
    # From 1.
    number: int
    total: int
    size: int = PAGE_SIZE

    @property
    def last(self) -> int:
        return _last(self.total, self.size)

    def map(self, change: Callable[[Item], Other]) -> "Page[Other]":
        return Page([change(item) for item in self.items], self.number, self.total, self.size)


def page_of(items: Sequence[Item], number: int, size: int = PAGE_SIZE) -> Page[Item]:
    """A number past the end gives the last page, since lists shrink while people read them."""
    number = min(max(number, 1), _last(len(items), size))
    return Page(items[(number - 1) * size : number * size], number, len(items), size)


def page_of_query(work: Work, query: "Select[*tuple[Any, ...]]", number: int, size: int = PAGE_SIZE) -> Page[Any]:
    total = work.session.scalar(select(func.count()).select_from(query.order_by(None).subquery())) or 0
    number = min(max(number, 1), _last(total, size))
    rows = work.session.exec(query.limit(size).offset((number - 1) * size))  # type: ignore[call-overload]
    return Page(rows.all(), number, total, size)


def matcher(search: str) -> Callable[..., bool]:
    """Tells whether some texts hold every word searched for, whatever their case and accents."""
    words = fold(search).split()

    def matches(*texts: object) -> bool:
        folded = fold(" ".join(map(str, texts))) if words else ""
        return all(word in folded for word in words)

    return matches


def _last(total: int, size: int) -> int:
    return max(-(-total // size), 1)
