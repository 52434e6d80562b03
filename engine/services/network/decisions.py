"""Changes that staff make to the network by hand, each marked so that later imports leave it alone.

These only store. The caller checks the person's rights and input.
"""

from typing import Any, Literal

from sqlmodel import col, delete, select, update

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.network.scope import Scope
from engine.runtime.deployment import Work
from engine.store.tables.network import (
    FacilityEdit,
    FacilityRow,
    Offer,
    OfferDecision,
    OfferPolicy,
    RegionRow,
    RegionTown,
    TownPlacement,
)

# Procedure, CBO, town and CNES.
OfferKey = tuple[str, str, int, str]
Detail = Literal["name", "phone", "address"]


def add_offer(work: Work, destination: Destination, care: Care, by: str) -> None:
    """It also takes back a removal, and makes an inferred offer a declared one."""
    decision = _decide(work, destination, care, by, removed=False)
    key = _key(destination, care)
    offer = work.session.get(Offer, key) or Offer(**key, pool=decision.pool or str(care))
    offer.declared = True
    work.session.add(offer)
    work.network_changed()


def remove_offer(work: Work, destination: Destination, care: Care, by: str) -> None:
    # A destination known only by its offers would vanish with the last, and nobody could restore it.
    if work.session.get(FacilityRow, destination) is None:
        work.session.add(FacilityRow(**destination._asdict()))
    decision = _decide(work, destination, care, by, removed=True)
    if offer := work.session.get(Offer, _key(destination, care)):
        decision.pool = offer.pool
        work.session.delete(offer)
    work.network_changed()


def decided_offers(work: Work, *, removed: bool) -> set[OfferKey]:
    key = (OfferDecision.procedure, OfferDecision.cbo, OfferDecision.ibge, OfferDecision.cnes)
    return set(work.session.exec(select(*key).where(OfferDecision.removed == removed)))


def decision_on(work: Work, destination: Destination, care: Care) -> OfferDecision | None:
    return work.session.get(OfferDecision, _key(destination, care))


def offer_policy(work: Work) -> OfferPolicy | None:
    return work.session.exec(select(OfferPolicy).order_by(col(OfferPolicy.id).desc()).limit(1)).first()


def refers_only_to_declared(work: Work) -> bool:
    policy = offer_policy(work)
    return policy is not None and policy.declared_only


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
    former_seat = update(RegionRow).where(col(RegionRow.id).in_(imported), col(RegionRow.id) != region_id)
    work.session.exec(former_seat.filter_by(seat_ibge=ibge).values(seat_ibge=None))
    work.session.add(RegionTown(region_id=region_id, ibge=ibge))
    work.session.merge(TownPlacement(ibge=ibge, level=level, placed_by=by, placed_at=work.now))
    work.network_changed()


def _key(destination: Destination, care: Care) -> dict[str, Any]:
    return {"procedure": care.code, "cbo": care.cbo, **destination._asdict()}


def _decide(work: Work, destination: Destination, care: Care, by: str, *, removed: bool) -> OfferDecision:
    decision = decision_on(work, destination, care) or OfferDecision(**_key(destination, care))
    decision.removed, decision.decided_by, decision.decided_at = removed, by, work.now
    work.session.add(decision)
    return decision
