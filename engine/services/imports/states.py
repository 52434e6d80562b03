"""The states, as a column names them: RS, Rio Grande do Sul or 43."""

from engine.network.states import STATES
from engine.sources import cells
from engine.sources.table import Column

UF_BY_PREFIX = {prefix: uf for prefix, (uf, _) in STATES.items()}

parse_state = cells.one_of({uf: (name, str(prefix), f"{prefix} {name}") for prefix, (uf, name) in STATES.items()})

# Read only beside a town that is given by name.
STATE = Column(
    "uf",
    ("sigla uf", "sg_uf", "estado", "state", "código uf", "estado_abrev", "uf_sigla"),
    parse_state,
    required=False,
    deferred=True,
)
