"""The steps of sending one document, each a transaction, between which the caller talks to the registry.

A case has at most one job, and so one send in flight. Every send follows a look-up, and is written down before it
leaves, so that after a crash or a time-out the next look-up tells whether it arrived.
"""

from datetime import timedelta
from typing import NamedTuple

from sqlmodel import col, select

from engine.errors import InputError
from engine.runtime import jobs
from engine.runtime.deployment import Work
from engine.runtime.jobs import Claim, Job, JobState
from engine.services.export.fhir import Element
from engine.services.export.rira import chains
from engine.services.export.rira.bundle import bundle_of
from engine.services.export.rira.chains import ChainState
from engine.services.export.rira.composing import identifier_of
from engine.services.patients.audit import Access, audit
from engine.store.tables.jobs import JobRow
from engine.store.tables.referrals import Referral
from engine.store.tables.registry import Chain

KIND = "registry"
# So long after it left, a document that no look-up shows is taken not to have arrived.
LONGEST_TRANSIT = timedelta(minutes=2)
PAUSES = tuple(timedelta(minutes=minutes) for minutes in (3, 10, 60, 240))
# In place of the registry's code, for a document that was given up.
UNANSWERED = "unanswered"
# However much is owed, the job queue holds no more.
MOST_JOBS = 40


class Listing(NamedTuple):
    """The ids of a case's documents at the registry."""

    current: str
    all: frozenset[str]


def cases_to_queue(work: Work) -> list[int]:
    """The latest changes first, so that today's don't wait behind an imported line."""
    if not chains.is_with_this_registry(work) or work.facts.simulated:
        return []
    queued = [
        int(key or 0) for key in work.session.exec(select(JobRow.key).filter_by(kind=KIND).where(jobs.IS_UNFINISHED))
    ]
    owed = select(Chain.referral_id).where(Chain.state == ChainState.OWED, col(Chain.referral_id).not_in(queued))
    return list(work.session.exec(owed.order_by(col(Chain.since).desc()).limit(max(MOST_JOBS - len(queued), 0))))


def queue_some(work: Work) -> None:
    for case_id in cases_to_queue(work):
        jobs.enqueue(work, KIND, key=str(case_id))


def identifier_for(work: Work, job: Job) -> str:
    return identifier_of(work.session.get_one(Referral, _case_id(job)))


def prepare(work: Work, claim: Claim, listing: Listing) -> Element | None:
    """The bundle to send now, if the case still owes one."""
    case_id, chain = _case_id(claim.job), _chain(work, claim)
    if chain is None or not chains.is_with_this_registry(work):
        return None
    # A look-up that lags behind what the registry itself answered is not believed.
    lags = chain.document_id and chain.document_id not in listing.all
    latest = chain.document_id if lags else listing.current
    if chain.sending_since and latest and latest != chain.document_id:
        _arrived(chain, latest)
    elif chain.sending_since and abs(work.now - chain.sending_since) < LONGEST_TRANSIT:
        raise InputError("The last document may still be on its way.")
    # After a backup was restored, the registry holds documents that this database doesn't know.
    chain.document_id = latest
    _settled(chain)
    document = chains.review(work, [case_id]).get(case_id)
    if document is None or chain.state != ChainState.OWED:
        return None
    chain.sending_hash, chain.sending_since = chains.hash_of(work, document), work.now
    chain.sending_absence_id = document.absence_id
    audit(work, Access.SENT, None, case_id=case_id)
    return bundle_of(document, work.settings, work.now, replaces=latest)


def record_arrival(work: Work, claim: Claim, document_id: str) -> None:
    if chain := _chain(work, claim):
        _arrived(chain, document_id)
        chains.review(work, [chain.referral_id])


def record_refusal(work: Work, claim: Claim, code: str) -> None:
    """It is not sent again until the case changes, or somebody asks."""
    if chain := _chain(work, claim):
        chain.refused_hash, chain.detail = chain.sending_hash, code
        _settled(chain)
        chains.review(work, [chain.referral_id])


def record_not_sent(work: Work, claim: Claim) -> None:
    """Only when it is certain that the registry did not take it."""
    if chain := _chain(work, claim):
        _settled(chain)


def give_up_if_failed(work: Work, job: Job) -> None:
    """So that a document which the registry never answers makes room for others, and is shown to somebody."""
    case_id = _case_id(job)
    if job.state is JobState.FAILED and (document := chains.review(work, [case_id]).get(case_id)):
        chain = work.session.get_one(Chain, case_id)
        chain.refused_hash, chain.detail = chains.hash_of(work, document), UNANSWERED
        chains.review(work, [case_id])


def _case_id(job: Job) -> int:
    return int(job.key or 0)


def _chain(work: Work, claim: Claim) -> Chain | None:
    """None once another replica has taken the job over: its own look-up then finds what became of this send."""
    return work.session.get(Chain, _case_id(claim.job)) if jobs.renew(work, claim) else None


def _arrived(chain: Chain, document_id: str) -> None:
    chain.document_id, chain.sent_hash = document_id, chain.sending_hash
    chain.absence_id = max(chain.absence_id, chain.sending_absence_id)
    _settled(chain)


def _settled(chain: Chain) -> None:
    chain.sending_hash, chain.sending_absence_id, chain.sending_since = "", 0, None
