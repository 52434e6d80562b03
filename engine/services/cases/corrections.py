"""Correcting what was typed when a case was opened. The case keeps its code and its date in the line."""

from engine.network.catalogue import Care
from engine.referrals.access import Staff
from engine.referrals.acts import Act
from engine.referrals.faults import NotFound
from engine.referrals.privacy import one_line
from engine.referrals.terms import Happened, Pause
from engine.runtime.deployment import Work
from engine.runtime.use_case import use_case
from engine.services.cases import pausing, walk
from engine.services.cases.guards import case_for
from engine.services.cases.history import place_as_text, record
from engine.services.cases.lookup import Ref
from engine.services.cases.requesting import LONGEST_LABEL
from engine.store.tables.referrals import Referral


@use_case
def correct_label(work: Work, staff: Staff, case: Ref, label: str) -> None:
    row, label = case_for(work, staff, Act.CORRECT_LABEL, case), one_line(label, LONGEST_LABEL)
    if label != row.label:
        record(work, row, Happened.CORRECTED, staff, detail="label", note=row.label)
        row.label = label


@use_case
def correct_origin(work: Work, staff: Staff, case: Ref, origin: int) -> None:
    row = case_for(work, staff, Act.CORRECT_REQUEST, case)
    if origin not in work.network.places:
        raise NotFound
    if origin != row.origin:
        walk.withdraw(work, row, staff)
        row.origin = origin
        _search_anew(work, staff, row, "origin")


@use_case
def correct_procedure(work: Work, staff: Staff, case: Ref, care: Care) -> None:
    row = case_for(work, staff, Act.CORRECT_REQUEST, case)
    if care.code not in work.network.catalogue.procedures and care not in work.network.offered:
        raise NotFound
    if care != row.care:
        walk.withdraw(work, row, staff)
        former = place_as_text(row)
        row.procedure, row.cbo, row.procedure_name = care.code, care.cbo, work.network.catalogue.name(care)
        _search_anew(work, staff, row, "procedure", former)


def _search_anew(work: Work, staff: Staff, case: Referral, corrected: str, former_place: str = "") -> None:
    record(work, case, Happened.CORRECTED, staff, detail=corrected, former_place=former_place)
    case.request_walk = case.walk + 1
    if corrected == "procedure" and not case.paused_for and pausing.needs_triage(work, case.care, case.priority):
        pausing.pause(work, staff, case, Pause.TRIAGE)
    elif case.paused_for == Pause.TRIAGE and not pausing.needs_triage(work, case.care, case.priority):
        pausing.resume(work, staff, case)
    else:
        walk.start_over(work, case)
