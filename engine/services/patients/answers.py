"""What a patient says back about a visit. The caller has shown whose case it is, by a phone, a link or a role."""

from sqlmodel import col, select, update

from engine.referrals.actors import Actor
from engine.referrals.faults import Conflict
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.cases.giving_back import decline_slot
from engine.services.cases.sessions import move_session
from engine.services.patients.news import ABOUT_A_VISIT, IN_LINE, Answer, NoticeKind, NoticeState, coming_visit
from engine.services.patients.notices import add_notice, as_patient, outdate
from engine.store.tables.patients import CasePatient, Notice


@use_case
def answer(work: Work, actor: Actor, case_id: int, visit: str, said: Answer) -> None:
    """`visit` is the `visit_key` that the patient had in mind, so an answer never lands on a date that has changed."""
    case, link = as_patient(work, case_id), work.session.get(CasePatient, case_id)
    if link is None or not visit or visit != coming_visit(case, work.today):
        raise Conflict
    notice = latest_notice(work, link) if link.told == visit else None
    outdate(work, case_id)
    if notice is None:
        # The patient saw the date on the private page before any message went.
        link.told, link.look_at = visit, work.now
        notice = add_notice(work, link, NoticeKind.DATED, NoticeState.TOLD)
    # Only the last answer counts.
    work.session.exec(update(Notice).filter_by(referral_id=case_id, standing=visit).values(answer=""))
    notice.answer, notice.answered_at = said, work.now
    # Somebody who can't go and says no more needs a call.
    notice.state = NoticeState.BY_HAND if said is Answer.IN_DOUBT else NoticeState.TOLD
    if said is Answer.GAVE_UP and case.session_day:
        move_session(work, actor, case, case.session_day, None)
    elif said is Answer.GAVE_UP:
        link.told = IN_LINE
        decline_slot(work, actor, case)


def latest_notice(work: Work, link: CasePatient) -> Notice | None:
    """The last one about the visit that the patient knows of."""
    query = select(Notice).filter_by(referral_id=link.referral_id, patient_id=link.patient_id, standing=link.told)
    return work.session.exec(query.where(col(Notice.kind).in_(ABOUT_A_VISIT)).order_by(col(Notice.id).desc())).first()


def answer_about(work: Work, case_id: int, visit: str) -> Answer | None:
    query = select(Notice.answer).filter_by(referral_id=case_id, standing=visit).where(Notice.answer != "")
    said = work.session.exec(query).first() if visit else None
    return Answer(said) if said else None
