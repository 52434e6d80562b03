"""Reading cases, with their patients and requests, into documents. Nothing here checks a role or audits a read."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time

from sqlmodel import col, select

from engine.network.text import fold
from engine.referrals.terms import CancelReason, Happened, Pause, Priority, Status
from engine.referrals.visit import Visit
from engine.runtime.deployment import Work
from engine.services.cases.booking import visit_of
from engine.services.cases.session_lookup import first_attended
from engine.services.export.rira.document import WITH_A_VISIT, Document, Stage
from engine.services.export.rira.specialties import specialty_for
from engine.services.patients.records import records_of_cases
from engine.services.patients.request import Request, read_cnes, unseal_request
from engine.store.tables.patients import CaseRequest
from engine.store.tables.referrals import Attempt, Event, Referral
from engine.store.tables.registry import Supplement

_SYSTEMS_THAT_REPORT = ("sisreg", "esus")
# SIGTAP's billing instruments.
_ADMISSION, _OUTPATIENT = {"03", "04", "05"}, {"01", "02", "06", "07"}
_STAGES: dict[str, Stage] = {
    Status.SEARCHING: Stage.PENDING,
    Status.EXHAUSTED: Stage.PENDING,
    Status.WAITING: Stage.PENDING,
    Status.ESCALATED: Stage.PENDING,
    Status.CONFIRMED: Stage.BOOKED,
    Status.ATTENDED: Stage.ATTENDED,
    Status.NO_SHOW: Stage.ABSENCE,
    Status.CANCELLED: Stage.CANCELLED,
}
_OF_THE_VISIT = (
    *(Happened.SCHEDULED, Happened.UNSCHEDULED),
    *(Happened.NO_SHOW, Happened.ATTENDED, Happened.ATTENDANCE_UNDONE),
)
_OF_THE_STAGE = (*_OF_THE_VISIT, Happened.PAUSED, Happened.RESUMED, Happened.REPRIORITIZED, Happened.CORRECTED)


@dataclass(frozen=True, repr=False)
class Story:
    """A case as it is now, and the visits that its patient missed, oldest first."""

    present: Document
    absences: list[Document]

    def next_after(self, absence_id: int) -> Document:
        """Stages that the case has left behind are merged into the present one, except for an absence."""
        return next((absence for absence in self.absences if absence.absence_id > absence_id), self.present)


def is_reported_elsewhere(source: str) -> bool:
    """SISREG and e-SUS Regulação send their own records."""
    return "".join(filter(str.isalnum, fold(source))).startswith(_SYSTEMS_THAT_REPORT)


def identifier_of(case: Referral) -> str:
    # Codes are short, and another deployment under the same requester may have drawn the same one.
    return f"{case.code}-{int(case.opened_at.timestamp())}"


def stories(work: Work, case_ids: Collection[int]) -> dict[int, Story]:
    """By the case's id, for up to some hundreds. Cases that another system reports are left out."""
    found = work.session.exec(select(Referral).where(col(Referral.id).in_(case_ids)).order_by(col(Referral.id)))
    cases = [case for case in found if not is_reported_elsewhere(case.source)]
    ids = [case.id for case in cases]
    records = records_of_cases(work, ids)
    sealed = select(CaseRequest.referral_id, CaseRequest.sealed).where(col(CaseRequest.referral_id).in_(ids))
    requests = {case_id: unseal_request(work.keys, text) for case_id, text in work.session.exec(sealed)}
    typed = select(Supplement).where(col(Supplement.referral_id).in_(ids))
    supplements = {row.referral_id: row for row in work.session.exec(typed)}
    events = defaultdict(list)
    told = select(Event).where(col(Event.referral_id).in_(ids), col(Event.kind).in_(_OF_THE_STAGE))
    for event in work.session.exec(told.order_by(col(Event.id))):
        events[event.referral_id].append(event)
    found_stories = {}
    for case in cases:
        record, supplement = records.get(case.id), supplements.get(case.id)
        patient = (record.patient.cns or record.patient.cpf) if record else ""
        request = _as_requested(work, case, patient, requests.get(case.id, Request()), supplement)
        found_stories[case.id] = _story(work, case, request, events[case.id], supplement)
    return found_stories


def _as_requested(work: Work, case: Referral, patient: str, request: Request, typed: Supplement | None) -> Document:
    zone = work.settings.zone
    opened_at = case.opened_at.astimezone(zone)
    typed_cbo = typed.cbo if typed and typed.procedure == case.procedure else ""
    return Document(
        case_id=case.id,
        code=case.code,
        identifier=identifier_of(case),
        stage=_stage(case),
        changed_at=case.changed_at,
        requested_at=(
            opened_at if opened_at.date() == case.requested_on else datetime.combine(case.requested_on, time(), zone)
        ),
        procedure=case.procedure,
        cbo=case.cbo or typed_cbo or specialty_for(case.procedure, work.settings.rnds_specialties),
        in_hospital=_needs_admission(work, case.procedure),
        urgent=case.priority <= Priority.YELLOW,
        patient=patient,
        cid=request.cid,
        requester_cnes=request.requester_cnes,
    )


def _stage(case: Referral) -> Stage:
    stage = _STAGES[case.status]
    if stage is Stage.PENDING and case.paused_for == Pause.PAPERWORK:
        return Stage.RETURNED
    # The registry knows no booking without a date.
    if stage is Stage.BOOKED and case.visit_day is None:
        return Stage.PENDING
    return Stage.EXCLUDED if stage is Stage.CANCELLED and case.cancel_reason == CancelReason.MISTAKE else stage


def _needs_admission(work: Work, code: str) -> bool:
    procedure = work.network.catalogue.procedures.get(code)
    if instruments := set(procedure.instruments if procedure else ()):
        return bool(instruments & _ADMISSION) and not instruments & _OUTPATIENT
    return code.startswith("04")


def _story(work: Work, case: Referral, request: Document, events: Sequence[Event], typed: Supplement | None) -> Story:
    def at_the_visit(document: Document, attempt_id: int | None, visit: Visit | None) -> Document:
        attempt = work.session.get_one(Attempt, attempt_id)
        cnes = read_cnes(attempt.cnes) or ""
        if typed and typed.attempt_id == attempt_id:
            cnes, visit = cnes or typed.destination_cnes, visit or (Visit(typed.visit_day) if typed.visit_day else None)
        return replace(
            document, attempt_id=attempt_id, destination_cnes=cnes, visit=visit, authorized_at=attempt.closed_at
        )

    absences = [
        at_the_visit(replace(request, stage=Stage.ABSENCE, changed_at=at.at, absence_id=at.id), at.attempt_id, visit)
        for at, visit in _missed_visits(events)
    ]
    present = replace(request, changed_at=max([case.changed_at, *(event.at for event in events)]))
    if case.pattern and (session := first_attended(work, case)):
        # The registry follows the request, which is met when the treatment starts. Later sessions owe it nothing.
        met = Visit(session.day, session.at)
        changed_at = max(
            case.confirmed_at or case.opened_at, datetime.combine(met.day, met.at or time(), work.settings.zone)
        )
        present = at_the_visit(
            replace(present, stage=Stage.ATTENDED, changed_at=changed_at), case.confirmed_attempt_id, met
        )
    elif present.stage in WITH_A_VISIT:
        present = at_the_visit(present, case.confirmed_attempt_id, visit_of(case))
    return Story(present, absences)


def _missed_visits(events: Sequence[Event]) -> list[tuple[Event, Visit | None]]:
    """An absence that was corrected before another date was set never happened."""
    missed: list[tuple[Event, Visit | None]] = []
    visits: dict[int | None, Visit | None] = {}
    just_missed = False
    for event in (event for event in events if event.kind in _OF_THE_VISIT):
        if event.kind == Happened.NO_SHOW:
            missed.append((event, visits.get(event.attempt_id)))
        elif event.kind in (Happened.SCHEDULED, Happened.UNSCHEDULED):
            visits[event.attempt_id] = Visit.parse(event.detail) if event.kind == Happened.SCHEDULED else None
        elif just_missed:
            missed.pop()
        just_missed = event.kind == Happened.NO_SHOW
    return missed
