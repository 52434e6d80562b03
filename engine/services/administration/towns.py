"""Moving a town to another region. Roles and reports over a region cover whichever towns it has."""

from dataclasses import dataclass

from sqlmodel import col, select

from engine.network.regions import Level, Region
from engine.network.scope import Scope, ScopeKind
from engine.referrals.access import Staff, allow
from engine.referrals.faults import NotFound
from engine.referrals.terms import Role
from engine.runtime.deployment import Work
from engine.services.network.decisions import place_town
from engine.services.people import rights
from engine.services.people.staff import with_role
from engine.store.tables.network import RegionRow, TownPlacement


@dataclass(frozen=True)
class Placing:
    """A town among the imported regions of one level."""

    level: Level
    regions: list[Region]
    current: Region | None
    by_staff: TownPlacement | None
    # The region of an adopted division, which counts instead for as long as that is in force.
    adopted: Region | None


def placings(work: Work, staff: Staff, ibge: int) -> list[Placing]:
    allow(rights.administers(staff) or staff.regulates_town(ibge))
    found = []
    for level in Level:
        if regions := _imported(work, level):
            codes = {region.code for region in regions}
            in_force = (region for region in work.network.hierarchy.around(ibge) if region.level is level)
            found.append(
                Placing(
                    level=level,
                    regions=regions,
                    current=next((region for region in regions if ibge in region.towns), None),
                    by_staff=work.session.get(TownPlacement, (ibge, level.value)),
                    adopted=next((region for region in in_force if region.code not in codes), None),
                )
            )
    return found


def regulators_of(work: Work, ibge: int) -> list[str]:
    return [person.name for person in with_role(work, Role.REGULATOR) if person.regulates_town(ibge)]


def move(work: Work, staff: Staff, ibge: int, level: Level, code: str) -> None:
    """Searches under way keep their lists. A case taken by a regulator who loses the town is released."""
    allow(rights.administers(staff))
    region = next((region for region in _imported(work, level) if region.code == code), None)
    if region is None or ibge not in work.network.places:
        raise NotFound
    if ibge not in region.towns:
        place_town(work, ibge, Scope(ScopeKind(level), code), staff.name)
        work.pending.roles_changed = True


def _imported(work: Work, level: Level) -> list[Region]:
    codes = select(RegionRow.code).where(RegionRow.level == level, col(RegionRow.plan_id).is_(None))
    scopes = (Scope(ScopeKind(level), code) for code in work.session.exec(codes.order_by(RegionRow.name)))
    return [work.network.regions[scope] for scope in scopes]
