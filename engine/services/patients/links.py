"""The way to a case's identity page. Roles are checked when the link is made, and again at every use."""

from engine.referrals.access import Staff, allow
from engine.referrals.terms import OPEN, Status
from engine.runtime.deployment import Work
from engine.services.cases.lookup import case_by_code
from engine.services.cases.views import CaseView
from engine.services.people.links import follow_link, issue_link
from engine.store.tables.referrals import Referral

_LINK, _PASS = "identity", "identity-pass"


def may_read(staff: Staff, case: Referral | CaseView) -> bool:
    """The origin, and the destination for as long as its confirmation stands."""
    return staff.requests(case) or (case.status != Status.CANCELLED and staff.answers_for(case.destination))


def may_enter(staff: Staff, case: Referral | CaseView) -> bool:
    return staff.requests(case) and case.status in OPEN


def identity_token(work: Work, staff: Staff, case: Referral | CaseView) -> str:
    """It works once, for a few minutes. Send it as a secret, to that person's own chat and never to a group."""
    allow(may_read(staff, case))
    return issue_link(work, staff, _LINK, case.code)


def link_holder(work: Work, token: str) -> tuple[Staff, Referral] | None:
    return _still_allowed(work, follow_link(work, token, _LINK))


def exchange_link(work: Work, token: str) -> str | None:
    """Spends the link, which the chat's servers have seen, for a pass that only the browser gets."""
    holder = _still_allowed(work, follow_link(work, token, _LINK, spend=True))
    return issue_link(work, holder[0], _PASS, holder[1].code) if holder else None


Holder = tuple[Staff, Referral]


def pass_holder(work: Work, token: str) -> Holder | None:
    return _still_allowed(work, follow_link(work, token, _PASS))


def give_up_pass(work: Work, token: str) -> None:
    follow_link(work, token, _PASS, spend=True)


def _still_allowed(work: Work, followed: tuple[Staff, str] | None) -> tuple[Staff, Referral] | None:
    if followed is None:
        return None
    staff, code = followed
    case = case_by_code(work, code)
    return (staff, case) if case and may_read(staff, case) else None
