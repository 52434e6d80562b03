"""The option list for an origin and a procedure, from the offers as they stand."""

from datetime import date

from sqlalchemy import String, bindparam, or_
from sqlmodel import col, select

from engine.errors import InputError
from engine.network.catalogue import Care
from engine.network.options import Destination, Option, Order, RankedOption, with_ranks
from engine.network.text import fold
from engine.runtime.deployment import Work
from engine.services.network.order import order_in_force
from engine.services.network.preferences import agreed_towns, planned_left
from engine.store.prepared import Prepared
from engine.store.tables.network import Offer

_CBO = bindparam("cbo", type_=String)
# An offer that names no occupation serves any. It sorts first, so that the specific one replaces it.
_OF_THE_CARE = (
    select(Offer.ibge, Offer.cnes, Offer.pool)
    .where(Offer.procedure == bindparam("code"), col(Offer.suspended_at).is_(None))
    .where(or_(_CBO == "", col(Offer.cbo) == "", col(Offer.cbo) == _CBO))
    .order_by(Offer.cbo)
)
_OFFERS = Prepared(_OF_THE_CARE)
_OFFER_AT = Prepared(_OF_THE_CARE.where(Offer.ibge == bindparam("ibge"), Offer.cnes == bindparam("cnes")))


def option_list(work: Work, origin: int, care: Care) -> list[Option]:
    return [ranked.option for ranked in ranked_options(work, origin, care)]


def ranked_options(work: Work, origin: int, care: Care, month: date | None = None) -> list[RankedOption]:
    """The option list with its ranks, for whoever places several patients together.

    An adopted plan counts by month: the one that starts on `month`, or else this one.
    """
    pools, rule = _pools_by_place(work, care), order_in_force(work)
    return with_ranks(
        origin,
        ((ibge, cnes, pool) for (ibge, cnes), pool in pools.items()),
        work.network.hierarchy,
        work.network.distances,
        rule.order,
        agreed=agreed_towns(work, origin, care, pools.values()) if rule.order is Order.AGREED else (),
        planned=planned_left(work, origin, pools, month or work.today.replace(day=1)) if rule.follows_plans else {},
    )


def offers_of(work: Work, care: Care) -> dict[Destination, str]:
    """Each destination that offers the care now, with the pool that it draws on."""
    return {Destination(*place): pool for place, pool in _pools_by_place(work, care).items()}


def _pools_by_place(work: Work, care: Care) -> dict[tuple[int, str], str]:
    return {(ibge, cnes): pool for ibge, cnes, pool in work.run(_OFFERS, code=care.code, cbo=care.cbo)}


def is_offered(work: Work, care: Care, destination: Destination) -> bool:
    return bool(work.run(_OFFER_AT, code=care.code, cbo=care.cbo, **destination._asdict()))


def find_care(work: Work, text: str) -> Care:
    """The one procedure that the text means, for callers that can't ask back."""
    if Care.parse(text.strip()) in work.network.offered or text.strip() in work.network.catalogue.procedures:
        return Care.parse(text.strip())
    matches = work.search().find(text, limit=5, offered=work.network.offered)
    if matches and matches[0].exact:
        return matches[0].care
    if not matches:
        raise InputError(f"Unknown procedure {text!r}. Find its code with `encaminha search`, or import it.")
    listed = "".join(f"\n  {match.care}  {match.name}" for match in matches)
    raise InputError(f"{text!r} is not a procedure's code or full name. Give the code of one of these:{listed}")


def destinations_named(work: Work, text: str, care: Care | None = None) -> list[Destination]:
    """What a CNES code, a municipality or part of a facility's name may mean. Those that offer the care come first."""
    network, words = work.network, fold(text)
    if coded := network.by_cnes.get(text.strip()):
        return [coded]
    towns = network.find_town(text)
    found = (
        []
        if towns.town or len(words) < 3
        else [one for one, place in network.facilities.items() if words in fold(place.name)]
    )
    if not found:
        for town in towns.choices:
            found += sorted(one for one in network.destinations if one.ibge == town.ibge) or [Destination(town.ibge)]
    offering = offers_of(work, care) if care else {}
    return sorted(found, key=lambda one: one not in offering)
