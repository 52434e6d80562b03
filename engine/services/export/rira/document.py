"""What one document says of a case, and what it can't do without."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from engine.referrals.visit import Visit

# The registry demands a diagnosis of requests made since this day.
DIAGNOSIS_SINCE = date(2025, 1, 1)
# SIGTAP's clinical and surgical procedures.
_GROUPS_WITH_SPECIALTY = ("03", "04")


class Stage(StrEnum):
    """The registry's own statuses."""

    PENDING = "pending"
    RETURNED = "returned-to-requester"
    BOOKED = "booked"
    ATTENDED = "attended"
    ABSENCE = "absence"
    CANCELLED = "cancelled"
    EXCLUDED = "excluded"


WITH_A_VISIT = (Stage.BOOKED, Stage.ATTENDED, Stage.ABSENCE)


class Field(StrEnum):
    """What a case may be held back for. Where `import waiting` has a column for it, the value is its name."""

    DOCUMENT = "cns or cpf"
    CID = "cid"
    REQUESTER_CNES = "requester_cnes"
    CBO = "cbo"
    DESTINATION_CNES = "destination_cnes"
    VISIT_DAY = "visit_day"


@dataclass(frozen=True, repr=False)
class Document:
    """It has no repr, so that it can't slip into a log."""

    case_id: int
    code: str
    # The same in every document of the case.
    identifier: str
    stage: Stage
    changed_at: datetime
    requested_at: datetime
    procedure: str
    cbo: str
    in_hospital: bool
    urgent: bool
    # A CNS or a CPF.
    patient: str
    cid: str
    requester_cnes: str
    # These four are for the stages with a visit.
    attempt_id: int | None = None
    destination_cnes: str = ""
    visit: Visit | None = None
    authorized_at: datetime | None = None
    # The event in the case's history that an absence reports.
    absence_id: int = 0

    @property
    def missing(self) -> list[Field]:
        has_visit, withdrawn = self.stage in WITH_A_VISIT, self.stage in (Stage.CANCELLED, Stage.EXCLUDED)
        lacking = {
            Field.DOCUMENT: not self.patient,
            Field.CID: not self.cid and self.requested_at.date() >= DIAGNOSIS_SINCE,
            Field.REQUESTER_CNES: not self.requester_cnes,
            Field.CBO: not self.cbo and self.procedure.startswith(_GROUPS_WITH_SPECIALTY) and not withdrawn,
            Field.DESTINATION_CNES: has_visit and not self.destination_cnes,
            Field.VISIT_DAY: has_visit and self.visit is None,
        }
        return [field for field, lacks in lacking.items() if lacks]

    @property
    def substance(self) -> str:
        """Documents with the same substance tell the registry the same thing, and only the first is owed."""
        what = (self.identifier, self.stage, self.requested_at.date(), self.procedure, self.cbo, self.urgent)
        return " ".join(
            map(str, (*what, self.patient, self.cid, self.requester_cnes, self.destination_cnes, self.visit))
        )
