"""Keeping track of what each case owes the registry.

Nothing is queued when a case changes. The histories are read afterwards, a little at a time, and each case is compared
with what was last sent, so that an import of any size costs its own transaction nothing.
"""

from collections.abc import Collection
from datetime import timedelta
from enum import StrEnum

from sqlmodel import col, delete, func, select

from engine.runtime.deployment import Work
from engine.services.export.rira.composing import stories
from engine.services.export.rira.document import Document, Field
from engine.services.patients.audit import Access
from engine.services.patients.filing import erased_among
from engine.store.tables.identity import IdentityAccess
from engine.store.tables.patients import CasePatient
from engine.store.tables.referrals import Event
from engine.store.tables.registry import Chain, RegistryProgress

# Few, since every other writer waits meanwhile.
_CASES_AT_A_TIME = 100
_ACCESSES_AT_A_TIME = 500
_CHANGES_DATA = (Access.ENTERED, Access.REQUEST_ENTERED, Access.ERASED, Access.EXPIRED)
# An import or a setting may complete a held case and leave no trace, so it is looked at again, ever less often.
_SOONEST_REVIEW, _LATEST_REVIEW, _REVIEW_BACKOFF = timedelta(minutes=10), timedelta(days=1), 4


class ChainState(StrEnum):
    OWED = "owed"
    HELD = "held"
    REFUSED = "refused"
    SENT = "sent"
    # Another system reports it, or its patient was erased.
    LEFT_OUT = "left-out"


def is_on(work: Work) -> bool:
    return bool(work.settings.rnds_requester_id)


def anything_changed(work: Work) -> bool:
    if not is_on(work):
        return False
    progress = work.session.get(RegistryProgress, 1)
    return (
        progress is None
        or not is_with_this_registry(work)
        or (work.session.exec(select(func.max(Event.id))).one() or 0) > progress.event_id
        or (work.session.exec(select(func.max(IdentityAccess.id))).one() or 0) > progress.access_id
        or bool(_due_for_review(work))
    )


def follow_changes(work: Work) -> bool:
    """Reviews a short batch of cases. Call it again until it returns False."""
    progress = _progress(work)
    changed = _next_by_history(work, progress)
    if changed is None:
        changed = _next_by_audit_trail(work, progress)
    if changed is None:
        changed = _due_for_review(work) or None
    review(work, changed or ())
    return changed is not None


def is_with_this_registry(work: Work) -> bool:
    progress = work.session.get(RegistryProgress, 1)
    if progress is None:
        return False
    # Turning sending off for a while forgets nothing.
    with_any_service = not work.settings.rnds_service_url and progress.counterpart.startswith(_counterpart(work))
    return with_any_service or progress.counterpart == _counterpart(work)


def review(work: Work, case_ids: Collection[int]) -> dict[int, Document]:
    """Brings their chains' states up to date. Returns the next document of each case that has one unsent."""
    if not case_ids:
        return {}
    found = stories(work, case_ids)
    known = {
        row.referral_id: row for row in work.session.exec(select(Chain).where(col(Chain.referral_id).in_(case_ids)))
    }
    erased = erased_among(work, [case_id for case_id, story in found.items() if not story.present.patient])
    unsent = {}
    for case_id in case_ids:
        chain = known.get(case_id) or Chain(referral_id=case_id, state="", since=work.now)
        if case_id not in found or case_id in erased:
            chain.sent_hash = chain.refused_hash = chain.sending_hash = ""
            _set_state(work, chain, ChainState.LEFT_OUT)
        else:
            document = found[case_id].next_after(chain.absence_id)
            _compare(work, chain, document)
            if chain.state != ChainState.SENT:
                unsent[case_id] = document
        work.session.add(chain)
    return unsent


def hash_of(work: Work, document: Document) -> str:
    return work.keys.lasting_hash("registry-document", document.substance)


def missing_fields(chain_detail: str) -> list[Field]:
    return [Field(name) for name in chain_detail.split(",")]


def _compare(work: Work, chain: Chain, document: Document) -> None:
    if document.missing:
        _set_state(work, chain, ChainState.HELD, ",".join(document.missing))
    elif (substance := hash_of(work, document)) == chain.refused_hash:
        _set_state(work, chain, ChainState.REFUSED, chain.detail)
    # A document whose fate is unknown may have replaced the one that was sent.
    elif substance == chain.sent_hash and not document.absence_id and not chain.sending_since:
        _set_state(work, chain, ChainState.SENT)
    else:
        _set_state(work, chain, ChainState.OWED)


def _set_state(work: Work, chain: Chain, state: ChainState, detail: str = "") -> None:
    if chain.state != state:
        chain.state, chain.since = state, work.now
    if state is not ChainState.REFUSED:
        chain.refused_hash = ""
    wait = min(max((work.now - chain.since) * _REVIEW_BACKOFF, _SOONEST_REVIEW), _LATEST_REVIEW)
    chain.detail, chain.review_at = detail, work.now + wait if state is ChainState.HELD else None


def _counterpart(work: Work) -> str:
    return f"{work.settings.rnds_requester_id} {work.settings.rnds_service_url or ''}"


def _progress(work: Work) -> RegistryProgress:
    """What the test environment holds means nothing to the real one, so a change of either starts afresh."""
    if not is_with_this_registry(work):
        work.session.exec(delete(Chain))
        last_access = work.session.exec(select(func.max(IdentityAccess.id))).one() or 0
        return work.session.merge(RegistryProgress(counterpart=_counterpart(work), event_id=0, access_id=last_access))
    return work.session.get_one(RegistryProgress, 1)


def _next_by_history(work: Work, progress: RegistryProgress) -> set[int] | None:
    query = select(Event.id, Event.referral_id).where(Event.id > progress.event_id).order_by(col(Event.id))
    if not (events := work.session.exec(query.limit(_CASES_AT_A_TIME)).all()):
        return None
    progress.event_id = events[-1][0]
    return {case_id for _, case_id in events}


def _next_by_audit_trail(work: Work, progress: RegistryProgress) -> set[int] | None:
    query = select(IdentityAccess).where(IdentityAccess.id > progress.access_id).order_by(col(IdentityAccess.id))
    if not (accesses := work.session.exec(query.limit(_ACCESSES_AT_A_TIME)).all()):
        return None
    progress.access_id = accesses[-1].id
    changes = [access for access in accesses if access.kind in _CHANGES_DATA]
    records = {access.patient_id for access in changes}
    of_records = work.session.exec(select(CasePatient.referral_id).where(col(CasePatient.patient_id).in_(records)))
    return {*of_records, *(access.referral_id for access in changes if access.referral_id)}


def _due_for_review(work: Work) -> set[int]:
    due = select(Chain.referral_id).where(col(Chain.review_at) <= work.now)
    return set(work.session.exec(due.limit(_CASES_AT_A_TIME)))
