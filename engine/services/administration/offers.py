"""Adding, suspending and removing offers by hand. Requests that are open at an offer that ends go elsewhere."""

from dataclasses import dataclass

from sqlmodel import col, func, select

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.access import Staff, allow
from engine.referrals.faults import NotFound
from engine.referrals.terms import Status
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.administration.facilities import is_known
from engine.services.capacity.board import Board, board
from engine.services.capacity.declaring import set_standing
from engine.services.cases import line
from engine.services.cases.releasing import redirect_requests, requests_at_offers
from engine.services.imports.inferred_offers import cares_given_at, infer_offers
from engine.services.network import decisions
from engine.services.network.options import offers_of
from engine.services.people import rights
from engine.store.tables.network import Offer, OfferDecision, OfferPolicy
from engine.store.tables.referrals import Referral


@dataclass(frozen=True)
class OfferFile:
    offer: Offer
    # Set where staff added it.
    decision: OfferDecision | None
    board: Board
    # The other cares that draw on its slots.
    sharing: list[Care]
    open_requests: int
    booked: int
    is_the_only_one: bool


def offer_file(work: Work, staff: Staff, destination: Destination, care: Care) -> OfferFile:
    allow(rights.sees_destination(staff, destination))
    offer = _offer(work, destination, care)
    same_pool = select(Offer.procedure, Offer.cbo).filter_by(**destination._asdict(), pool=offer.pool)
    return OfferFile(
        offer=offer,
        decision=decisions.decision_on(work, destination, care),
        board=board(work, destination, offer.pool),
        sharing=sorted({Care(*row) for row in work.session.exec(same_pool)} - {care}),
        open_requests=sum(_serves(care, asked) for _, asked, _ in requests_at_offers(work, destination)),
        booked=len(_still_to_come(work, destination, care)),
        is_the_only_one=offers_of(work, care).keys() <= {destination},
    )


def removed_offers(work: Work, staff: Staff, destination: Destination) -> dict[Care, OfferDecision]:
    """The latest first."""
    allow(rights.sees_destination(staff, destination))
    removed = select(OfferDecision).filter_by(**destination._asdict(), removed=True)
    rows = work.session.exec(removed.order_by(col(OfferDecision.decided_at).desc()))
    return {Care(row.procedure, row.cbo): row for row in rows}


@use_case
def add(work: Work, staff: Staff, destination: Destination, care: Care) -> None:
    """It also restores a removed offer, and declares an inferred one."""
    allow(rights.administers(staff))
    catalogue = work.network.catalogue
    in_catalogue = care.code in catalogue.procedures and (not care.cbo or care.cbo in catalogue.specialties)
    was_offered = care in work.network.offered or decisions.decision_on(work, destination, care)
    if not (is_known(work, destination) and (in_catalogue or was_offered)):
        raise NotFound
    decisions.add_offer(work, destination, care, staff.name)
    line.wake(work, [care.code], every_period=True)


@use_case
def remove(work: Work, staff: Staff, destination: Destination, care: Care, *, unbook: bool = False) -> None:
    """Booked patients keep their visits, unless `unbook` puts them back in the line."""
    allow(rights.administers(staff))
    _offer(work, destination, care)
    asked = requests_at_offers(work, destination)
    decisions.remove_offer(work, destination, care, staff.name)
    redirect_requests(work, staff, asked)
    if unbook:
        work.slots_withdrawn(_still_to_come(work, destination, care))


@use_case
def suspend(work: Work, staff: Staff, destination: Destination, care: Care, *, unbook: bool = False) -> None:
    """As `remove`, but the destination itself may resume it."""
    allow(rights.administers(staff))
    offer, asked = _offer(work, destination, care), requests_at_offers(work, destination)
    if offer.suspended_at is None:
        offer.suspended_at, offer.suspended_by = work.now, staff.name
    redirect_requests(work, staff, asked)
    if unbook:
        work.slots_withdrawn(_still_to_come(work, destination, care))


def resume(work: Work, staff: Staff, destination: Destination, care: Care) -> None:
    allow(rights.administers(staff))
    offer = _offer(work, destination, care)
    offer.suspended_at, offer.suspended_by = None, ""
    if not offer.declared and decisions.refers_only_to_declared(work):
        decisions.add_offer(work, destination, care, staff.name)
    work.room_changed(destination, offer.pool)
    line.wake(work, [care.code], every_period=True)


def set_capacity(
    work: Work, staff: Staff, destination: Destination, care: Care, slots: int | None, *, weekly: bool
) -> None:
    """Of the pool that the offer draws on."""
    set_standing(work, staff, destination, _offer(work, destination, care).pool, slots, weekly=weekly)


def undeclared_production(work: Work, destination: Destination) -> list[Care]:
    """What the destination did lately, and nobody has declared or removed."""
    here = destination._asdict()
    declared = select(Offer.procedure, Offer.cbo).filter_by(**here, declared=True)
    removed = select(OfferDecision.procedure, OfferDecision.cbo).filter_by(**here, removed=True)
    settled = {Care(*row) for query in (declared, removed) for row in work.session.exec(query)}
    return [care for care in cares_given_at(work, destination) if care not in settled]


@use_case
def declare_production(work: Work, staff: Staff, destination: Destination) -> None:
    allow(rights.administers(staff))
    for care in undeclared_production(work, destination):
        decisions.add_offer(work, destination, care, staff.name)
    work.session.flush()
    infer_offers(work)


@dataclass(frozen=True)
class Sources:
    """Where the network's offers come from."""

    choice: OfferPolicy | None
    declared: int
    declaring_destinations: int
    inferred: int


def sources(work: Work, staff: Staff) -> Sources:
    allow(rights.manages(staff))
    by_place = work.session.exec(select(func.count()).where(Offer.declared).group_by(col(Offer.ibge), Offer.cnes)).all()
    inferred = work.session.exec(select(func.count()).where(~col(Offer.declared))).one()
    return Sources(decisions.offer_policy(work), sum(by_place), len(by_place), inferred)


@use_case
def choose_sources(work: Work, staff: Staff, *, declared_only: bool) -> None:
    """Production is kept either way, so the inferred offers come back if the choice is undone."""
    allow(rights.administers(staff))
    if declared_only == decisions.refers_only_to_declared(work):
        return
    asked = requests_at_offers(work)
    work.session.add(OfferPolicy(declared_only=declared_only, chosen_by=staff.name, chosen_at=work.now))
    work.session.flush()
    infer_offers(work)
    work.network_changed()
    redirect_requests(work, staff, asked)


def _offer(work: Work, destination: Destination, care: Care) -> Offer:
    if offer := work.session.get(Offer, (*care, *destination)):
        return offer
    raise NotFound


def _serves(offered: Care, needed: Care) -> bool:
    return offered.code == needed.code and offered.cbo in ("", needed.cbo)


def _still_to_come(work: Work, destination: Destination, care: Care) -> list[int]:
    """The cases booked there with no date yet, or with one after today."""
    day = col(Referral.visit_day)
    booked = select(Referral.id, Referral.cbo).filter_by(
        status=Status.CONFIRMED,
        procedure=care.code,
        destination_ibge=destination.ibge,
        destination_cnes=destination.cnes,
    )
    rows = work.session.exec(booked.where(day.is_(None) | (day > work.today)))
    return [case_id for case_id, cbo in rows if _serves(care, Care(care.code, cbo))]
