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

    @property
    def last(self) -> int:
        return _last(self.total)

    def map(self, change: Callable[[Item], Other]) -> "Page[Other]":
        return Page([change(item) for item in self.items], self.number, self.total)


def page_of(items: Sequence[Item], number: int) -> Page[Item]:
    """A number past the end gives the last page, since lists shrink while people read them."""
    number = min(max(number, 1), _last(len(items)))
    return Page(items[(number - 1) * PAGE_SIZE : number * PAGE_SIZE], number, len(items))


def page_of_query(work: Work, query: "Select[*tuple[Any, ...]]", number: int) -> Page[Any]:
    total = work.session.scalar(select(func.count()).select_from(query.order_by(None).subquery())) or 0
    number = min(max(number, 1), _last(total))
    rows = work.session.exec(query.limit(PAGE_SIZE).offset((number - 1) * PAGE_SIZE))  # type: ignore[call-overload]
    return Page(rows.all(), number, total)


def matcher(search: str) -> Callable[..., bool]:
    """Tells whether some texts hold every word searched for, whatever their case and accents."""
    words = fold(search).split()

    def matches(*texts: object) -> bool:
        folded = fold(" ".join(map(str, texts))) if words else ""
        return all(word in folded for word in words)

    return matches


def _last(total: int) -> int:
    return max(-(-total // PAGE_SIZE), 1)
