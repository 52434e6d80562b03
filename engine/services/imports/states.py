"""The states, as a column names them: RS, Rio Grande do Sul or 43."""

from engine.sources import cells
from engine.sources.table import Column

# By the first two digits of their municipalities' codes.
_STATES = {
    11: ("RO", "Rondônia"),
    12: ("AC", "Acre"),
    13: ("AM", "Amazonas"),
    14: ("RR", "Roraima"),
    15: ("PA", "Pará"),
    16: ("AP", "Amapá"),
    17: ("TO", "Tocantins"),
    21: ("MA", "Maranhão"),
    22: ("PI", "Piauí"),
    23: ("CE", "Ceará"),
    24: ("RN", "Rio Grande do Norte"),
    25: ("PB", "Paraíba"),
    26: ("PE", "Pernambuco"),
    27: ("AL", "Alagoas"),
    28: ("SE", "Sergipe"),
    29: ("BA", "Bahia"),
    31: ("MG", "Minas Gerais"),
    32: ("ES", "Espírito Santo"),
    33: ("RJ", "Rio de Janeiro"),
    35: ("SP", "São Paulo"),
    41: ("PR", "Paraná"),
    42: ("SC", "Santa Catarina"),
    43: ("RS", "Rio Grande do Sul"),
    50: ("MS", "Mato Grosso do Sul"),
    51: ("MT", "Mato Grosso"),
    52: ("GO", "Goiás"),
    53: ("DF", "Distrito Federal"),
}
UF_BY_PREFIX = {prefix: uf for prefix, (uf, _) in _STATES.items()}

parse_state = cells.one_of({uf: (name, str(prefix), f"{prefix} {name}") for prefix, (uf, name) in _STATES.items()})

# Read only beside a town that is given by name.
STATE = Column("uf", ("sigla uf", "sg_uf", "estado", "state", "código uf"), parse_state, required=False, deferred=True)
