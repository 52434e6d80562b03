"""Municipalities, and finding one from what somebody typed."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from rapidfuzz import fuzz, process

from engine.errors import InputError
from engine.network.text import fold

_CODE = re.compile(r"([0-9]{6,7})(?:[.,]0+)?(?:\s+\D.*)?")


@dataclass(frozen=True, slots=True)
class Municipality:
    ibge: int
    name: str
    uf: str
    lat: float
    lon: float
    population: int

    def __str__(self) -> str:
        return f"{self.name}/{self.uf}"


def _spelling(name: str) -> str:
    # "Sant'Ana", "Santana" and "Sant Ana" are one town.
    return fold(name).replace(" ", "")


class Places:
    def __init__(self, municipalities: Iterable[Municipality]) -> None:
        self._by_ibge = {town.ibge: town for town in municipalities}
        self._by_ibge6 = {ibge // 10: town for ibge, town in self._by_ibge.items()}
        self._states = {town.uf.lower() for town in self}
        self._folded = {town.ibge: fold(town.name) for town in self}
        self._by_spelling: dict[str, list[Municipality]] = defaultdict(list)
        for town in self:
            self._by_spelling[self._folded[town.ibge].replace(" ", "")].append(town)

    def __getitem__(self, ibge: int) -> Municipality:
        return self._by_ibge[ibge]

    def __contains__(self, ibge: object) -> bool:
        return ibge in self._by_ibge

    def __iter__(self) -> Iterator[Municipality]:
        return iter(self._by_ibge.values())

    def by_code(self, code: int) -> Municipality | None:
        """Looks up 6 or 7 digits in the table, since nine real codes fail the check digit."""
        return self._by_ibge.get(code) or self._by_ibge6.get(code)

    def matching(self, text: str, prefer: Collection[int] = ()) -> list[Municipality]:
        """The towns that the text names exactly. Namesakes outside `prefer` count only if none is inside."""
        if code := _CODE.fullmatch(text.strip()):
            town = self.by_code(int(code[1]))
            return [town] if town else []
        towns = self._by_spelling.get(_spelling(text), [])
        if not towns:
            name, uf = self._split_state(text)
            towns = [town for town in self._by_spelling.get(_spelling(name), []) if town.uf.lower() == uf]
        return [town for town in towns if town.ibge in prefer] or towns

    def similar(self, text: str, among: Collection[int] = (), limit: int = 5) -> list[Municipality]:
        """The towns that the text may mean, best first: mistyped names, then names that hold its words."""
        name, uf = self._split_state(text)
        names = {ibge: self._folded[ibge] for ibge in among or self._folded if not uf or self[ibge].uf.lower() == uf}
        typos = process.extract(name, names, scorer=fuzz.ratio, score_cutoff=75, limit=limit)
        parts = [ibge for ibge, folded in names.items() if len(name) >= 3 and f" {name}" in f" {folded}"]
        parts.sort(key=lambda ibge: -self[ibge].population)
        close = [ibge for _, score, ibge in typos if score >= 88]
        found = dict.fromkeys([*close, *parts, *(ibge for _, _, ibge in typos)])
        return [self[ibge] for ibge in found][:limit]

    def resolve(self, text: str, prefer: Collection[int] = ()) -> Municipality:
        towns = self.matching(text, prefer)
        if len(towns) == 1:
            return towns[0]
        if towns:
            raise InputError(f"{text!r} is ambiguous. Write one of: {', '.join(map(str, towns))}.")
        guesses = self.similar(text, prefer, limit=3) or self.similar(text, limit=3)
        remedy = f"Did you mean {' or '.join(map(str, guesses))}?" if guesses else "Give its name or IBGE code."
        raise InputError(f"Unknown municipality {text!r}. {remedy}")

    def _split_state(self, text: str) -> tuple[str, str]:
        name, _, uf = fold(text).rpartition(" ")
        return (name, uf) if name and uf in self._states else (fold(text), "")
