"""What a confirmation authorizes, and whether a printed authorization still stands."""

import re
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from engine.network.network import Facility
from engine.referrals.actors import Regulation
from engine.referrals.periods import Period
from engine.referrals.terms import Happened, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.cases.booking import visit_of
from engine.services.cases.lookup import Ref, attempts_of, case_by_code, case_by_id, confirmed_attempt, history_of
from engine.services.cases.session_lookup import next_session
from engine.services.cases.views import AttemptView, CaseView, view_case
from engine.store.tables.people import Person
from engine.store.tables.referrals import Attempt, Referral

# Portaria SAS 55/1999 pays no travel aid (TFD) for a shorter trip.
TRAVEL_AID_KM = 50
_PURPOSE = "authorization"
_CODE_AND_SIGNATURE = re.compile(r"([A-Za-z0-9]{1,20})/([A-Za-z0-9_-]{22})")


@dataclass(frozen=True)
class Authorization:
    # Without the label, since the sheet goes to the destination.
    case: CaseView
    attempt: AttemptView
    facility: Facility
    requested_by: str
    # Those in which it holds a slot.
    periods: list[Period]
    signature: str

    @property
    def travel_aid_may_apply(self) -> bool:
        return self.attempt.km >= TRAVEL_AID_KM and self.attempt.ibge != self.case.origin


class Validity(StrEnum):
    VALID = "valid"
    # The visit is over, whether or not the patient came.
    SPENT = "spent"
    # The slot stands, but not on the date that was printed.
    MOVED = "moved"
    VOID = "void"


@dataclass(frozen=True)
class Check:
    """All that anybody with the QR code learns."""

    code: str
    validity: Validity
    destination: str
    confirmed_on: date
    # The date that is in force, whatever was printed. None if there is none, or the authorization is void.
    visit: Visit | None
    simulated: bool


def authorization_of(work: Work, subject: Ref) -> Authorization | None:
    """None unless a confirmation stands. It checks no role."""
    case, view = case_by_id(work, subject.id), view_case(work, Regulation(), subject)
    if not stands(case) or view.booked is None:
        return None
    attempt = confirmed_attempt(work, case)
    signature = work.keys.sign(_PURPOSE, _signed_text(case, attempt, str(visit_of(case) or "")))
    return Authorization(
        case=view,
        attempt=view.booked,
        facility=work.network.facilities.get(attempt.destination, Facility("")),
        requested_by=work.session.get_one(Person, case.owner_id).name if case.owner_id else "",
        periods=_periods(work, case, attempt),
        signature=signature,
    )


def check_authorization(work: Work, code: str, signature: str) -> Check | None:
    """None alike for an unknown case and a wrong signature, so that guessing reveals nothing."""
    case = case_by_code(work, code) if _CODE_AND_SIGNATURE.fullmatch(f"{code}/{signature}") else None
    if case is None:
        return None
    scheduled = [event for event in history_of(work, case) if event.kind == Happened.SCHEDULED]
    for attempt in attempts_of(work, case):
        dates = {event.detail for event in scheduled if event.attempt_id == attempt.id}
        signed = (
            one for one in ("", *dates) if work.keys.has_signed(_PURPOSE, _signed_text(case, attempt, one), signature)
        )
        if attempt.closed_at and (printed := next(signed, None)) is not None:
            validity = _validity(work, case, attempt)
            visit = None if validity is Validity.VOID else visit_of(case)
            # Pages from before dates were signed can't be told apart, so a second date casts doubt on them all.
            moved = printed != str(visit or "") if printed else len(dates) > 1 and visit is not None
            return Check(
                code=case.code,
                validity=Validity.MOVED if moved and validity is Validity.VALID else validity,
                destination=work.network.destination_name(attempt.destination),
                confirmed_on=attempt.closed_at.astimezone(work.settings.zone).date(),
                visit=_next_session(work, case) or visit if visit else None,
                simulated=work.facts.simulated,
            )
    return None


def stands(case: Referral) -> bool:
    return case.confirmed_attempt_id is not None and case.status != Status.CANCELLED


def _next_session(work: Work, case: Referral) -> Visit | None:
    session = next_session(work, case) if case.pattern else None
    return Visit(session.day, session.at) if session else None


def _validity(work: Work, case: Referral, attempt: Attempt) -> Validity:
    if not stands(case) or case.confirmed_attempt_id != attempt.id:
        return Validity.VOID
    held_on = case.periods > 1 and not case.pattern
    continuing = held_on and any(work.today < period.next.starts for period in _periods(work, case, attempt))
    return Validity.VALID if case.status == Status.CONFIRMED or continuing else Validity.SPENT


def _periods(work: Work, case: Referral, attempt: Attempt) -> list[Period]:
    pool = ledger.find_pool(work, attempt.destination, attempt.pool)
    return [ledger.period_of(pool, day) for day in ledger.booked_days(work, case.id)]


def _signed_text(case: Referral, attempt: Attempt, visit: str) -> str:
    return f"{case.code} {attempt.id} {visit}".strip()
