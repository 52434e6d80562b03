"""Cases, the destinations asked for each, and their history."""

from datetime import date, datetime, time
from typing import Any

from sqlalchemy import JSON, CheckConstraint, Index
from sqlmodel import Field, SQLModel

from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.network.regions import Tier
from engine.referrals.terms import Outcome, Status
from engine.store.tables.columns import one_of, partial_index, serial

# SQLite uses a partial index only for a query that spells its condition in the same way.
HAS_NO_SLOT = "status IN ('searching', 'exhausted', 'waiting', 'escalated')"
AWAITS_SLOT = "awaits_slot"
_IN_LINE = ("priority", "line_day", "line_rank", "id")


class Referral(SQLModel, table=True):
    __table_args__ = (
        one_of("status", Status),
        CheckConstraint("priority BETWEEN 0 AND 3", name="known_priority"),
        Index("referrals_by_status", "status", "priority", "opened_at"),
        Index("referrals_by_origin", "origin", "status"),
        Index("referrals_by_office", "office", "status"),
        Index("referrals_by_destination", "destination_ibge", "status"),
        partial_index("referrals_due", "due_at", where="due_at IS NOT NULL"),
        partial_index("the_line", "procedure", "cbo", *_IN_LINE, where=HAS_NO_SLOT),
        partial_index("waiting_by_care", "procedure", "cbo", *_IN_LINE, where=AWAITS_SLOT),
        partial_index("waiting_by_town", "procedure", "cbo", "origin", *_IN_LINE, where=AWAITS_SLOT),
        partial_index("confirmed_by_care", "procedure", "cbo", "confirmed_at", where="confirmed_at IS NOT NULL"),
        partial_index("referrals_by_protocol", "protocol", where="protocol <> ''"),
        partial_index("one_case_an_imported_row", "import_key", where="import_key IS NOT NULL", unique=True),
    )

    id: int = serial()
    code: str = Field(unique=True)
    # Where the patient lives, and the municipality whose staff opened the case. Usually they are the same.
    origin: int
    office: int
    procedure: str
    cbo: str = ""
    # As it was when the case was opened, since the catalogue changes monthly.
    procedure_name: str
    priority: int
    # Only the origin ever sees it.
    label: str
    status: str
    # An imported case has none, and its whole municipality hears of it.
    owner_id: int | None = Field(default=None, foreign_key="person.id", index=True)
    regulator_id: int | None = Field(default=None, foreign_key="person.id")
    opened_at: datetime = Field(index=True)
    # When the status last changed.
    changed_at: datetime

    # The day of the original request, which may be long before the case was opened here.
    requested_on: date
    # Its place within its priority: that day and its order of arrival, unless a regulator has moved it.
    line_day: date
    line_rank: float = 0
    # Whether a round may give it a slot: it looked for one and found none, and nobody is being asked.
    awaits_slot: bool = False
    # A `Pause`, or empty.
    paused_for: str = ""
    # The furthest that the patient will go, one way.
    max_km: int | None = None
    # The system that it was imported from, and the keyed hash by which its row is known again.
    source: str = ""
    import_key: str | None = None

    # The walk keeps the list that it started with, as rows of `Option`.
    options: list[list[Any]] = Field(default_factory=list, sa_type=JSON)
    # Rises each time the walk starts again.
    walk: int = 0
    # The first walk made for today's origin and procedure. Earlier answers were about something else.
    request_walk: int = 0
    # The status that it takes when this walk's list runs out.
    fallback: str = Status.EXHAUSTED

    # When the clock must next look at the case.
    due_at: datetime | None = None
    # Past this the regulator is told, once. None for a case that is expected to wait.
    deadline: datetime | None = None
    overdue: bool = False
    chases: int = 0

    # The confirmation in force. A cancellation keeps them, for the record.
    confirmed_attempt_id: int | None = None
    destination_ibge: int | None = None
    destination_cnes: str = ""
    confirmed_at: datetime | None = None
    visit_day: date | None = None
    visit_time: time | None = None
    # "morning", "afternoon" or "evening", where no time was given.
    visit_part: str = ""
    visit_reminded: bool = False
    periods: int = 1
    # A `Pattern`, for a treatment that has sessions. The visit above is then the first of them.
    pattern: str = Field(default="", sa_column_kwargs={"server_default": ""})
    # The case's number in the official system (SISREG, Gercon).
    protocol: str = ""
    cancel_reason: str = ""

    @property
    def care(self) -> Care:
        return Care(self.procedure, self.cbo)

    @property
    def destination(self) -> Destination | None:
        return None if self.destination_ibge is None else Destination(self.destination_ibge, self.destination_cnes)


class Attempt(SQLModel, table=True):
    __table_args__ = (
        one_of("outcome", Outcome),
        one_of("tier", Tier),
        partial_index("one_open_attempt_a_case", "referral_id", where="outcome IS NULL", unique=True),
        partial_index("attempts_by_list", "list_id", where="list_id IS NOT NULL"),
        partial_index("open_attempts_by_destination", "ibge", where="outcome IS NULL"),
        partial_index("holds_by_pool", "pool", "ibge", where="outcome IS NULL"),
    )

    id: int = serial()
    referral_id: int = Field(foreign_key="referral.id", index=True)
    walk: int
    # Its place in the walk's list, from 0.
    position: int
    ibge: int
    cnes: str
    pool: str
    tier: str
    # One way.
    km: float
    estimated: bool
    # While open, it holds a slot in the period that starts on this day. None is the current period.
    held_for: date | None = None
    # Nobody there can be reached by chat, so the origin phones.
    by_phone: bool = False
    opened_at: datetime
    remind_at: datetime | None = None
    deadline: datetime

    # False where a person had it asked though no slot was free, so that it takes nobody else's.
    holds: bool = True
    # The batch that a round sent it in, with which it is answered, reminded of and timed.
    list_id: int | None = Field(default=None, foreign_key="batch.id")
    # Who was ahead when a round made it, and what kept them from this slot.
    why: dict[str, Any] | None = Field(default=None, sa_type=JSON(none_as_null=True))
    # After its slot was declined, the first day that the patient could be offered here again.
    declined_until: date | None = None

    outcome: str | None = None
    closed_at: datetime | None = Field(default=None, index=True)
    # The name of who gave the answer, and the person who entered it. They differ for a phoned answer.
    answered_by: str | None = None
    recorded_by_id: int | None = Field(default=None, foreign_key="person.id")
    phoned: bool = False
    # A `Reason` for a refusal, or a `SkipReason`.
    reason: str = ""
    # Free text, which may speak of the patient.
    note: str = ""
    # Declared slots that stood free when it was refused.
    free_slots: int | None = None

    @property
    def destination(self) -> Destination:
        return Destination(self.ibge, self.cnes)


class Event(SQLModel, table=True):
    """One line of a case's history. Rows are only ever added, though erasure blanks `note`."""

    id: int = serial()
    referral_id: int = Field(foreign_key="referral.id", index=True)
    attempt_id: int | None = Field(default=None, foreign_key="attempt.id")
    # A `Happened`.
    kind: str
    at: datetime
    # The name of the member of staff who did it, if one did, and the `Actor.kind` of whoever it was.
    actor: str = ""
    actor_kind: str = ""
    actor_id: int | None = Field(default=None, foreign_key="person.id")
    # A short fact that depends on the kind: an outcome, a reason, a date.
    detail: str = ""
    # For an event that moved the case: its care, priority, day and rank until then, as a JSON list.
    former_place: str = ""
    note: str = ""
