"""Municipalities, and finding one from what somebody typed."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

from rapidfuzz import fuzz, process

from engine.errors import InputError, Phrase, joined
from engine.network.other_names import OTHER_NAMES
from engine.network.text import fold

_CODE = re.compile(r"([0-9]{6,7})(?:[.,]0+)?(?:\s+\D.*)?")
_STATE_FIRST = re.compile(r"([A-Za-z]{2}) ?[-–/] ?(.+)")
_LINKING_WORDS = re.compile(r" (?:d|d[aeo]s?) ")
_CLOSE, _FAINT = 88, 75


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


@dataclass(frozen=True, slots=True)
class TownMatch:
    """What a typed town may mean."""

    # Best first: the network's towns come before any other.
    choices: tuple[Municipality, ...] = ()
    # The text names the first choice exactly, and no other town that the writer is likely to mean.
    exact: bool = False
    # The first choice lies outside the network. Show it with its state, as `str(town)` does, and have it confirmed.
    outside: bool = False

    @property
    def town(self) -> Municipality | None:
        """The town, if it can be taken with no question asked."""
        return self.choices[0] if self.exact and not self.outside else None


def _spelling(folded: str) -> str:
    # "Sant'Ana", "Santana" and "Sant Ana" are one town.
    return folded.replace(" ", "")


def _sound(folded: str) -> str:
    """Alike for the spellings that official tables disagree on: Luiz and Luís, Thomé and Tomé, "de" and "do"."""
    letters = _spelling(_LINKING_WORDS.sub(" d ", folded)).replace("th", "t").replace("y", "i").replace("z", "s")
    return re.sub(r"([clnt])\1", r"\1", letters)


class Places:
    def __init__(self, municipalities: Iterable[Municipality]) -> None:
        self._by_ibge = {town.ibge: town for town in municipalities}
        self._by_ibge6 = {ibge // 10: town for ibge, town in self._by_ibge.items()}
        self._states = {town.uf.lower() for town in self}
        self._folded = {town.ibge: fold(town.name) for town in self}
        self._by_spelling: dict[str, list[Municipality]] = defaultdict(list)
        for town in self:
            for name in {self._folded[town.ibge], *map(fold, OTHER_NAMES.get(town.ibge, ()))}:
                self._by_spelling[_spelling(name)].append(town)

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
        name, uf = self._split_state(text)
        towns = self._named(name, uf)
        if uf and not towns:
            # "Sento Sé" ends as if it were in Sergipe. But "Curiti/BA" is not Curitiba.
            whole = fold(text)
            towns = [town for town in self._by_spelling.get(_spelling(whole), []) if self._folded[town.ibge] == whole]
        return [town for town in towns if town.ibge in prefer] or towns

    def is_explicit(self, text: str, town: Municipality) -> bool:
        """Whether a text that names the town gives its code or its state."""
        with_state = self._split_state(text)[1] == town.uf.lower() and fold(text) != self._folded[town.ibge]
        return with_state or bool(_CODE.fullmatch(text.strip()))

    def similar(self, text: str, among: Collection[int] = (), limit: int = 5) -> list[Municipality]:
        """The towns that the text may mean, best first: mistyped names, then names that hold its words."""
        return self._resembling(text, among or self._folded, _FAINT)[:limit]

    def find(self, text: str, network: Collection[int] = (), limit: int = 5) -> TownMatch:
        """The one way to read a typed town. An empty `network` has no outside."""
        named = self.matching(text, network)
        if not named:
            choices = self.similar(text, network, limit) or self.similar(text, limit=limit)
        elif not network or named[0].ibge in network or self.is_explicit(text, named[0]):
            choices = named
        else:
            # In Tocantins, "Axixá" is Axixá do Tocantins before it is the town in Maranhão.
            states = self.states_of(network)
            in_its_states = [town for town in named if town.uf in states]
            around = [town.ibge for town in self if town.uf in states]
            further = in_its_states or [*self._resembling(text, around, _CLOSE)[:limit], *named]
            choices = list(dict.fromkeys([*self._resembling(text, network, _CLOSE)[:limit], *further]))
        outside = bool(network and choices) and choices[0].ibge not in network
        return TownMatch(tuple(choices), exact=len(choices) == 1 and choices[0] in named, outside=outside)

    def resolve(self, text: str, prefer: Collection[int] = ()) -> Municipality:
        """For callers that can't ask back: a town of a state that `prefer` lacks must be written with its state."""
        found, named = self.find(text, prefer, limit=3), self.matching(text, prefer)
        if found.exact:
            town = found.choices[0]
            if not found.outside or self.is_explicit(text, town) or town.uf in self.states_of(prefer):
                return town
            message = Phrase(
                "{town} is outside the network. If you mean it, write it with its state: {town}.", town=town
            )
        elif named:
            message = Phrase(
                "{text} is ambiguous. Write one of: {towns}.", text=repr(text), towns=joined(found.choices)
            )
        elif found.choices:
            guesses = reduce(
                lambda one, other: Phrase("{one} or {other}", one=one, other=other), map(str, found.choices)
            )
            message = Phrase("Unknown municipality {text}. Did you mean {guesses}?", text=repr(text), guesses=guesses)
        else:
            message = Phrase("Unknown municipality {text}. Give its name or IBGE code.", text=repr(text))
        raise InputError(message)

    def states_of(self, towns: Collection[int]) -> set[str]:
        return {self[ibge].uf for ibge in towns}

    @cached_property
    def _by_sound(self) -> dict[str, list[Municipality]]:
        by_sound = defaultdict(list)
        for town in self:
            by_sound[_sound(self._folded[town.ibge])].append(town)
        return by_sound

    def _named(self, name: str, uf: str) -> list[Municipality]:
        def in_state(towns: list[Municipality]) -> list[Municipality]:
            return [town for town in towns if not uf or town.uf.lower() == uf]

        return in_state(self._by_spelling.get(_spelling(name), [])) or in_state(self._by_sound.get(_sound(name), []))

    def _resembling(self, text: str, among: Iterable[int], least_score: int) -> list[Municipality]:
        name, uf = self._split_state(text)
        names = {ibge: self._folded[ibge] for ibge in among if not uf or self[ibge].uf.lower() == uf}
        typos = process.extract(name, names, scorer=fuzz.ratio, score_cutoff=least_score, limit=None)
        parts = [ibge for ibge, folded in names.items() if len(name) >= 3 and f" {name}" in f" {folded}"]
        parts.sort(key=lambda ibge: -self[ibge].population)
        close = [ibge for _, score, ibge in typos if score >= _CLOSE]
        return [self[ibge] for ibge in dict.fromkeys([*close, *parts, *(ibge for _, _, ibge in typos)])]

    def _split_state(self, text: str) -> tuple[str, str]:
        """The folded name and state of "Agudo/RS" or "RS - Agudo". The state is empty if there is none."""
        if (first := _STATE_FIRST.fullmatch(text.strip())) and first[1].lower() in self._states:
            return fold(first[2]), first[1].lower()
        name, _, uf = fold(text).rpartition(" ")
        return (name, uf) if name and uf in self._states else (fold(text), "")
