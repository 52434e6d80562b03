"""Which municipality a cell means, by code or by name."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from engine.errors import InputError, Phrase
from engine.network.network import Network
from engine.network.places import Municipality
from engine.network.text import fold
from engine.services.imports.states import UF_BY_PREFIX
from engine.sources import cells
from engine.sources.problems import quoted
from engine.sources.table import Column, Table

CODE_HEADERS = (
    *("código ibge", "ibge7", "ibge6", "código ibge do município", "código do município", "código município ibge"),
    *("ibge município", "município ibge", "ibge code", "codmun", "codibge", "codufmun", "code_muni", "geocódigo"),
    *("código município completo", "muncoddv", "muncod", "co_municdv", "co_municip", "cd_geocmu"),
)
NAME_HEADERS = ("município", "nome do município", "cidade", "municipality", "town", "city")

_BRASILIA = 5300108
_CODE_AND_NAME = re.compile(r"([0-9]{6,7})[ :–-]+\D.*|\D+[ (:–-]([0-9]{6,7})\)?")
_NOT_RECORDED = re.compile(r"(municipio )?(ignorado|nao informado|exterior)\b.*")
# A file with this many towns in one state, and hardly any elsewhere, is about that state.
_AGREEING_SHARE = 0.5
_TELLING_TOWNS, _TELLING_SHARE = 5, 0.9


class Mention(NamedTuple):
    """The towns that a cell may mean. None, for a new or mistyped code of a state that --uf leaves out."""

    towns: tuple[Municipality, ...]
    # By a name alone, with no code or state.
    bare: bool = False
    written: str = ""


class Towns:
    def __init__(self, network: Network, states: Sequence[str]) -> None:
        self.places = network.places
        self._network_towns = network.towns
        self._network_states = {self.places[ibge].uf for ibge in network.towns}
        # Those of --uf.
        self.states = sorted({uf for given in states for uf in re.split(r"[ ,;]+", given.upper()) if uf})
        if unknown := [uf for uf in self.states if uf not in UF_BY_PREFIX.values()]:
            no_state = Phrase("There is no state {text}.", text=quoted(unknown[0]))
            raise InputError(no_state.hint("Give --uf two letters, such as RS."))
        self._states_of_the_file: Counter[str] = Counter()
        self.kept = self.left_out = 0
        # Codes given as a residence that name no municipality.
        self.unknown_residences: set[str] = set()
        # Towns given by a bare name, and taken though they lie in a state that the network lacks.
        self.strangers: set[Municipality] = set()

    def column(self, *more_headers: str) -> Column:
        """A row's own town, to come first and be followed by STATE, for `rows`."""
        return Column(
            "ibge", (*CODE_HEADERS, *NAME_HEADERS, *more_headers), self._own_town, yields_to=self.are_codes_of
        )

    def are_codes_of(self, names: Sequence[str], codes: Sequence[str]) -> bool:
        """Whether a column, whatever its header, has the codes of the towns that another gives by name."""
        named = [(name, code) for name, code in zip(names, codes, strict=True) if name and not name[0].isdigit()]
        coded = [(name, self.places.matching(code)) for name, code in named if code[:6].isdigit()]
        agreeing = sum(1 for name, towns in coded if towns and towns[0] in self.places.matching(name))
        return bool(coded) and len(coded) >= _AGREEING_SHARE * len(named) and agreeing >= _AGREEING_SHARE * len(coded)

    def rows(
        self, table: Table, on_left_out: Callable[[list[Any]], None] | None = None
    ) -> Iterator[tuple[int, int, list[Any]]]:
        """Each wanted row's number, its town's code, and its values after the state."""
        self.learn_from(table, "ibge")
        for row, (mention, state, *values) in table:
            uf = table.parse(row, "uf", state) if mention.bare else None
            try:
                ibge = self.choose(mention, uf) if mention.towns else None
            except InputError as error:
                table.problems.add(row, table.header("ibge"), error.phrase)
                continue
            if ibge and self.keeps(ibge):
                yield row, ibge, values
                continue
            self.left_out += ibge is None
            if on_left_out:
                on_left_out(values)

    def learn_from(self, table: Table, *columns: str) -> None:
        # The top of a long file says nothing of the states further down.
        self.learn([cell for column in columns for cell in table.sample(column)] if table.sampled_whole else [])

    def learn(self, sample: Sequence[str]) -> None:
        """In a file whose other towns are all in one state, "Bom Jesus" is that state's."""
        named = (self.places.matching(cell) for cell in set(sample) if cell)
        self._states_of_the_file = Counter(towns[0].uf for towns in named if len(towns) == 1)

    def keeps(self, ibge: int) -> bool:
        """Whether --uf wants a row about this town, which may be a new one. Both kinds of row are counted."""
        wanted = not self.states or UF_BY_PREFIX[ibge // 100_000] in self.states
        self.kept += wanted
        self.left_out += not wanted
        return wanted

    def one(self, cell: str) -> int:
        return self.choose(self.mention(cell), None)

    def residence(self, cell: str) -> int:
        """A town's code; the state's and five zeros, for its "município ignorado"; or else 0."""
        code = _code(cell)
        if code is None:
            return 0 if _NOT_RECORDED.fullmatch(fold(cell)) else self.one(cell)
        if town := self._by_code(code):
            return town.ibge
        if re.fullmatch(r"[0-9]{2}0{4,5}", code) and int(code[:2]) in UF_BY_PREFIX:
            return int(code[:2]) * 100_000
        if not re.fullmatch(r"0+|9{6,7}", code):
            self.unknown_residences.add(code)
        return 0

    def mention(self, cell: str) -> Mention:
        if code := _code(cell):
            if town := self._by_code(code):
                return Mention((town,))
            raise InputError(
                Phrase(
                    "No municipality has the code {code}. Give its 6 or 7 IBGE digits, or its name.", code=quoted(code)
                )
            )
        if towns := self.places.matching(cell):
            return Mention(tuple(towns), bare=not self.places.is_explicit(cell, towns[0]), written=cell)
        states = self.states or self._states_of_the_file
        likely = {town.ibge for town in self.places if town.uf in states} or self._network_towns
        # It raises, with its "did you mean".
        return Mention((self.places.resolve(quoted(cell)[1:-1], likely),))

    def choose(self, mention: Mention, uf: str | None) -> int:
        """The one town meant, given the row's state if it has one."""
        towns = mention.towns
        if not mention.bare:
            return towns[0].ibge
        if uf:
            return self.places.resolve(f"{mention.written}/{uf}").ibge
        in_network = {town for town in towns if town.ibge in self._network_towns}
        in_file = {town for town in towns if town.uf == self._state_of_the_file()}
        if in_file and self._states_of_the_file.total() >= _TELLING_TOWNS:
            in_network = set()
        likely = [town for town in towns if town.uf in self.states] or [*(in_network | in_file)] or towns
        settled = len(towns) > 1 and likely is not towns
        choices = likely if settled else [*likely, *self._shortened_to(likely[0], fold(mention.written))]
        if len(choices) > 1:
            listed = ", ".join(sorted(set(map(str, choices))))
            raise InputError(
                Phrase(
                    "{written} is ambiguous. Add a uf column, or write one of: {listed}.",
                    written=quoted(mention.written),
                    listed=listed,
                )
            )
        if self._network_states and choices[0].uf not in (*self._network_states, *self.states):
            self.strangers.add(choices[0])
        return choices[0].ibge

    def _state_of_the_file(self) -> str | None:
        for uf, towns in self._states_of_the_file.most_common(1):
            if towns >= _TELLING_SHARE * self._states_of_the_file.total():
                return uf
        return None

    def _shortened_to(self, stranger: Municipality, name: str) -> list[Municipality]:
        """In Rio Grande do Sul's files, "Caxias" is more likely Caxias do Sul than the town in Maranhão."""
        several = (uf for uf, towns in self._states_of_the_file.items() if towns > 1)
        home = {*self.states, *self._network_states, *several}
        if stranger.uf in home:
            return []
        words = f" {name} "
        return [town for town in self.places if town.uf in home and words in f" {fold(town.name)} "]

    def _own_town(self, cell: str) -> Mention:
        code = _code(cell) or ""
        uf = UF_BY_PREFIX.get(int(code[:2])) if len(code) in (6, 7) else None
        return Mention(()) if self.states and uf and uf not in self.states else self.mention(cell)

    def _by_code(self, code: str) -> Municipality | None:
        if len(code) not in (6, 7):
            return None
        # DATASUS once gave each of the Federal District's administrative regions a code.
        in_brasilia = len(code) == 6 and code.startswith("53") and code != "530000"
        return self.places.by_code(_BRASILIA if in_brasilia else int(code))


def _code(cell: str) -> str | None:
    labelled = _CODE_AND_NAME.fullmatch(cell)
    return labelled[1] or labelled[2] if labelled else cells.digits(cell)
