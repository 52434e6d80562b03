"""Names that official tables give a municipality besides the shipped one: IBGE's latest, DATASUS's, and former ones.

Spellings that differ only as `places` allows for, such as Luiz and Luís, need a line only if another town has them.
"""

OTHER_NAMES: dict[int, tuple[str, ...]] = {
    1400605: ("São Luiz do Anauá",),
    1708254: ("Tabocão",),
    1720499: ("São Valério da Natividade",),
    2306306: ("Itapagé",),
    2400208: ("Assú",),
    2401206: ("Arez",),
    2401305: ("Campo Grande", "Augusto Severo"),
    2405306: ("Januário Cicco", "Boa Saúde"),
    2410306: ("Presidente Juscelino",),
    2515401: ("Seridó",),
    2516409: ("Campo de Santana",),
    2608503: ("Lagoa do Itaenga",),
    2613107: ("São Caitano",),
    2928505: ("Santa Terezinha",),
    3305901: ("Trajano de Morais",),
    3515004: ("Embu",),
    3530607: ("Moji das Cruzes",),
    3530805: ("Moji Mirim",),
    3516101: ("Florínea",),
    4212809: ("Piçarras",),
    5107008: ("Poxoréo",),
}
