"""Who acts on a case, or looks at one. Members of staff are in `access.py`."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

from engine.network.options import Destination


class Case(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def origin(self) -> int: ...
    @property
    def office(self) -> int: ...


class Actor:
    """Has no part in any case, until a subclass says which."""

    # Stored with each event.
    kind: ClassVar[str] = ""

    def requests(self, case: Case) -> bool:
        """Whether this is the case's origin, the only side that sees its label."""
        return False

    def regulates(self, case: Case) -> bool:
        return False

    def answers_for(self, destination: Destination | None) -> bool:
        return False

    def is_patient_of(self, case: Case) -> bool:
        return False

    def steers(self, case: Case) -> bool:
        """Whether they act on the patient's side."""
        return self.requests(case) or self.regulates(case)

    def oversees(self, case: Case) -> bool:
        """Whether they see the whole case. A destination sees only the requests sent to it."""
        return self.steers(case)


class Clock(Actor):
    """The system itself: deadlines and rounds. It also stands for the command line, which sees no label."""

    kind = "clock"

    def oversees(self, case: Case) -> bool:
        return True


class Import(Actor):
    kind = "import"


CLOCK, IMPORT = Clock(), Import()


@dataclass(frozen=True)
class Patient(Actor):
    """Made only after a private link or a phone number has shown whose case it is."""

    kind = "patient"
    case_id: int

    def is_patient_of(self, case: Case) -> bool:
        return case.id == self.case_id


class Origin(Actor):
    """The reader of a notice to a case's own municipality."""

    def requests(self, case: Case) -> bool:
        return True


class Regulation(Actor):
    """The reader of a notice to a case's regulators."""

    def regulates(self, case: Case) -> bool:
        return True


@dataclass(frozen=True)
class AtDestination(Actor):
    """The reader of a notice to a destination, which may be a whole group."""

    destination: Destination

    def answers_for(self, destination: Destination | None) -> bool:
        return destination == self.destination
