"""The example network: Rio Grande do Sul's chemotherapy in 2015."""

import csv
from collections import defaultdict
from importlib.resources import files

from sqlmodel import select

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.network.regions import Level
from engine.runtime.deployment import Work
from engine.store.tables.capacity import Pool
from engine.store.tables.network import FacilityRow, Offer, ProcedureRow, RegionRow, RegionTown
from engine.store.tables.production import AgreedReference, Demand, ServiceLimit

EXAMPLE = "rs-chemotherapy"
POOL = "Quimioterapia"
SOURCE = "Battesini et al. 2018"
# The paper's norms for one unit: at most 500,000 people, and at least 5,300 procedures a year.
_PEOPLE_PER_UNIT = 500_000
_MINIMUM_A_MONTH = 440
_HIGH_COMPLEXITY = 3

_Rows = list[dict[str, str]]


def load_example(work: Work) -> None:
    """Fills an empty network. Loading it again changes nothing."""
    if work.session.exec(select(Pool).where(Pool.name == POOL)).first():
        return
    if work.network.towns or work.network.catalogue.procedures or work.network.facilities:
        raise InputError("This database already has a network. Load the example into a new ENCAMINHA_DATA_DIR.")
    towns, centres = _read("municipalities"), _read("centres")
    _add_regions(work, towns)
    _add_centres(work, centres, _read("procedures"))
    _add_demand(work, towns, total=sum(int(centre["capacity_current"]) for centre in centres))
    work.network_changed()


def add_procedure(work: Work, care: Care, name: str) -> None:
    """One that the studies don't cover, for the demo's line."""
    if care.code not in work.network.catalogue.procedures:
        work.session.add(ProcedureRow(code=care.code, name=name))
        work.network_changed()


def _read(table: str) -> _Rows:
    with (files("config") / "examples" / EXAMPLE / f"{table}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _add_regions(work: Work, towns: _Rows) -> None:
    levels = (
        (Level.MICRO, "group", "Grupo {}"),
        (Level.REGION, "crs", "{}ª CRS"),
        (Level.MACRO, "macro", "{}"),
    )
    for level, column, name in levels:
        members = defaultdict(list)
        for town in towns:
            members[town[column]].append(int(town["ibge"]))
        regions = [RegionRow(level=level, code=code, name=name.format(code)) for code in members]
        work.session.add_all(regions)
        work.session.flush()
        work.session.bulk_insert_mappings(
            RegionTown,
            [{"region_id": region.id, "ibge": ibge} for region in regions for ibge in members[region.code]],
        )


def _add_centres(work: Work, centres: _Rows, procedures: _Rows) -> None:
    work.session.add_all(
        ProcedureRow(code=row["code"], name=row["name"], complexity=_HIGH_COMPLEXITY, group_name=POOL)
        for row in procedures
    )
    work.session.add(ServiceLimit(subject=POOL, people_per_unit=_PEOPLE_PER_UNIT, minimum_volume=_MINIMUM_A_MONTH))
    for centre in centres:
        ibge = int(centre["ibge"])
        # Where a town has several hospitals the study gives one capacity for all, so the town is the destination.
        hospital = "" if "|" in centre["hospitals"] else centre["hospitals"]
        work.session.add(FacilityRow(ibge=ibge, name=hospital))
        work.session.add(
            Pool(
                ibge=ibge,
                name=POOL,
                slots=int(centre["capacity_current"]),
                units=int(centre["units"]),
                declared_by=SOURCE,
                declared_at=work.now,
            )
        )
        work.session.bulk_insert_mappings(
            Offer,
            [{"procedure": row["code"], "cbo": "", "ibge": ibge, "cnes": "", "pool": POOL} for row in procedures],
        )


def _add_demand(work: Work, towns: _Rows, total: int) -> None:
    population = {int(town["ibge"]): work.network.places[int(town["ibge"])].population for town in towns}
    everybody = sum(population.values())
    shares = {ibge: divmod(total * people, everybody) for ibge, people in population.items()}
    # Largest remainders, so that whole procedures add up to the total.
    left_over = total - sum(whole for whole, _ in shares.values())
    rounded_up = set(sorted(shares, key=lambda ibge: -shares[ibge][1])[:left_over])
    work.session.bulk_insert_mappings(
        Demand,
        [
            {"subject": POOL, "ibge": ibge, "count": whole + (ibge in rounded_up), "modelled": True}
            for ibge, (whole, _) in shares.items()
        ],
    )
    work.session.bulk_insert_mappings(
        AgreedReference,
        [
            {"subject": POOL, "ibge": int(town["ibge"]), "centre_ibge": int(centre)}
            for town in towns
            for centre in town["reference_ibge"].split("|")
        ],
    )
