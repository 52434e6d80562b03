"""Which municipality a cell means, by code or by name."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from engine.errors import InputError
from engine.network.network import Network
from engine.network.places import Municipality
from engine.network.text import fold
from engine.sources import cells
from engine.sources.problems import quoted
from engine.sources.table import Column, Table

CODE_HEADERS = (
    *(
        "código ibge",
        "ibge7",
        "ibge6",
        "código ibge do município",
        "código do município",
        "código município ibge",
    ),
    *(
        "ibge município",
        "município ibge",
        "ibge code",
        "codmun",
        "codibge",
        "codufmun",
        "code_muni",
        "geocódigo",
    ),
)
NAME_HEADERS = ("município", "nome do município", "cidade", "municipality", "town", "city")
STATE = Column("uf", ("sigla uf", "sg_uf", "estado", "state"), required=False)

_BRASILIA = 5300108
_CODE_AND_NAME = re.compile(r"([0-9]{6,7})[ :–-]+\D.*")
_NOT_RECORDED = re.compile(r"(municipio )?(ignorado|nao informado|exterior)\b.*")


class Towns:
    def __init__(self, network: Network, states: Sequence[str]) -> None:
        self.places = network.places
        self._network_towns = network.towns
        # Those of --uf.
        self.states = sorted({uf for given in states for uf in re.split(r"[ ,;]+", given.upper()) if uf})
        known = {town.uf for town in self.places}
        if unknown := [uf for uf in self.states if uf not in known]:
            raise InputError(f"There is no state {quoted(unknown[0])}. Give --uf two letters, such as RS.")
        self._states_of_the_file: set[str] = set()
        self.left_out = 0
        # Codes given as a residence that name no municipality.
        self.unknown_residences: set[str] = set()

    def column(self, *more_headers: str) -> Column:
        """A row's own town, to come first and be followed by STATE, for `rows`."""
        headers = (*CODE_HEADERS, *NAME_HEADERS, *more_headers)
        return Column("ibge", headers, self._candidates)

    def rows(
        self, table: Table, on_left_out: Callable[[list[Any]], None] | None = None
    ) -> Iterator[tuple[int, int, list[Any]]]:
        """Each wanted row's number, its town's code, and its values after the state."""
        self.learn_from(table, "ibge")
        for row, (candidates, uf, *values) in table:
            try:
                ibge = self._choose(candidates, uf)
            except InputError as error:
                table.problems.add(row, table.header("ibge"), str(error))
                continue
            if self.keeps(ibge):
                yield row, ibge, values
            elif on_left_out:
                on_left_out(values)

    def learn_from(self, table: Table, *columns: str) -> None:
        # The top of a long file says nothing of the states further down.
        self.learn([cell for column in columns for cell in table.sample(column)] if table.sampled_whole else [])

    def learn(self, sample: Sequence[str]) -> None:
        """In a file whose other towns are all in one state, "Bom Jesus" is that state's."""
        named = (self.places.matching(cell) for cell in set(sample) if cell)
        self._states_of_the_file = {towns[0].uf for towns in named if len(towns) == 1}

    def keeps(self, ibge: int) -> bool:
        """Whether --uf wants a row about this town. The rest are counted."""
        wanted = not self.states or self.places[ibge].uf in self.states
        self.left_out += not wanted
        return wanted

    def one(self, cell: str) -> int:
        return self._choose(self._candidates(cell), None)

    def residence(self, cell: str) -> int:
        """0 where none was recorded: 999999, a state's "município ignorado", or a code that is no town's."""
        code = _code(cell)
        if code is None:
            return 0 if _NOT_RECORDED.fullmatch(fold(cell)) else self.one(cell)
        if town := self._by_code(code):
            return town.ibge
        if not re.fullmatch(r"0+|9{6,7}|[0-9]{2}0{4,5}", code):
            self.unknown_residences.add(code)
        return 0

    def _candidates(self, cell: str) -> tuple[Municipality, ...]:
        if code := _code(cell):
            if town := self._by_code(code):
                return (town,)
            raise InputError(f"No municipality has the code {quoted(code)}. Give its 6 or 7 IBGE digits, or its name.")
        if towns := self.places.matching(cell):
            return tuple(towns)
        states = self.states or self._states_of_the_file
        likely = {town.ibge for town in self.places if town.uf in states} or self._network_towns
        # It raises, with its "did you mean".
        return (self.places.resolve(quoted(cell)[1:-1], likely),)

    def _by_code(self, code: str) -> Municipality | None:
        if len(code) not in (6, 7):
            return None
        # DATASUS once gave each of the Federal District's administrative regions a code.
        in_brasilia = len(code) == 6 and code.startswith("53") and code != "530000"
        return self.places.by_code(_BRASILIA if in_brasilia else int(code))

    def _choose(self, towns: Sequence[Municipality], uf: str | None) -> int:
        if len(towns) == 1:
            return towns[0].ibge
        preferences: tuple[Callable[[Municipality], bool], ...] = (
            lambda town: town.uf == (uf or "").upper(),
            lambda town: town.uf in self.states,
            lambda town: town.ibge in self._network_towns,
            lambda town: {town.uf} == self._states_of_the_file,
        )
        for prefers in preferences:
            towns = list(filter(prefers, towns)) or towns
        if len(towns) > 1:
            choices = ", ".join(map(str, towns))
            raise InputError(f"{quoted(towns[0].name)} is ambiguous. Give --uf, or write one of: {choices}.")
        return towns[0].ibge


def _code(cell: str) -> str | None:
    labelled = _CODE_AND_NAME.fullmatch(cell)
    return labelled[1] if labelled else cells.digits(cell)
