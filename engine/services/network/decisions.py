"""Changes that staff make to the network by hand, each marked so that later imports leave it alone.

These only store. The caller checks the person's rights and what she typed.
"""

from typing import Any, Literal

from sqlmodel import col, delete, select

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.network.scope import Scope
from engine.runtime.deployment import Work
from engine.store.tables.network import (
    FacilityEdit,
    FacilityRow,
    Offer,
    OfferDecision,
    RegionRow,
    RegionTown,
    TownPlacement,
)

# Procedure, CBO, town and CNES.
OfferKey = tuple[str, str, int, str]
Detail = Literal["name", "phone", "address"]


def add_offer(work: Work, destination: Destination, care: Care, by: str) -> None:
    """It also takes back a removal, and makes an inferred offer a declared one."""
    key = _decide(work, destination, care, by, removed=False)
    offer = work.session.get(Offer, key) or Offer(**key, pool=str(care))
    offer.declared = True
    work.session.add(offer)
    work.network_changed()


def remove_offer(work: Work, destination: Destination, care: Care, by: str) -> None:
    work.session.exec(delete(Offer).filter_by(**_decide(work, destination, care, by, removed=True)))
    work.network_changed()


def decided_offers(work: Work, *, removed: bool) -> set[OfferKey]:
    key = (OfferDecision.procedure, OfferDecision.cbo, OfferDecision.ibge, OfferDecision.cnes)
    return set(work.session.exec(select(*key).where(OfferDecision.removed == removed)))


def set_facility_detail(work: Work, destination: Destination, detail: Detail, value: str, by: str) -> None:
    key = destination._asdict()
    facility = work.session.get(FacilityRow, key) or FacilityRow(**key)
    setattr(facility, detail, value)
    work.session.add(facility)
    work.session.merge(FacilityEdit(**key, detail=detail, edited_by=by, edited_at=work.now))
    work.network_changed()


def place_town(work: Work, ibge: int, region: Scope, by: str) -> None:
    """Into an imported region, out of those that it had at that level."""
    level = region.kind.value
    imported = select(RegionRow.id).where(RegionRow.level == level, col(RegionRow.plan_id).is_(None))
    region_id = work.session.exec(imported.where(RegionRow.code == region.key)).one()
    work.session.exec(delete(RegionTown).where(col(RegionTown.ibge) == ibge, col(RegionTown.region_id).in_(imported)))
    work.session.add(RegionTown(region_id=region_id, ibge=ibge))
    work.session.merge(TownPlacement(ibge=ibge, level=level, placed_by=by, placed_at=work.now))
    work.network_changed()


def _decide(work: Work, destination: Destination, care: Care, by: str, *, removed: bool) -> dict[str, Any]:
    key = {"procedure": care.code, "cbo": care.cbo, **destination._asdict()}
    work.session.merge(OfferDecision(**key, removed=removed, decided_by=by, decided_at=work.now))
    return key
