"""What depends on the offers that an import drops."""

from collections.abc import Collection, Iterator

from sqlalchemy import select
from sqlmodel import col

from engine.errors import Phrase, some_of
from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.referrals.terms import UNPLACED, Status
from engine.runtime.deployment import Work
from engine.services.network.decisions import OfferKey
from engine.store.tables.referrals import Attempt, Referral

_SHOWN = 20


def after_dropping(work: Work, dropped: Collection[OfferKey]) -> Iterator[Phrase]:
    network = work.network
    if idle := {Destination(ibge, cnes) for _, _, ibge, cnes in dropped} - network.destinations:
        yield Phrase.plural(
            "{n:,} destination is left with no offer: {names}.",
            "{n:,} destinations are left with no offer: {names}.",
            len(idle),
            names=some_of([network.destination_name(place) for place in idle], _SHOWN),
        )
    if lost := {Care(code, cbo) for code, cbo, _, _ in dropped} - network.offered:
        yield Phrase.plural(
            "{n:,} procedure is left with nobody who offers it: {names}.",
            "{n:,} procedures are left with nobody who offers them: {names}.",
            len(lost),
            names=some_of([network.catalogue.name(care) for care in lost], _SHOWN),
        )
    case = (col(Referral.code), col(Referral.procedure), col(Referral.cbo))
    execute = work.session.connection().execute
    booked = select(*case, col(Referral.destination_ibge), col(Referral.destination_cnes))
    asked = select(*case, col(Attempt.ibge), col(Attempt.cnes)).join(Attempt, col(Attempt.referral_id) == Referral.id)
    rows = [*execute(booked.filter_by(status=Status.CONFIRMED)), *execute(asked.where(col(Attempt.outcome).is_(None)))]
    if placed := {code for code, care, cbo, *at in rows if (care, cbo, *at) in dropped or (care, "", *at) in dropped}:
        yield Phrase.plural(
            "{n:,} case is booked or being asked for at a dropped offer, and stays as it is: {codes}.",
            "{n:,} cases are booked or being asked for at dropped offers, and stay as they are: {codes}.",
            len(placed),
            codes=some_of(placed, _SHOWN),
        )
    unplaced = execute(select(*case).where(col(Referral.status).in_(UNPLACED))) if lost else ()
    if stranded := {code for code, care, cbo in unplaced if Care(care, cbo) in lost}:
        yield Phrase.plural(
            "{n:,} open case is left with nowhere to go: {codes}.",
            "{n:,} open cases are left with nowhere to go: {codes}.",
            len(stranded),
            codes=some_of(stranded, _SHOWN),
        )
