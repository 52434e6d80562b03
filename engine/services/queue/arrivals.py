"""Bringing a line over from another system. The cases are stored, and nobody is asked or told."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from sqlmodel import SQLModel, col, func, select

from engine.network.catalogue import Care
from engine.network.options import Destination, rank_options
from engine.network.text import fold
from engine.referrals.actors import IMPORT
from engine.referrals.privacy import one_line
from engine.referrals.terms import UNPLACED, GivenBack, Happened, Outcome, Pause, Priority, Status
from engine.referrals.visit import Visit
from engine.runtime import bulk
from engine.runtime.deployment import Work
from engine.services.capacity import ledger
from engine.services.cases import booking, line, walk
from engine.services.cases.history import move, record
from engine.services.cases.lookup import HAS_PROTOCOL, attempts_of, case_by_id
from engine.services.cases.pausing import needs_triage
from engine.services.cases.placing import add_attempts, close, draft_attempt
from engine.services.cases.requesting import LONGEST_LABEL, random_code
from engine.services.cases.timing import MOST_CHASES
from engine.services.cases.visits import protocol_of
from engine.services.network.options import offers_of
from engine.store.tables.referrals import Event, Referral

# So that a write holds the lock for about a tenth of a second. A booked row costs some twenty waiting ones.
WAITING_ROWS_A_WRITE, BOOKED_ROWS_A_WRITE = 500, 25


class Booked(NamedTuple):
    destination: Destination
    visit: Visit
    # None where the file doesn't say whether the patient came.
    attended: bool | None = None


@dataclass(frozen=True, slots=True)
class Arrival:
    """A row that has been checked: its town and its care exist, and its date is not in the future."""

    origin: int
    care: Care
    requested_on: date
    priority: Priority = Priority.GREEN
    protocol: str = ""
    label: str = ""
    # Whatever tells this patient from others, such as a CNS, or a name and a birth date. Only its hash is stored.
    patient: str = ""
    max_km: int | None = None
    booked: Booked | None = None


class Stored(NamedTuple):
    case_id: int
    # False for a row that was known again. It changes nothing, unless it brings a waiting case's booking.
    new: bool


class Intake:
    """One file's rows, given in order, a few at a time. Importing it again adds only what is missing."""

    def __init__(self, source: str) -> None:
        """`source` names the system that the rows came from, such as "sisreg" or "spreadsheet"."""
        self._source = source
        self._seen: Counter[str] = Counter()

    def store(
        self, work: Work, rows: Sequence[Arrival], recognize: Callable[[list[int]], dict[int, int]] | None = None
    ) -> list[Stored]:
        """`recognize` gets the positions of the rows that no key knows, and gives the case of any that it knows."""
        keys = [work.keys.lasting_hash("imported-row", self._identity(row)) for row in rows]
        known = _known(work, rows, keys)
        if recognize:
            unknown = [at for at, key in enumerate(keys) if key not in known]
            known |= {keys[at]: case_id for at, case_id in recognize(unknown).items()}
        new: dict[str, Arrival] = {}
        for key, row in zip(keys, rows, strict=True):
            if key not in known:
                new.setdefault(key, row)
        added = self._add(work, new) if new else {}
        stored = []
        for key, row in zip(keys, rows, strict=True):
            stored.append(Stored(known[key] if key in known else added[key], new.pop(key, None) is not None))
            if row.booked:
                _book(work, stored[-1], row.booked)
        return stored

    def _identity(self, row: Arrival) -> str:
        if protocol := protocol_of(row.protocol):
            return f"protocol {protocol}"
        if row.patient:
            return f"patient {fold(row.patient)} {row.care} {row.requested_on}"
        # Two rows with the same initials, or with none, are two patients.
        alike = f"row {fold(row.label)} {row.origin} {row.care} {row.requested_on}"
        self._seen[alike] += 1
        return f"{alike} {self._seen[alike]}"

    def _add(self, work: Work, rows: dict[str, Arrival]) -> dict[str, int]:
        last = work.session.exec(select(func.max(Referral.id))).one() or 0
        codes = _unused_codes(work, len(rows))
        cases = [
            _columns(work, row) | {"code": codes.pop(), "import_key": key, "line_rank": last + number}
            for number, (key, row) in enumerate(rows.items(), 1)
        ]
        same = {"source": self._source, "opened_at": work.now, "changed_at": work.now, "fallback": Status.WAITING.value}
        _insert(work, Referral, same, cases)
        added = work.session.exec(select(Referral.import_key, Referral.id).where(Referral.id > last)).all()
        opened = {"kind": Happened.OPENED.value, "at": work.now, "actor_kind": IMPORT.kind}
        _insert(work, Event, opened, [{"referral_id": case_id} for _, case_id in added])
        line.open_lines(work, {row.care for row in rows.values() if not row.booked})
        return {key or "": case_id for key, case_id in added}


def _insert(work: Work, table: type[SQLModel], same: dict[str, Any], rows: list[dict[str, Any]]) -> None:
    """The rows hold plain numbers and texts. What they share, and the table's defaults, are converted only once."""
    shared = {
        name: bulk.for_driver(work, table, name, value)
        for name, field in table.model_fields.items()
        if name not in rows[0] and (value := same.get(name, field.get_default(call_default_factory=True))) is not None
    }
    constants = tuple(shared.values())
    bulk.insert(work, table, [*rows[0], *shared], ((*row.values(), *constants) for row in rows))


def _columns(work: Work, row: Arrival) -> dict[str, Any]:
    triage = needs_triage(work, row.care, row.priority) and not row.booked
    return {
        "origin": row.origin,
        "office": row.origin,
        "procedure": row.care.code,
        "cbo": row.care.cbo,
        "procedure_name": work.network.catalogue.name(row.care),
        "priority": int(row.priority),
        "label": row.label and one_line(row.label, LONGEST_LABEL),
        "protocol": protocol_of(row.protocol),
        "requested_on": row.requested_on.isoformat(),
        "line_day": row.requested_on.isoformat(),
        "max_km": row.max_km,
        "status": (Status.ESCALATED if triage else Status.WAITING).value,
        "paused_for": Pause.TRIAGE.value if triage else "",
        "awaits_slot": not triage,
        # The regulator finds them in the list, and is not reminded of each.
        "chases": MOST_CHASES if triage else 0,
    }


def _known(work: Work, rows: Sequence[Arrival], keys: list[str]) -> dict[str, int]:
    """By their key, or by a protocol that a clerk typed into a case opened here."""
    key_of = {protocol_of(row.protocol): key for row, key in zip(rows, keys, strict=True) if row.protocol}
    typed = select(Referral.protocol, Referral.id).where(HAS_PROTOCOL, col(Referral.protocol).in_(key_of))
    imported = select(Referral.import_key, Referral.id).where(col(Referral.import_key).in_(keys))
    known = {key_of[protocol]: case_id for protocol, case_id in work.session.exec(typed)}
    return known | {key or "": case_id for key, case_id in work.session.exec(imported)}


def _unused_codes(work: Work, count: int) -> set[str]:
    codes: set[str] = set()
    while len(codes) < count:
        drawn = {random_code() for _ in range(count - len(codes))}
        codes |= drawn - set(work.session.exec(select(Referral.code).where(col(Referral.code).in_(drawn))))
    return codes


def _book(work: Work, stored: Stored, booked: Booked) -> None:
    """It was booked in the other system, so it stands even beyond the slots declared here."""
    case = case_by_id(work, stored.case_id)
    # A case whose slot was given back here must not get it again from an old file.
    if case.status not in UNPLACED or any(one.reason in set(GivenBack) for one in attempts_of(work, case)):
        return
    pool = offers_of(work, case.care).get(booked.destination, str(case.care))
    [option] = rank_options(case.origin, [(*booked.destination, pool)], work.network.hierarchy, work.network.distances)
    # A destination that was being asked is told that it no longer is. The booking itself is news to nobody.
    was_being_asked, announced = case.status == Status.SEARCHING, len(work.events)
    walk.withdraw(work, case, IMPORT)
    walk.begin_walk(work, case, [option], Status.WAITING)
    case.paused_for = ""
    attempt = draft_attempt(work, case, option)
    add_attempts(work, [attempt])
    ledger.book(work, case.id, ledger.find_pool(work, booked.destination, pool), [booked.visit.day], booked.visit)
    close(work, case, attempt, Outcome.CONFIRMED, IMPORT)
    booking.mark_confirmed(work, case, attempt)
    booking.set_visit(work, case, IMPORT, booked.visit)
    if booked.attended is not None and booked.visit.day <= work.today:
        move(work, case, Status.ATTENDED if booked.attended else Status.NO_SHOW)
        record(work, case, Happened(case.status), IMPORT, attempt=attempt)
    elif booked.visit.day < work.today:
        case.chases = MOST_CHASES
    if not was_being_asked:
        del work.events[announced:]
