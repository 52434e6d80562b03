"""Small networks for the planning tests, written straight to the tables."""

from engine.store.tables.capacity import Pool
from engine.store.tables.network import DistanceRow, Offer, ProcedureRow, RegionRow, RegionTown
from engine.store.tables.production import Demand, Production
from tests.support.moments import MONDAY

AGUDO, SANTA_MARIA, CACHOEIRA, PORTO_ALEGRE = 4300109, 4316907, 4303004, 4314902
CURITIBA = 4106902
HERNIA, CATARACT = "0407040102", "0405050372"

ONE_WAY_KM = {
    (AGUDO, SANTA_MARIA): 60,
    (AGUDO, CACHOEIRA): 50,
    (AGUDO, PORTO_ALEGRE): 240,
    (SANTA_MARIA, CACHOEIRA): 120,
    (SANTA_MARIA, PORTO_ALEGRE): 290,
    (CACHOEIRA, PORTO_ALEGRE): 200,
}


def add(deployment, *rows):
    with deployment.write(MONDAY) as work:
        work.session.add_all(rows)
        work.network_changed()


def four_towns(deployment):
    """Agudo lies in Santa Maria's region, though Cachoeira do Sul is nearer."""
    add(
        deployment,
        RegionRow(id=901, level="region", code="4", name="Centro", seat_ibge=SANTA_MARIA),
        RegionRow(id=902, level="region", code="1", name="Leste", seat_ibge=PORTO_ALEGRE),
        ProcedureRow(code=HERNIA, name="Hernioplastia inguinal"),
        ProcedureRow(code=CATARACT, name="Facoemulsificação"),
        *(DistanceRow(from_ibge=a, to_ibge=b, km=km) for (a, b), km in ONE_WAY_KM.items()),
    )
    regions = {AGUDO: 901, SANTA_MARIA: 901, CACHOEIRA: 902, PORTO_ALEGRE: 902}
    add(deployment, *(RegionTown(region_id=region, ibge=town) for town, region in regions.items()))
    return deployment


def offer(ibge, procedure=HERNIA, *, pool=None, **columns):
    return Offer(ibge=ibge, procedure=procedure, pool=pool or procedure, **columns)


def slots(ibge, count, name=HERNIA, **columns):
    return Pool(ibge=ibge, name=name, slots=count, **columns)


def need(ibge, count, subject=HERNIA, **columns):
    return Demand(subject=subject, ibge=ibge, count=count, **columns)


def done(competence, residence, centre, count, procedure=HERNIA, cnes="1", **columns):
    return Production(
        competence=competence,
        residence_ibge=residence,
        care_ibge=centre,
        cnes=cnes,
        procedure=procedure,
        count=count,
        **columns,
    )
