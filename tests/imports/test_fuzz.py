"""Whatever a file holds, an import ends in a report or a message. FUZZ_ROUNDS=N tries N mutations of each."""

import gzip
import json
import os
import random
from contextlib import suppress

import pytest

from engine.errors import InputError
from engine.services.imports.inspection import inspect_file
from tests.support.files import ADMISSION, OUTPATIENT, biff, dbc, dbf, write_sigtap

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "25"))
TABNET = 'Título\nPeríodo:Jan-Fev/2024\n"Município";"2024/Jan";"Total"\n"430010 AGUDO";1,5;1,5\n"Total";1,5;1,5\n'
RING = [[-53.1, -29.5], [-53.2, -29.5], [-53.2, -29.7]]
FEATURE = {"properties": {"ibge": 4300109}, "geometry": {"type": "Polygon", "coordinates": [RING]}}
PRODUCTION = (
    "competence,residence,care_ibge,cnes,procedure,count,elective,cbo\n202201,430010,Ijuí,1,0301010072,3,1,225120\n"
)
SEEDS = {
    "municipalities": ("municipalities", "ibge,name,uf,lat,lon,population\n4300109,Agudo,RS,-29.6,-53.2,16041\n"),
    "long regions": ("regions", "ibge,level,region,seat_ibge\nAgudo,micro,A,4316907\nCuritiba,micro,A,\n"),
    "wide regions": ("regions", "município;uf;código região;região;macro\nAgudo;RS;1;A;M\n430010;RS;1;A;M\n"),
    "distances": ("distances", "from_ibge,to_ibge,km,minutes\n4300109,4316907,68.5,60\n"),
    "matrix": ("roads", ";Agudo;Ijuí\nAgudo;0;1,5\nIjuí;2;0\n"),
    "procedures": ("procedures", "code,name,complexity,group\n04.07.03.003-4,Vesícula,média,G\n"),
    "facilities": ("facilities", 'cnes,name,ibge,phone,address\n13633,"A, B",430010,55 3265,Rua\n'),
    "offers": ("offers", "ibge,procedure,capacity,cnes,cbo,pool,period\nAgudo,0301010072,5,1,225120,P,week\n"),
    "production": ("production", PRODUCTION),
    "gzip": ("production", gzip.compress(PRODUCTION.encode(), mtime=0)),
    "dbf": ("production", dbf(ADMISSION, [(2022, "01", 430010, 431690, 1, "0407030034", "01", 1, 0)] * 2)),
    "dbc": ("production", dbc(OUTPATIENT, [(202201, 999999, 431690, 1, "0301010072", 7, 225120, "P")] * 2)),
    "demand": ("demand", "ibge,procedure,count\nAgudo,0301010072:225120,1.5\n"),
    "tabnet": ("demand", TABNET),
    "tabwin": ("demand", biff([["Título"], ["Município", "Total"], ["430010 Agudo", 2.0], ["Total", 2.0]])),
    "references": ("references", "ibge,procedure,reference_ibge\nAgudo,0301010072,Ijuí|431690\n"),
    "geojson": ("boundaries", json.dumps({"features": [FEATURE]})),
    "sigtap": ("procedures", None),
}
TROUBLE = [
    *(each.encode() for each in ("²", "٣", "\u2028", "\ue000", "NaN", "null", "1e99", "9" * 30, "9" * 5000, "Total")),
    *(bytes([byte]) for byte in b"\0\r\n\t\"',;.-:|/=[]{} 019\xff\x1a"),
    b"",
]


def mutated(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice((1, 1, 2, 4))):
        at, other = chance.randrange(len(content) + 1), chance.randrange(len(content) + 1)
        piece = chance.choice(
            [chance.choice(TROUBLE), chance.choice(TROUBLE), chance.randbytes(1), content[other:][:12]]
        )
        content[at : at + chance.choice((0, len(piece), len(piece), 7))] = piece
    return bytes(content[: chance.choice([None] * 9 + [chance.randrange(len(content) + 1)])])


@pytest.mark.parametrize("name", SEEDS)
def test_no_mutation_of_a_good_file_causes_a_traceback(load_once, tmp_path, name):
    kind, seed = SEEDS[name]
    seed = seed or write_sigtap(tmp_path / "seed.zip", 202201, {"0407030034": "VESÍCULA"}).read_bytes()
    seed = seed.encode() if isinstance(seed, str) else seed
    options = {"procedure": "0301010072"} if name in ("tabnet", "tabwin") else {}
    load_once("procedures", "code,name\n0301010072,Consulta\n")
    load_once(kind, seed, **options)
    chance = random.Random(name)
    for _ in range(ROUNDS):
        path = load_once.file(mutated(seed, chance), "mutated")
        report = load_once.attempt(kind, path, **options)
        assert report.problems or report.rows
        with suppress(InputError):
            json.dumps(inspect_file(path).total, allow_nan=False)
