"""When the patient is expected."""

from dataclasses import dataclass
from datetime import date, time


@dataclass(frozen=True, slots=True)
class Visit:
    day: date
    at: time | None = None
    # "morning", "afternoon" or "evening", where no time was given.
    part: str = ""

    def __str__(self) -> str:
        """As it stands in a case's history and in buttons: "2027-01-14", "2027-01-14 0930", "2027-01-14 morning"."""
        return f"{self.day} {f'{self.at:%H%M}' if self.at else self.part}".strip()

    @classmethod
    def parse(cls, text: str) -> "Visit":
        day, _, rest = text.partition(" ")
        if rest in ("", "morning", "afternoon", "evening"):
            return cls(date.fromisoformat(day), None, rest)
        return cls(date.fromisoformat(day), time.fromisoformat(rest))
