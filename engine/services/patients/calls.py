"""The clerk's list of whom to call: notices that no message delivered, and what patients wrote."""

from dataclasses import dataclass
from datetime import datetime

from sqlmodel import col, func, select
from sqlmodel.sql.expression import SelectOfScalar

from engine.referrals.access import Staff
from engine.referrals.faults import NotFound
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, page_of_query
from engine.runtime.use_case import use_case
from engine.services.patients import answers, by_phone, records
from engine.services.patients.audit import Access, audit
from engine.services.patients.news import ABOUT_A_VISIT, Answer, NoticeKind, NoticeState, coming_visit
from engine.services.patients.notices import BY_HAND, Telling, telling_of
from engine.store.tables.patients import CasePatient, Notice, PatientRow


@dataclass(frozen=True, repr=False)
class Call:
    telling: Telling
    at: datetime
    in_doubt: bool
    # The case has changed since, and the list will catch up within the patients' hours.
    outdated: bool
    # The patient's own words, for a notice of the kind `WROTE`.
    wrote: str


def count_calls(work: Work, staff: Staff) -> int:
    return work.session.exec(select(func.count()).select_from(_owed_by(staff).subquery())).one()


def calls_to_make(work: Work, staff: Staff, number: int = 1) -> Page[Call]:
    """What patients wrote, and then the soonest visits."""
    query = _owed_by(staff).order_by(col(Notice.kind) != NoticeKind.WROTE, Notice.standing, col(Notice.id))
    page = page_of_query(work, query, number)
    patients = records.load_many(work, {notice.patient_id for notice in page.items})
    for record_id in patients:
        audit(work, Access.LISTED, staff, record_id=record_id)

    def call(notice: Notice) -> Call:
        telling = telling_of(work, notice, patients[notice.patient_id])
        outdated = notice.kind in ABOUT_A_VISIT and coming_visit(telling.case, work.today) != notice.standing
        wrote = notice.sealed and work.keys.decrypt(by_phone.SEALED, notice.sealed)
        return Call(telling, notice.at, notice.answer == Answer.IN_DOUBT, outdated, wrote)

    return page.map(call)


@use_case
def settle_call(work: Work, staff: Staff, notice_id: int, said: Answer | None) -> None:
    """The clerk reached the patient, who may have answered about the visit."""
    notice = work.session.exec(_owed_by(staff).where(Notice.id == notice_id)).first()
    if notice is None:
        raise NotFound
    if said and notice.kind in ABOUT_A_VISIT:
        answers.answer(work, staff, notice.referral_id, notice.standing, said)
    notice.state = NoticeState.TOLD


def _owed_by(staff: Staff) -> SelectOfScalar[Notice]:
    still_theirs = (col(CasePatient.referral_id) == Notice.referral_id) & (
        col(CasePatient.patient_id) == Notice.patient_id
    )
    query = select(Notice).join(CasePatient, still_theirs).join(PatientRow, col(PatientRow.id) == Notice.patient_id)
    # Adding zero keeps the planner from starting with the town, which may have thousands.
    return query.where(BY_HAND, (col(PatientRow.town) + 0).in_(staff.offices))
